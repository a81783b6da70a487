package conjugate

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// A power form is coefficient * x^power * (1 - x)^complementPower.
const (
	coefficient = iota
	power
	complementPower
)

func powerParts(constant *graph.Node) []*graph.Node {
	return []*graph.Node{constant, graph.Scalar(0), graph.Scalar(0)}
}

func (a *matcher) computePower(n *graph.Node) *form {
	if n.Kind == graph.KindLinear && len(n.Linear.Terms) == 1 && graph.Const(n.Linear.Offset).Is(0) {
		term := n.Linear.Terms[0]
		return a.product(a.power.rows(n.Args[term.Arg], term.Index), a.power.of(graph.Const(term.Coef)))
	}
	switch n.Op {
	case ops.Mul:
		return a.product(a.power.of(n.Args[0]), a.power.of(n.Args[1]))
	case ops.Div:
		return a.product(a.power.of(n.Args[0]), raised(a.power.of(n.Args[1]), -1))
	case ops.Sqrt:
		return raised(a.power.of(n.Args[0]), 0.5)
	case ops.Square:
		return raised(a.power.of(n.Args[0]), 2)
	case ops.Pow:
		if exponent, ok := n.Args[1].Uniform(); ok {
			return raised(a.power.of(n.Args[0]), exponent)
		}
	}
	return asPower(a.affine.of(n))
}

func (a *matcher) product(x, y *form) *form { return a.combine(x, y, ops.Mul, ops.Add, ops.Add) }

func raised(x *form, exponent float64) *form {
	if x == nil {
		return nil
	}
	e := graph.Scalar(exponent)
	return &form{x.index, []*graph.Node{
		graph.Map(ops.Pow, x.parts[coefficient], e), times(x.parts[power], e), times(x.parts[complementPower], e),
	}}
}

// asPower converts an affine form each of whose rows is c, c * x or c * (1 - x).
func asPower(x *form) *form {
	if x == nil {
		return nil
	}
	level, rise := x.parts[offset], x.parts[slope]
	switch {
	case x.isFree():
		return &form{x.index, powerParts(level)}
	case level.Is(0):
		used := graph.Narrow(graph.Map(ops.NotEqual, x.index, graph.Scalar(none)))
		return &form{x.index, []*graph.Node{rise, used, graph.Scalar(0)}}
	case !level.IsConst() || !rise.IsConst():
		return nil
	}
	rows := max(level.Size, rise.Size)
	c, p, q := make([]float64, rows), make([]float64, rows), make([]float64, rows)
	for i := range rows {
		switch l, r := graph.At(level.Values, i), graph.At(rise.Values, i); {
		case r == 0:
			c[i] = l
		case l == 0:
			c[i], p[i] = r, 1
		case l == -r:
			c[i], q[i] = l, 1
		default:
			return nil
		}
	}
	return &form{x.index, []*graph.Node{graph.Narrow(graph.Const(c)), graph.Narrow(graph.Const(p)), graph.Narrow(graph.Const(q))}}
}

// positivePower is the power form of a node that may not be negative, or nil.
func positivePower(f *finder, n *graph.Node) *form {
	x := f.of(n)
	if x == nil {
		return nil
	}
	if c := x.parts[coefficient]; c.IsConst() && slices.ContainsFunc(c.Values, func(v float64) bool { return !(v >= 0) }) {
		return nil
	}
	return x
}

// monomial writes the rows of n that use the site as c * x^p. The index is nil if they are anything else.
func (a *matcher) monomial(n *graph.Node, p float64) (index, c *graph.Node) {
	x := positivePower(a.power, n)
	if x == nil || !x.parts[complementPower].Is(0) || !always(x.parts[power], func(v float64) bool { return v == 0 || v == p }) {
		return nil, nil
	}
	return usedWhere(x.parts[power], x.index), x.parts[coefficient]
}

// always reports whether an exponent passes a test, whatever the other unknowns choose.
func always(exponent *graph.Node, test func(float64) bool) bool {
	values := possibleValues(exponent)
	return values != nil && !slices.ContainsFunc(values, func(v float64) bool { return !test(v) })
}

// possibleValues includes every value that a choice among constants can take. It is nil for other nodes.
func possibleValues(n *graph.Node) []float64 {
	var values []float64
	switch {
	case n.IsConst():
		values = slices.Clone(n.Values)
	case n.Kind == graph.KindGather || n.Kind == graph.KindPick:
		return possibleValues(n.Args[0])
	case n.Kind == graph.KindConcat:
		values = anyOf(n.Args)
	case n.Op == ops.Where:
		values = anyOf(n.Args[1:])
	case n.Op == ops.NotEqual:
		values = []float64{0, 1}
	case n.Op == ops.Add || n.Op == ops.Mul:
		right := possibleValues(n.Args[1])
		for _, x := range possibleValues(n.Args[0]) {
			for _, y := range right {
				values = append(values, n.Op.Value([]float64{x, y}))
			}
		}
	}
	slices.Sort(values)
	return slices.Compact(values)
}

func anyOf(nodes []*graph.Node) (values []float64) {
	for _, n := range nodes {
		more := possibleValues(n)
		if more == nil {
			return nil
		}
		values = append(values, more...)
	}
	return values
}

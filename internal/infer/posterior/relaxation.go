package posterior

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// relaxation turns conditions into log probabilities that have a slope where they are false. As the width
// goes to 0 they tend to 0 where a condition holds, and to -Inf elsewhere. An `or` becomes a fork.
type relaxation struct {
	width *graph.Node
	done  map[claim]*graph.Node
}

// claim is that a condition is true, or that it is false.
type claim struct {
	condition *graph.Node
	holds     bool
}

// events relaxes every `observe` in a log density.
func (r relaxation) events(logDensity *graph.Node) *graph.Node {
	return graph.NewRewriter(func(n *graph.Node) *graph.Node {
		if n.Op == ops.Require {
			return r.of(n.Args[0], true)
		}
		return nil
	}).Node(logDensity)
}

func (r relaxation) of(condition *graph.Node, holds bool) *graph.Node {
	key := claim{condition, holds}
	if r.done[key] == nil {
		r.done[key] = graph.Broadcast(r.build(condition, holds), condition.Size)
	}
	return r.done[key]
}

func (r relaxation) build(n *graph.Node, holds bool) *graph.Node {
	switch {
	case n.Op == ops.Not:
		return r.of(n.Args[0], !holds)
	case n.Op == ops.And, n.Op == ops.Or:
		join := ops.LogAddExp
		if (n.Op == ops.And) == holds {
			join = ops.Add
		}
		return graph.Map(join, r.of(n.Args[0], holds), r.of(n.Args[1], holds))
	case n.Op == ops.Where:
		return graph.Map(ops.LogAddExp, graph.Add(r.of(n.Args[0], true), r.of(n.Args[1], holds)), graph.Add(r.of(n.Args[0], false), r.of(n.Args[2], holds)))
	case n.Kind == graph.KindGather:
		return graph.Gather(r.of(n.Args[0], holds), n.Index)
	case n.Kind == graph.KindConcat:
		parts := make([]*graph.Node, len(n.Args))
		for i, part := range n.Args {
			parts[i] = r.of(part, holds)
		}
		return graph.Concat(parts...)
	case n.Array == ops.MaxOf, n.Array == ops.MinOf:
		return r.ofRows(n.Args[0], n.Size, holds, (n.Array == ops.MinOf) == holds)
	case n.Op == ops.Greater, n.Op == ops.GreaterEqual:
		return r.comparison(n.Args[0], n.Args[1], n.Op == ops.Greater, holds)
	case n.Op == ops.Less, n.Op == ops.LessEqual:
		return r.comparison(n.Args[1], n.Args[0], n.Op == ops.Less, holds)
	case holds:
		n = graph.Map(ops.Not, n)
	}
	return graph.Map(ops.Log, graph.Map(ops.Not, n))
}

// ofRows is the claim about every element of each row, or about some element.
func (r relaxation) ofRows(conditions *graph.Node, rows int, holds, every bool) *graph.Node {
	if every {
		return graph.SumRows(r.of(conditions, holds), rows)
	}
	return graph.Apply(ops.LogSumExp, []ops.Shape{{conditions.Size / rows}}, rows, r.of(conditions, holds))
}

// comparison relaxes a > b, or a >= b. A count of conditions that must pass 0 is an `or` of them.
func (r relaxation) comparison(a, b *graph.Node, strict, holds bool) *graph.Node {
	if strict && b.Is(0) || !strict && b.Is(1) {
		if a.Kind == graph.KindSumRows && isCondition(a.Args[0]) {
			return r.ofRows(a.Args[0], a.Size, holds, !holds)
		}
	}
	if !holds {
		a, b = b, a
	}
	return graph.Map(ops.Neg, graph.Map(ops.Softplus, graph.Div(graph.Sub(b, a), r.width)))
}

func isCondition(n *graph.Node) bool {
	if n.Kind == graph.KindGather || n.Kind == graph.KindConcat {
		return isCondition(n.Args[0])
	}
	return slices.Contains([]*ops.Elementwise{ops.Less, ops.LessEqual, ops.Greater, ops.GreaterEqual, ops.And, ops.Or, ops.Not}, n.Op)
}

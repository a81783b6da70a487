package graph

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/num/vec"
)

// LinearMap is offset + Σ coef * argument[index], row by row, with constant coefficients.
type LinearMap struct {
	Offset []float64 // one value, or one for each row
	Terms  []LinearTerm
}

// LinearTerm is one element of an argument for each row, times a coefficient.
// Index and Coef each hold one entry, which all rows share, or one for each row.
type LinearTerm struct {
	Arg   int
	Index []int32
	Coef  []float64
}

// Linearize returns the roots with each linear predictor, however it is spelt, as one Linear node.
func Linearize(roots ...*Node) []*Node {
	finder := affineInAtoms(roots...)
	return NewRewriter(func(n *Node) *Node {
		if n.Size == 1 || n.Kind != KindMap && n.Kind != KindSumRows && n.Kind != KindApply {
			return nil
		}
		form := finder.Of(n)
		if len(form.Terms) == 1 && form.Terms[0].Source == n {
			return nil
		}
		return form.linear()
	}).Nodes(roots)
}

// linear is the node of a form with constant coefficients, or nil if any of them is not finite.
func (a *Affine) linear() *Node {
	if !allFinite(a.Offset.Values) {
		return nil
	}
	node := &Node{Kind: KindLinear, Size: a.Rows, Linear: &LinearMap{Offset: a.Offset.Values}}
	for _, term := range a.Terms {
		if !allFinite(term.Coef.Values) {
			return nil
		}
		if term.Coef.Is(0) {
			continue
		}
		if slices.Contains(term.Coef.Values, 0) && MayBeInfinite(term.Source) {
			return nil // the rows that do not use it would be NaN
		}
		arg := slices.Index(node.Args, term.Source)
		if arg < 0 {
			arg, node.Args = len(node.Args), append(node.Args, term.Source)
		}
		node.Linear.Terms = append(node.Linear.Terms, LinearTerm{arg, avoidUnused(term), term.Coef.Values})
	}
	if node.Args == nil {
		return Broadcast(a.Offset, a.Rows)
	}
	return node
}

// avoidUnused points the rows whose coefficient is zero at an element that another row needs, since
// an element that no row needs may be NaN.
func avoidUnused(term AffineTerm) []int32 {
	coef := term.Coef.Values
	if len(term.Index) == 1 || !slices.Contains(coef, 0) {
		return term.Index
	}
	index := slices.Clone(term.Index)
	used := index[slices.IndexFunc(coef, func(c float64) bool { return c != 0 })]
	for i, c := range coef {
		if c == 0 {
			index[i] = used
		}
	}
	return narrowIndex(index)
}

func allFinite(values []float64) bool {
	sum := vec.Sum(values)
	return sum-sum == 0
}

// selectLinear keeps some rows of a Linear node.
func selectLinear(n *Node, index []int32) *Node {
	kept := &LinearMap{Offset: takeRows(n.Linear.Offset, index)}
	for _, term := range n.Linear.Terms {
		kept.Terms = append(kept.Terms, LinearTerm{term.Arg, narrowIndex(takeRows(term.Index, index)), takeRows(term.Coef, index)})
	}
	return &Node{Kind: KindLinear, Size: len(index), Args: n.Args, Linear: kept}
}

func takeRows[T float64 | int32](values []T, index []int32) []T {
	if len(values) == 1 {
		return values
	}
	return take(values, index)
}

// foldLinear works out a Linear node whose arguments are all constants.
func foldLinear(n *Node, args []*Node) *Node {
	out := make([]float64, n.Size)
	for i := range out {
		out[i] = At(n.Linear.Offset, i)
		for _, term := range n.Linear.Terms {
			out[i] += At(term.Coef, i) * args[term.Arg].Values[At(term.Index, i)]
		}
	}
	return Const(out)
}

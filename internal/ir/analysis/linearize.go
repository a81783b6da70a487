package analysis

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// Linearize returns the roots with each linear predictor, however it is spelt, as one Linear node.
func Linearize(roots ...*graph.Node) []*graph.Node {
	finder := AffineInAtoms(roots...)
	return graph.NewRewriter(func(n *graph.Node) *graph.Node {
		if n.Size == 1 || n.Kind != graph.KindMap && n.Kind != graph.KindSumRows && n.Kind != graph.KindApply {
			return nil
		}
		form := finder.Of(n)
		if len(form.Terms) == 1 && form.Terms[0].Source == n {
			return nil
		}
		return form.Linear()
	}).Nodes(roots)
}

// Linear is the node of a form with constant coefficients, or nil if any of them is not finite.
func (a *Affine) Linear() *graph.Node {
	if !vec.AllFinite(a.Offset.Values) {
		return nil
	}
	node := &graph.Node{Kind: graph.KindLinear, Size: a.Rows, Linear: &graph.LinearMap{Offset: a.Offset.Values}}
	for _, term := range a.Terms {
		if !vec.AllFinite(term.Coef.Values) {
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
		node.Linear.Terms = append(node.Linear.Terms, graph.LinearTerm{Arg: arg, Index: avoidUnused(term), Coef: term.Coef.Values})
	}
	if node.Args == nil {
		return graph.Broadcast(a.Offset, a.Rows)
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
	return graph.NarrowIndex(index)
}

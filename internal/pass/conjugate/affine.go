package conjugate

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/analysis"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// An affine form is offset + slope * x.
const (
	offset = iota
	slope
)

func affineParts(constant *graph.Node) []*graph.Node { return []*graph.Node{constant, graph.Scalar(0)} }

func affineConstant(n *graph.Node) *form { return &form{graph.Scalar(none), affineParts(n)} }

func affineElements(index []int32) *form {
	return &form{elementIndex(index), []*graph.Node{graph.Scalar(0), graph.Scalar(1)}}
}

// free is n spelt without the site, or nil if it depends on it.
func (a *matcher) free(n *graph.Node) *graph.Node {
	if f := a.affine.of(n); f != nil && f.isFree() {
		return f.parts[offset]
	}
	return nil
}

func (a *matcher) computeAffine(n *graph.Node) *form {
	switch n.Kind {
	case graph.KindLeaf:
		return affineElements(graph.Range(0, n.Size))
	case graph.KindMap:
		return a.affineMap(n)
	case graph.KindLinear:
		sum := affineConstant(graph.Const(n.Linear.Offset))
		for _, term := range n.Linear.Terms {
			sum = a.plus(sum, scaled(a.affine.rows(n.Args[term.Arg], term.Index), graph.Const(term.Coef)))
		}
		return sum
	default:
		general := a.sums.Of(n)
		if general == nil {
			return nil
		}
		sum := affineConstant(general.Offset)
		for _, term := range general.Terms {
			sum = a.plus(sum, scaled(affineElements(term.Index), term.Coef))
		}
		return sum
	}
}

func (a *matcher) affineMap(n *graph.Node) *form {
	return analysis.AffineRules[form]{
		Of: a.affine.of, Plus: a.plus,
		IsFree: func(n *graph.Node) bool { return a.free(n) != nil },
		Times:  func(x *form, by *graph.Node) *form { return scaled(x, a.free(by)) },
		Over:   func(x *form, by *graph.Node) *form { return scaled(x, graph.Div(graph.Scalar(1), a.free(by))) },
	}.Map(n)
}

func (a *matcher) plus(x, y *form) *form { return a.combine(x, y, ops.Add, ops.Add) }

func scaled(x *form, factor *graph.Node) *form {
	if x == nil {
		return nil
	}
	index := x.index
	if factor.IsConst() && slices.Contains(factor.Values, 0) {
		index = usedWhere(factor, index)
	}
	return &form{index, []*graph.Node{times(x.parts[offset], factor), times(x.parts[slope], factor)}}
}

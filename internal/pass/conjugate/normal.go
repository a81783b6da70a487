package conjugate

import (
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// normalChild writes a child as residuals that are normal about zero. Both are nil if it is not such a child.
func normalChild(child model.Term) (residual, sd *graph.Node) {
	params := child.Dist.Params
	switch family := child.Dist.Family; {
	case family.IsNormal():
		return graph.Sub(child.Value, params[0]), params[1]
	case family.OfLog.IsNormal() && (child.Value.IsConst() || child.Value.Kind == graph.KindLeaf): // else its Jacobian might hold the site
		return graph.Sub(graph.Map(ops.Log, child.Value), params[0]), params[1]
	}
	return nil, nil
}

func precisionOf(sd *graph.Node) *graph.Node { return reciprocal(graph.Map(ops.Square, sd)) }

// normal is the rule for a site in which the residuals of normal children are affine.
func (a *matcher) normal() (model.Dist, bool) {
	precision, pull := graph.Scalar(0), graph.Scalar(0) // the pull is the precision times the mean
	switch params := a.prior.Params; {
	case a.prior.Family.IsNormal():
		precision = precisionOf(params[1])
		pull = times(params[0], precision)
	case a.prior.Family.Gaussian == dist.SD: // folded at zero
		precision = precisionOf(params[0])
	case !a.isFlat():
		return model.Dist{}, false
	}
	known := make(informed, a.leaf.Size)
	for _, child := range a.children {
		residual, sd := normalChild(child)
		if residual == nil {
			return model.Dist{}, false
		}
		line, sd := a.affine.of(residual), a.free(sd)
		if line == nil || sd == nil {
			return model.Dist{}, false
		}
		sum, each := a.over(child, line.index), precisionOf(sd)
		precision = graph.Add(precision, sum.of(line.parts[slope], line.parts[slope], each))
		pull = graph.Sub(pull, sum.of(line.parts[slope], each, line.parts[offset]))
		known.note(line.index, line.parts[slope])
	}
	if a.isFlat() && !known.all() {
		return model.Dist{}, false
	}
	return a.restricted(dist.Normal, graph.Div(pull, precision), reciprocal(graph.Map(ops.Sqrt, precision)))
}

package conjugate

import (
	"math"

	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// gamma is the rule for a site that is a rate or a precision.
func (a *matcher) gamma() (model.Dist, bool) {
	switch params := a.prior.Params; {
	case a.prior.Family == dist.Gamma:
		return a.updateGamma(dist.Gamma, 1, params[0], params[1])
	case a.prior.Family == dist.Exponential:
		return a.updateGamma(dist.Gamma, 1, graph.Scalar(1), params[0])
	case a.prior.Family == dist.ChiSquare:
		return a.updateGamma(dist.Gamma, 1, graph.Div(params[0], graph.Scalar(2)), graph.Scalar(0.5))
	case a.isFlat() && a.within(0, math.Inf(1)):
		return a.updateGamma(dist.Gamma, 1, graph.Scalar(1), graph.Scalar(0))
	}
	return model.Dist{}, false
}

// inverseGamma is the rule for a site that is the reciprocal of a rate or a precision.
func (a *matcher) inverseGamma() (model.Dist, bool) {
	switch {
	case a.prior.Family == dist.InvGamma:
		return a.updateGamma(dist.InvGamma, -1, a.prior.Params[0], a.prior.Params[1])
	case a.isFlat() && a.within(0, math.Inf(1)):
		return a.updateGamma(dist.InvGamma, -1, graph.Scalar(-1), graph.Scalar(0))
	}
	return model.Dist{}, false
}

// updateGamma adds the children to the shape and the rate of the gamma distribution of x^sign.
func (a *matcher) updateGamma(family *dist.Family, sign float64, shape, rate *graph.Node) (model.Dist, bool) {
	known := make(informed, a.leaf.Size)
	for _, child := range a.children {
		kernel, ok := a.gammaKernel(child, sign)
		if !ok {
			return model.Dist{}, false
		}
		sum := a.over(child, kernel.index)
		shape, rate = graph.Add(shape, sum.of(kernel.count)), graph.Add(rate, sum.of(kernel.factor, kernel.exposure))
		known.note(kernel.index, kernel.factor)
	}
	if a.isFlat() && !known.all() {
		return model.Dist{}, false
	}
	return a.restricted(family, shape, rate)
}

// gammaKernel says that a row's density is proportional to u^count * exp(-factor * exposure * u), for u = x^sign.
type gammaKernel struct{ index, count, factor, exposure *graph.Node }

func (a *matcher) gammaKernel(child model.Term, sign float64) (k gammaKernel, ok bool) {
	last := len(child.Dist.Params)
	nodes := a.freeExcept(child, last)
	if nodes == nil || last == 0 {
		return k, false
	}
	y, half := nodes[0], graph.Scalar(0.5)
	switch child.Dist.Family {
	case dist.Poisson:
		k.count, k.exposure = y, graph.Scalar(1)
	case dist.Exponential:
		k.count, k.exposure = graph.Scalar(1), y
	case dist.Gamma:
		k.count, k.exposure = nodes[1], y
	case dist.InvGamma:
		k.count, k.exposure = nodes[1], reciprocal(y)
	case dist.Normal, dist.LogNormal, dist.HalfNormal:
		if child.Dist.Family == dist.LogNormal {
			y = graph.Map(ops.Log, y)
		}
		if child.Dist.Family != dist.HalfNormal {
			y = graph.Sub(y, nodes[1])
		}
		index, c := a.monomial(nodes[last], -sign/2)
		if index == nil {
			return k, false
		}
		return gammaKernel{index, half, graph.Mul(half, precisionOf(c)), graph.Map(ops.Square, y)}, true
	default:
		return k, false
	}
	k.index, k.factor = a.monomial(nodes[last], sign)
	return k, k.index != nil
}

package conjugate

import (
	"math"

	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// gamma is the rule for a site that is a rate or a precision.
func (a *matcher) gamma() (model.Dist, bool) { return a.updateGamma(dist.Gamma, 1) }

// inverseGamma is the rule for a site that is the reciprocal of a rate or a precision.
func (a *matcher) inverseGamma() (model.Dist, bool) { return a.updateGamma(dist.InvGamma, -1) }

// updateGamma adds the children to the shape and the rate of the gamma distribution of x^sign.
func (a *matcher) updateGamma(family *dist.Family, sign float64) (model.Dist, bool) {
	shape, rate := graph.Scalar(sign), graph.Scalar(0) // of a flat prior
	if a.prior.Family.AsPrior.Kernel == family.AsPrior.Kernel {
		params := priorParams(a.prior)
		shape, rate = params[0], params[1]
	} else if !a.isFlat() || !a.within(0, math.Inf(1)) {
		return model.Dist{}, false
	}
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
	family := child.Dist.Family
	if family.AsLikelihood.Kernel == dist.GammaKernel {
		statistics := build(nodes, family.AsLikelihood.Params...)
		k.count, k.exposure = statistics[0], statistics[1]
		k.index, k.factor = a.monomial(nodes[last], sign)
		return k, k.index != nil
	}
	y, half := nodes[0], graph.Scalar(0.5)
	if family.OfLog != nil {
		y, family = graph.Map(ops.Log, y), family.OfLog
	}
	if family.Gaussian != dist.SD {
		return k, false
	}
	if family.Location != 0 {
		y = graph.Sub(y, nodes[family.Location])
	}
	index, c := a.monomial(nodes[last], -sign/2)
	if index == nil {
		return k, false
	}
	return gammaKernel{index, half, graph.Mul(half, precisionOf(c)), graph.Map(ops.Square, y)}, true
}

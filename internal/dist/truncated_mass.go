package dist

import (
	"math"

	"github.com/mcl-lang/mcl/internal/ops"
	"github.com/mcl-lang/mcl/internal/special"
)

// baseValue applies one of the base's functions at x.
func (t truncation) baseValue(op *ops.Elementwise, x float64, p []float64) float64 {
	s := borrowScratch()
	value := op.Value(append(append(s.args[:0], x), p[:t.n]...))
	s.release()
	return value
}

func (t truncation) tailOp(upper bool) *ops.Elementwise {
	if upper {
		return t.base.LogCCDF
	}
	return t.base.LogCDF
}

func (t truncation) baseTail(x float64, p []float64, upper bool) float64 {
	return t.baseValue(t.tailOp(upper), x, p)
}

// between is the log of the base's probability of (from, to]. It subtracts the smaller pair of tails.
func (t truncation) between(from, to float64, p []float64) float64 {
	switch {
	case math.IsNaN(from) || math.IsNaN(to):
		return math.NaN()
	case from >= to:
		return math.Inf(-1)
	case math.IsInf(to, 1):
		return t.baseTail(from, p, true)
	case math.IsInf(from, -1):
		return t.baseTail(to, p, false)
	}
	var outer float64
	inner := t.baseTail(from, p, false)
	if inner > -math.Ln2 {
		outer, inner = t.baseTail(from, p, true), t.baseTail(to, p, true)
	} else {
		outer = t.baseTail(to, p, false)
	}
	if outer-inner < 1e-5 && !t.base.Discrete {
		if mass, ok := t.sliver(from, to, p); ok {
			return mass
		}
	}
	if inner >= outer {
		return math.Inf(-1)
	}
	return special.LogSubExp(outer, inner)
}

// sliver integrates by Simpson's rule over an interval too narrow for its tails to be subtracted.
// It declines unless the density is nearly level there.
func (t truncation) sliver(from, to float64, p []float64) (logMass float64, ok bool) {
	middle := t.baseValue(t.base.LogPDF, from/2+to/2, p)
	left, right := t.baseValue(t.base.LogPDF, from, p)-middle, t.baseValue(t.base.LogPDF, to, p)-middle
	return middle + math.Log((to-from)*(math.Exp(left)+4+math.Exp(right))/6), math.Abs(left)+math.Abs(right) < 1e-3
}

// addBetweenPartials adds weight times the derivatives of between, whose value is mass, by the base's
// parameters to d. It returns the unweighted derivatives by the two ends.
func (t truncation) addBetweenPartials(from, to float64, p []float64, mass, weight float64, wanted uint64, d []float64) (byFrom, byTo float64) {
	upper := math.IsInf(to, 1) || !math.IsInf(from, -1) && t.baseTail(from, p, false) > -math.Ln2
	byFrom = t.addTailPartials(from, p, upper, mass, -weight, wanted, d) / weight
	byTo = t.addTailPartials(to, p, upper, mass, weight, wanted, d) / weight
	return byFrom, byTo
}

// addTailPartials differentiates weight * F(x) / exp(logUnit), where F is the base's cdf, by way of the
// upper tail or the lower. It adds the derivatives by the base's parameters to d, and returns that by x.
func (t truncation) addTailPartials(x float64, p []float64, upper bool, logUnit, weight float64, wanted uint64, d []float64) float64 {
	if math.IsInf(x, 0) {
		return 0
	}
	s := borrowScratch()
	defer s.release()
	op, args, partials := t.tailOp(upper), append(append(s.args[:0], x), p[:t.n]...), s.partials[:t.n+1]
	value := op.Value(args)
	factor := mirrored(weight, upper) * math.Exp(value-logUnit)
	if factor == 0 {
		return 0
	}
	clear(partials)
	wanted &= 1<<t.n - 1
	op.Partials(args, value, wanted<<1|1, partials)
	for i := range t.n {
		if wanted&(1<<i) != 0 {
			d[i] += factor * partials[1+i]
		}
	}
	if t.base.Discrete {
		return 0
	}
	return factor * partials[0]
}

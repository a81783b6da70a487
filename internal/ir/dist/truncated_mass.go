package dist

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/special"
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
	if outer-inner < sliverShare {
		if s, ok := t.sliver(from, to, p); ok {
			return s.logMass
		}
	}
	if inner >= outer {
		return math.Inf(-1)
	}
	return special.LogSubExp(outer, inner)
}

// sliverShare is the share of a tail below which an interval is too narrow for tails to be subtracted.
const sliverShare = 1e-5

// sliver is Simpson's rule over such an interval.
type sliver struct {
	logMass            float64
	points, logDensity [3]float64
	shares             [3]float64 // of the mass
}

// sliver declines unless the density is nearly level from one end to the other.
func (t truncation) sliver(from, to float64, p []float64) (s sliver, ok bool) {
	s.points, s.shares = [3]float64{from, from/2 + to/2, to}, [3]float64{1, 4, 1}
	if t.base.Discrete { // the middle of an even number of values is not one of them, so the ends serve alone
		s.points, s.shares = [3]float64{from + 1, math.Ceil(from/2 + to/2), to}, [3]float64{3, 0, 3}
	}
	for i, x := range s.points {
		s.logDensity[i] = t.baseValue(t.base.LogPDF, x, p)
	}
	total, unevenness := 0.0, 0.0
	for i, value := range s.logDensity {
		s.shares[i] *= math.Exp(value - s.logDensity[1])
		total += s.shares[i]
		unevenness += math.Abs(value - s.logDensity[1])
	}
	for i := range s.shares {
		s.shares[i] /= total
	}
	s.logMass = s.logDensity[1] + math.Log((to-from)*total/6)
	return s, unevenness < 1e-3
}

// addSliverPartials is addBetweenPartials for a sliver: the mean of the derivatives of the log density.
func (t truncation) addSliverPartials(s sliver, p []float64, weight float64, wanted uint64, d []float64) (byFrom, byTo float64) {
	scratch := borrowScratch()
	defer scratch.release()
	wanted &= 1<<t.n - 1
	for j, x := range s.points {
		partials := t.room(scratch.partials[:0])
		t.base.LogPDF.Partials(append(append(scratch.args[:0], x), p[:t.n]...), s.logDensity[j], wanted<<1, partials)
		for i := range t.n {
			if wanted&(1<<i) != 0 {
				d[i] += weight * s.shares[j] * partials[1+i]
			}
		}
	}
	if t.base.Discrete {
		return 0, 0
	}
	return -math.Exp(s.logDensity[0] - s.logMass), math.Exp(s.logDensity[2] - s.logMass)
}

// addBetweenPartials adds weight times the derivatives of between, whose value is mass, by the base's
// parameters to d. It returns the unweighted derivatives by the two ends.
func (t truncation) addBetweenPartials(from, to float64, p []float64, mass, weight float64, wanted uint64, d []float64) (byFrom, byTo float64) {
	// Near an end of the support a level density can have derivatives that are far from level.
	if low, high := t.base.Support.scalarEnds(p); mass < math.Log(sliverShare) && to-from < 1e-3*min(from-low, high-to) {
		if s, ok := t.sliver(from, to, p); ok {
			return t.addSliverPartials(s, p, weight, wanted, d)
		}
	}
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
	op, args, partials := t.tailOp(upper), append(append(s.args[:0], x), p[:t.n]...), t.room(s.partials[:0])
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

// room has space for a value and the base's parameters, of which a mixture has more than a scratch buffer holds.
func (t truncation) room(buffer []float64) []float64 { return slices.Grow(buffer, t.n+1)[:t.n+1] }

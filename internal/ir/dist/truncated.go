package dist

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/special"
)

// Truncated returns the family restricted to lie between two further parameters, lower and upper, and
// renormalised. Bounds that hold no probability give NaN. It is nil for a Joint family.
func (f *Family) Truncated() *Family {
	if f.Joint != nil {
		return nil
	}
	return f.derive("truncated", func() *Family { return truncation{base: f, n: len(f.Params)}.family() })
}

// truncation derives a truncated family. In its methods p is the base's n parameters, then lower and upper.
type truncation struct {
	base *Family
	n    int
}

func (t truncation) family() *Family {
	base := t.base
	f := &Family{
		Name: base.Name, Discrete: base.Discrete, Improper: base.Improper, Base: base,
		Params: slices.Concat(base.Params, []Param{{Name: "lower", Domain: Extended}, {Name: "upper", Domain: Extended}}),
		Support: Support{
			Lower: append(slices.Clip(base.Support.Lower), Bound{From: ParamValue, Param: t.n}),
			Upper: append(slices.Clip(base.Support.Upper), Bound{From: ParamValue, Param: t.n + 1}),
		},
		Draw: t.draw,
	}
	if base.IsFlat() {
		boundFlat(f)
		return f
	}
	op := func(suffix string, value func([]float64) float64, partials func([]float64, float64, uint64, []float64)) *ops.Elementwise {
		return &ops.Elementwise{Name: "truncated_" + base.Name + suffix, Arity: t.n + 3, Value: value, Partials: partials}
	}
	tail := func(suffix string, upper bool) *ops.Elementwise {
		return op(suffix,
			func(x []float64) float64 { return t.logTail(x[0], x[1:], upper) },
			func(x []float64, value float64, wanted uint64, d []float64) {
				t.tailPartials(x[0], x[1:], upper, value, wanted, d[:len(x)])
			})
	}
	f.LogMass = op("_logmass", t.logMass, t.massPartials)
	f.LogMass.Arity--
	t.withQuickMass(f.LogMass)
	f.LogPDF = op("_logpdf", t.logPDF, t.densityPartials)
	f.LogCDF, f.LogCCDF = tail("_logcdf", false), tail("_logccdf", true)
	f.Quantile = op("_quantile", func(x []float64) float64 { return t.quantile(x[0], x[1:]) }, t.quantilePartials)
	if base.Discrete {
		f.Quantile.Partials = nil
	}
	return f
}

// bounds gives the interval as (from, to].
func (t truncation) bounds(p []float64) (from, to float64) {
	if t.base.Discrete {
		return math.Ceil(p[t.n]) - 1, math.Floor(p[t.n+1])
	}
	return p[t.n], p[t.n+1]
}

func (t truncation) logMass(p []float64) float64 {
	from, to := t.bounds(p)
	if mass := t.between(from, to, p); mass > math.Inf(-1) {
		return mass
	}
	return math.NaN()
}

func (t truncation) massPartials(p []float64, mass float64, wanted uint64, d []float64) {
	if settlePartials(mass, d[:len(p)]) {
		return
	}
	clear(d[:len(p)])
	from, to := t.bounds(p)
	d[t.n], d[t.n+1] = t.addBetweenPartials(from, to, p, mass, 1, wanted, d)
}

// subtractMassPartials takes the derivatives of the log mass from d, which has one element for each of p.
func (t truncation) subtractMassPartials(p []float64, mass float64, wanted uint64, d []float64) {
	from, to := t.bounds(p)
	byFrom, byTo := t.addBetweenPartials(from, to, p, mass, -1, wanted, d)
	d[t.n] -= byFrom
	d[t.n+1] -= byTo
}

func (t truncation) logPDF(args []float64) float64 {
	x, p := args[0], args[1:]
	if x < p[t.n] || x > p[t.n+1] {
		return math.Inf(-1) - t.logMass(p)
	}
	return t.base.LogPDF.Value(args[:t.n+1]) - t.logMass(p)
}

func (t truncation) densityPartials(args []float64, value float64, wanted uint64, d []float64) {
	if settlePartials(value, d[:len(args)]) {
		return
	}
	clear(d[:len(args)])
	inner, p := args[:t.n+1], args[1:]
	t.base.LogPDF.Partials(inner, t.base.LogPDF.Value(inner), wanted&(2<<t.n-1), d[:t.n+1])
	if wanted>>1 != 0 {
		t.subtractMassPartials(p, t.logMass(p), wanted>>1, d[1:])
	}
}

// side gives the part of the interval that lies above x if upper, and otherwise the rest.
func (t truncation) side(x float64, p []float64, upper bool) (from, to float64) {
	from, to = t.bounds(p)
	if t.base.Discrete {
		x = math.Floor(x)
	}
	x = min(max(x, from), to)
	if upper {
		return x, to
	}
	return from, x
}

func (t truncation) logTail(x float64, p []float64, upper bool) float64 {
	return t.logShare(x, p, upper, t.logMass(p))
}

// logShare is logTail, given the log mass between the bounds.
func (t truncation) logShare(x float64, p []float64, upper bool, mass float64) float64 {
	from, to := t.side(x, p, upper)
	if share := t.between(from, to, p) - mass; !(share > -0.1) {
		return share
	}
	from, to = t.side(x, p, !upper)
	return special.Log1mExp(t.between(from, to, p) - mass)
}

func (t truncation) tailPartials(x float64, p []float64, upper bool, value float64, wanted uint64, d []float64) {
	if settlePartials(value, d) {
		return
	}
	clear(d)
	if value == 0 {
		return
	}
	mass := t.logMass(p)
	from, to := t.side(x, p, upper)
	byFrom, byTo := t.addBetweenPartials(from, to, p, value+mass, 1, wanted>>1, d[1:])
	if upper {
		d[0], d[t.n+2] = byFrom, byTo
	} else {
		d[t.n+1], d[0] = byFrom, byTo
	}
	t.subtractMassPartials(p, mass, wanted>>1, d[1:])
}

func (t truncation) quantile(u float64, p []float64) float64 {
	mass := t.logMass(p)
	if math.IsNaN(mass) || !(u >= 0 && u <= 1) {
		return math.NaN()
	}
	from, to := t.bounds(p)
	low, high := t.base.Support.scalarEnds(p)
	if t.base.Discrete {
		low, high = max(low, from+1), min(high, to)
	} else {
		low, high = max(low, from), min(high, to)
	}
	switch u {
	case 0:
		return low
	case 1:
		return high
	}
	if t.base.Discrete {
		return countQuantile(u, low, low, high, func(k float64) float64 { return t.logShare(k, p, false, mass) })
	}
	target, upper := special.LogAddExp(t.baseTail(from, p, false), math.Log(u)+mass), false
	if target > -math.Ln2 {
		target, upper = special.LogAddExp(t.baseTail(to, p, true), math.Log1p(-u)+mass), true
	}
	if t.base.curve == nil {
		if u = math.Exp(target); upper {
			u = -math.Expm1(target)
		}
		return min(max(t.baseValue(t.base.Quantile, u, p), low), high)
	}
	return min(max(t.base.curve.invert(target, p[:t.n], upper), low), high)
}

// quantilePartials differentiates F(x) = (1-u) F(lower) + u F(upper), where F is the base's cdf.
func (t truncation) quantilePartials(args []float64, x float64, wanted uint64, d []float64) {
	if settlePartials(x, d[:len(args)]) {
		return
	}
	clear(d[:len(args)])
	u, p := args[0], args[1:]
	density := t.baseValue(t.base.LogPDF, x, p)
	upper := t.baseTail(x, p, false) > -math.Ln2
	d[0] = math.Exp(t.logMass(p) - density)
	t.addTailPartials(x, p, upper, density, -1, wanted>>1, d[1:])
	d[t.n+1] = t.addTailPartials(p[t.n], p, upper, density, 1-u, wanted>>1, d[1:])
	d[t.n+2] = t.addTailPartials(p[t.n+1], p, upper, density, u, wanted>>1, d[1:])
}

func (t truncation) draw(r *rng.Stream, p []float64) float64 {
	lower, upper := p[t.n], p[t.n+1]
	if !(lower < upper) && !t.base.Discrete {
		return math.NaN()
	}
	if t.base.IsNormal() {
		from, to := (lower-p[0])/p[1], (upper-p[0])/p[1]
		if _, _, ok := Normal.curve.ends(p); !ok {
			return math.NaN()
		}
		return min(max(p[0]+p[1]*TruncatedStandardNormal(r, from, to), lower), upper)
	}
	// A draw from the base costs far less than an inversion, and either way the result is exact.
	for range 4 {
		if x := t.base.Draw(r, p[:t.n]); x >= lower && x <= upper {
			return x
		}
	}
	x := t.quantile(r.Uniform(), p)
	if t.base.Discrete {
		return x
	}
	// Like the base's draws, it must not round to an end of the base's support, where the density may not be finite.
	switch low, high := t.base.Support.scalarEnds(p); {
	case x == 0 && low == 0:
		return min(leastDraw, upper)
	case x == high:
		return math.Nextafter(x, lower)
	}
	return x
}

package dist

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/special"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// countLaw is the mathematics of a family on the whole numbers. Its family method adds the handling
// of bad parameters and of values outside the support, so the functions here never see either.
type countLaw struct {
	name    string
	params  []Param
	support Support
	valid   func(params []float64) bool

	logPMF func(k float64, params []float64) float64
	// logTail is log P(X > k) if upper, and otherwise log P(X <= k), for k below the greatest value.
	logTail func(k float64, params []float64, upper bool) float64
	// These set d[i] to the derivative by params[i]. They are nil if every parameter is a whole number.
	pmfPartials  func(k float64, params []float64, wanted uint64, d []float64)
	tailPartials func(k float64, params []float64, upper bool, value float64, wanted uint64, d []float64)

	// moments also tells the search for a quantile where to start.
	moments func(params []float64) (mean, variance float64)
	draw    func(r *rng.Stream, params []float64) float64
}

func (c *countLaw) family(traits Traits) *Family {
	arity := 1 + len(c.params)
	traits.moments = c.moments
	return &Family{
		Name: c.name, Params: c.params, Support: c.support, Discrete: true, Traits: traits,
		LogPDF:   &ops.Elementwise{Name: c.name + "_logpdf", Arity: arity, Value: c.logPDF, Partials: c.logPDFPartials},
		LogCDF:   c.tailOp("_logcdf", false),
		LogCCDF:  c.tailOp("_logccdf", true),
		Quantile: &ops.Elementwise{Name: c.name + "_quantile", Arity: arity, Value: c.quantile},
		Draw: func(r *rng.Stream, params []float64) float64 {
			if !c.valid(params) {
				return math.NaN()
			}
			return c.draw(r, params)
		},
	}
}

// ends gives the least and greatest values of the support.
func (c *countLaw) ends(params []float64) (least, greatest float64) {
	end := func(b Bound) float64 {
		if b.From == ParamValue {
			return b.Value + params[b.Param]
		}
		return b.Value
	}
	if len(c.support.Upper) == 0 {
		return end(c.support.Lower[0]), math.Inf(1)
	}
	return end(c.support.Lower[0]), end(c.support.Upper[0])
}

func (c *countLaw) logPDF(x []float64) float64 {
	k, params := x[0], x[1:1+len(c.params)]
	if math.IsNaN(k) || !c.valid(params) {
		return math.NaN()
	}
	if least, greatest := c.ends(params); k < least || k > greatest || !countWhole(k) {
		return math.Inf(-1)
	}
	return c.logPMF(k, params)
}

func (c *countLaw) logPDFPartials(x []float64, value float64, wanted uint64, d []float64) {
	if c.resetPartials(value, d) && c.pmfPartials != nil {
		c.pmfPartials(x[0], x[1:], wanted>>1, d[1:])
	}
}

// resetPartials zeroes d, or fills it with NaN if the value is NaN, and reports whether the value is finite.
func (c *countLaw) resetPartials(value float64, d []float64) bool {
	fill := 0.0
	if math.IsNaN(value) {
		fill = value
	}
	for i := range 1 + len(c.params) {
		d[i] = fill
	}
	return vec.Finite(value)
}

func (c *countLaw) tailOp(suffix string, upper bool) *ops.Elementwise {
	return &ops.Elementwise{
		Name: c.name + suffix, Arity: 1 + len(c.params),
		Value: func(x []float64) float64 {
			if math.IsNaN(x[0]) || !c.valid(x[1:]) {
				return math.NaN()
			}
			return c.tailAt(math.Floor(x[0]), x[1:], upper)
		},
		Partials: func(x []float64, value float64, wanted uint64, d []float64) {
			if !c.resetPartials(value, d) || c.tailPartials == nil || !vec.AllFinite(x[1:]) { // an infinite link has no slope
				return
			}
			if least, greatest := c.ends(x[1:]); x[0] >= least && x[0] < greatest {
				c.tailPartials(math.Floor(x[0]), x[1:], upper, value, wanted>>1, d[1:])
			}
		},
	}
}

// tailAt extends logTail to every whole or infinite k.
func (c *countLaw) tailAt(k float64, params []float64, upper bool) float64 {
	least, greatest := c.ends(params)
	switch {
	case k >= least && k < greatest:
		return c.logTail(k, params, upper)
	case (k < least) == upper:
		return 0
	}
	return math.Inf(-1)
}

// quantile is the least value whose cdf reaches the probability x[0].
func (c *countLaw) quantile(x []float64) float64 {
	u, params := x[0], x[1:]
	if !(u >= 0 && u <= 1) || !c.valid(params) {
		return math.NaN()
	}
	least, greatest := c.ends(params)
	switch {
	case u == 0 || math.IsInf(c.tailAt(least, params, true), -1):
		return least
	case u == 1:
		return greatest
	}
	mean, variance := c.moments(params)
	start := math.Floor(mean + math.Sqrt(min(variance, math.MaxFloat64))*special.NormalQuantile(u))
	if !vec.Finite(start) {
		start = least
	}
	return countQuantile(u, min(max(start, least), greatest), least, greatest, func(k float64) float64 { return c.tailAt(k, params, false) })
}

// countQuantile is the least whole number whose cdf reaches u, or NaN if the cdf is NaN on the way.
func countQuantile(u, start, least, greatest float64, logCDF func(k float64) float64) float64 {
	// The slack lets a rounded cdf(k) lead back to k.
	target, failed := special.XLogY(1+1e-14, u)-0x1p-53, false
	k := countSearch(start, least, greatest, func(k float64) bool {
		if failed {
			return true
		}
		value := logCDF(k)
		failed = math.IsNaN(value)
		return value >= target
	})
	if failed {
		return math.NaN()
	}
	return k
}

// countSearch finds the least whole number that reaches, by doubling steps from start and then bisection.
func countSearch(start, least, greatest float64, reaches func(k float64) bool) float64 {
	low, high := start, start
	if step := max(1, math.Floor(math.Abs(start)*0x1p-51)); reaches(start) {
		for low = start - step; low >= least && reaches(low); low -= step {
			high, step = low, 2*step
		}
	} else {
		for high = start + step; high < greatest && !reaches(high); high += step {
			low, step = high, 2*step
		}
	}
	low, high = max(low, least-1), min(high, greatest)
	for {
		middle := math.Floor(low/2 + high/2)
		switch {
		case middle <= low || middle >= high:
			return max(high, least)
		case reaches(middle):
			high = middle
		default:
			low = middle
		}
	}
}

// countTailSlope is the derivative of a log tail, given the log of the rate at which P(X > k) rises.
func countTailSlope(logRise, logTail float64, upper bool) float64 {
	if upper {
		return math.Exp(logRise - logTail)
	}
	return -math.Exp(logRise - logTail)
}

// countShapeSlope differentiates f by a positive shape, for the tails whose derivative has no closed form.
// It is a five-point difference in the log of the shape, good to about ten digits.
func countShapeSlope(shape float64, f func(shape float64) float64) float64 {
	const step = 1e-3
	across := func(h float64) float64 { return f(shape*math.Exp(h)) - f(shape*math.Exp(-h)) }
	return (8*across(step) - across(2*step)) / (12 * step * shape)
}

// countTimes is k * x, and 0 if k is 0 however large x is.
func countTimes(k, x float64) float64 {
	if k == 0 {
		return 0
	}
	return k * x
}

func countWhole(x float64) bool    { return x == math.Floor(x) && vec.Finite(x) }
func countPositive(x float64) bool { return x > 0 && x <= math.MaxFloat64 }

// countFromZero is the support 0, 1, 2, ….
func countFromZero() Support { return Support{Lower: []Bound{{}}} }

// countOfTrials is the support from 0 to the first parameter.
func countOfTrials() Support {
	return Support{Lower: []Bound{{}}, Upper: []Bound{{From: ParamValue}}}
}

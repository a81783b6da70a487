package dist

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/dist/quick"
)

// Gumbel is gumbel(location, scale), for maxima. exp(-z) is a standard exponential.
var Gumbel = (&curve{
	name:   "gumbel",
	params: []Param{{Name: "location"}, {Name: "scale", Domain: Positive}},
	logPDF: func(x float64, p []float64) float64 { return logExponentialDensity((p[0]-x)/p[1]) - math.Log(p[1]) },
	score: func(x float64, p []float64, _ uint64, d []float64) {
		z := (x - p[0]) / p[1]
		d[0], d[1], d[2] = shiftedScore(z, math.Expm1(-z), p[1])
	},
	logTail: func(x float64, p []float64, upper bool) float64 { return logExponentialTail((p[0]-x)/p[1], !upper) },
	hazard: func(x float64, p []float64, upper bool, _ float64) float64 {
		return logExponentialHazard((p[0]-x)/p[1], !upper) / p[1]
	},
	invert: func(logTail float64, p []float64, upper bool) float64 {
		return p[0] - p[1]*logExponentialInverse(logTail, !upper)
	},
	drift: shiftedDrift,
	draw:  func(r *rng.Stream, p []float64) float64 { return p[0] - p[1]*math.Log(r.Exponential()) },
}).family(Traits{
	moments: func(p []float64) (mean, variance float64) {
		const eulerGamma = 0.57721566490153286060651209008240
		return p[0] + eulerGamma*p[1], p[1] * p[1] * math.Pi * math.Pi / 6
	},
	Location: 1, Scale: 2,
}).vectorized(quick.Gumbel)

// The functions below describe t, the log of a standard exponential.

// logExponentialLinear is the t below which the log of the lower tail is t itself, to rounding.
const logExponentialLinear = -40

func logExponentialDensity(t float64) float64 { return min(t, math.MaxFloat64) - math.Exp(t) }

func logExponentialTail(t float64, upper bool) float64 {
	if !upper && t < logExponentialLinear {
		return t
	}
	return tailOrRest(-math.Exp(t), upper)
}

func logExponentialHazard(t float64, upper bool) float64 {
	e := math.Exp(t)
	switch {
	case upper:
		return e
	case t < logExponentialLinear:
		return 1
	}
	return e / math.Expm1(e)
}

func logExponentialInverse(logTail float64, upper bool) float64 {
	if !upper && logTail < logExponentialLinear {
		return logTail
	}
	return math.Log(-tailOrRest(logTail, upper))
}

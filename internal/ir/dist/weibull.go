package dist

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/dist/quick"
	"github.com/mcl-lang/mcl/internal/num/special"
)

// Weibull is weibull(shape, scale). (x/scale)^shape is a standard exponential.
var Weibull = (&curve{
	name:    "weibull",
	params:  []Param{{Name: "shape", Domain: Positive}, {Name: "scale", Domain: Positive}},
	support: positiveLine(),
	logPDF: func(x float64, p []float64) float64 {
		if x == 0 {
			return math.Log(p[0]) - math.Log(p[1]) + special.XLogY(p[0]-1, 0)
		}
		return logExponentialDensity(p[0]*math.Log(x/p[1])) + math.Log(p[0]) - math.Log(x)
	},
	score: func(x float64, p []float64, _ uint64, d []float64) {
		t := math.Log(x / p[1])
		rest := -math.Expm1(p[0] * t)
		d[0], d[1], d[2] = (p[0]*rest-1)/x, 1/p[0]+t*rest, -p[0]*rest/p[1]
		if x == 0 { // the density is finite here only if the shape is 1
			d[0] = -1 / p[1]
		}
	},
	logTail: func(x float64, p []float64, upper bool) float64 {
		return logExponentialTail(p[0]*math.Log(x/p[1]), upper)
	},
	hazard: func(x float64, p []float64, upper bool, _ float64) float64 {
		return logExponentialHazard(p[0]*math.Log(x/p[1]), upper) * p[0] / x
	},
	invert: func(logTail float64, p []float64, upper bool) float64 {
		return p[1] * math.Exp(logExponentialInverse(logTail, upper)/p[0])
	},
	drift: func(x float64, p []float64, i int) float64 {
		if i == 0 {
			return -special.XLogY(x, x/p[1]) / p[0]
		}
		return x / p[1]
	},
	draw: func(r *rng.Stream, p []float64) float64 {
		return positiveDraw(p[1] * math.Exp(math.Log(r.Exponential())/p[0]))
	},
}).family(Traits{
	moments: func(p []float64) (mean, variance float64) {
		first := special.Lgamma(1 + 1/p[0])
		mean = p[1] * math.Exp(first)
		return mean, mean * mean * math.Expm1(special.Lgamma(1+2/p[0])-2*first)
	},
	SafeShapes: []float64{2 * safeAtZero},
}).vectorized(quick.Weibull)

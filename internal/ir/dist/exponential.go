package dist

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
)

// Exponential is exponential(rate).
var Exponential = (&curve{
	name:    "exponential",
	params:  []Param{{Name: "rate", Domain: Positive}},
	support: positiveLine(),
	logPDF:  func(x float64, p []float64) float64 { return math.Log(p[0]) - p[0]*x },
	score:   func(x float64, p []float64, _ uint64, d []float64) { d[0], d[1] = -p[0], 1/p[0]-x },
	logTail: func(x float64, p []float64, upper bool) float64 { return tailOrRest(-p[0]*x, upper) },
	hazard: func(x float64, p []float64, upper bool, _ float64) float64 {
		if upper {
			return p[0]
		}
		return p[0] / math.Expm1(p[0]*x)
	},
	invert: func(logTail float64, p []float64, upper bool) float64 { return -tailOrRest(logTail, upper) / p[0] },
	drift:  func(x float64, p []float64, _ int) float64 { return -x / p[0] },
	draw:   func(r *rng.Stream, p []float64) float64 { return r.Exponential() / p[0] },
}).family(Traits{
	moments: func(p []float64) (mean, variance float64) { return 1 / p[0], 1 / (p[0] * p[0]) },
	AsPrior: GammaKernel.of(number(1), argument(1)), AsLikelihood: GammaKernel.of(number(1), argument(0)),
	Fused: FusedExponential,
})

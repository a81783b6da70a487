package dist

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/special"
)

// InvGamma is inv_gamma(shape, scale).
var InvGamma = (&curve{
	name:    "inv_gamma",
	params:  []Param{{Name: "shape", Domain: Positive}, {Name: "scale", Domain: Positive}},
	support: positiveLine(),
	logPDF: func(x float64, p []float64) float64 {
		if x == 0 {
			return math.Inf(-1)
		}
		return gammaLogKernel(p[1]/x, p[0]) - math.Log(x)
	},
	score: func(x float64, p []float64, wanted uint64, d []float64) {
		d[0], d[2] = (p[1]/x-p[0]-1)/x, p[0]/p[1]-1/x
		if wanted&2 != 0 {
			d[1] = math.Log(p[1]/x) - special.Digamma(p[0])
		}
	},
	logTail: func(x float64, p []float64, upper bool) float64 { return gammaLogTail(p[1]/x, p[0], !upper) },
	invert: func(logTail float64, p []float64, upper bool) float64 {
		return p[1] / gammaInvert(logTail, p[0], !upper)
	},
	shapes: 1,
	drift:  func(x float64, p []float64, _ int) float64 { return x / p[1] },
	draw:   func(r *rng.Stream, p []float64) float64 { return positiveDraw(p[1] / r.Gamma(p[0])) },
}).family(Traits{
	moments: func(p []float64) (mean, variance float64) {
		mean = ratioOrInf(p[1], p[0]-1)
		return mean, ratioOrInf(mean*mean, p[0]-2)
	},
	AsPrior:      InvGammaKernel.of(argument(1), argument(2)),
	AsLikelihood: GammaKernel.of(argument(1), formula(ops.Div, number(1), argument(0))),
	Centre:       formula(ops.Div, argument(2), argument(1)), SafeShapes: []float64{2 * safeAtZero},
})

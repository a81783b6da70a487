package dist

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/special"
)

// ChiSquare is chi_square(df), which is gamma(df/2, 1/2).
var ChiSquare = (&curve{
	name:    "chi_square",
	params:  []Param{{Name: "df", Domain: Positive}},
	support: positiveLine(),
	logPDF:  func(x float64, p []float64) float64 { return gammaLogPDF(x, p[0]/2, 0.5) },
	score: func(x float64, p []float64, wanted uint64, d []float64) {
		d[0] = powerScore(p[0]/2-1, x) - 0.5
		if wanted&2 != 0 {
			d[1] = (math.Log(x/2) - special.Digamma(p[0]/2)) / 2
		}
	},
	logTail: func(x float64, p []float64, upper bool) float64 { return gammaLogTail(x/2, p[0]/2, upper) },
	invert:  func(logTail float64, p []float64, upper bool) float64 { return 2 * gammaInvert(logTail, p[0]/2, upper) },
	shapes:  1,
	draw:    func(r *rng.Stream, p []float64) float64 { return positiveDraw(2 * r.Gamma(p[0]/2)) },
}).family(Traits{
	moments:    func(p []float64) (mean, variance float64) { return p[0], 2 * p[0] },
	SafeShapes: []float64{2 * safeAtZero},
	AsPrior:    GammaKernel.of(formula(ops.Div, argument(1), number(2)), number(0.5)),
})

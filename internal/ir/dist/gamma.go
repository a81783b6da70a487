package dist

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/special"
)

// Gamma is gamma(shape, rate).
var Gamma = (&curve{
	name:    "gamma",
	params:  []Param{{Name: "shape", Domain: Positive}, {Name: "rate", Domain: Positive}},
	support: positiveLine(),
	logPDF:  func(x float64, p []float64) float64 { return gammaLogPDF(x, p[0], p[1]) },
	score: func(x float64, p []float64, wanted uint64, d []float64) {
		d[0], d[2] = powerScore(p[0]-1, x)-p[1], p[0]/p[1]-x
		if wanted&2 != 0 {
			d[1] = math.Log(x) + math.Log(p[1]) - special.Digamma(p[0])
		}
	},
	logTail: func(x float64, p []float64, upper bool) float64 { return gammaLogTail(x*p[1], p[0], upper) },
	invert: func(logTail float64, p []float64, upper bool) float64 {
		return gammaInvert(logTail, p[0], upper) / p[1]
	},
	shapes: 1,
	drift:  func(x float64, p []float64, _ int) float64 { return -x / p[1] },
	draw:   func(r *rng.Stream, p []float64) float64 { return positiveDraw(r.Gamma(p[0]) / p[1]) },
}).family(Traits{
	moments: func(p []float64) (mean, variance float64) { return p[0] / p[1], p[0] / p[1] / p[1] },
	AsPrior: GammaKernel.of(argument(1), argument(2)), AsLikelihood: GammaKernel.of(argument(1), argument(0)),
	Centre: formula(ops.Div, argument(1), argument(2)), SafeShapes: []float64{2 * safeAtZero}, Fused: FusedGamma,
})

// gammaLargeShape is the shape above which the plain terms of the log density cancel too many digits.
const gammaLargeShape = 1e4

// powerScore is the derivative of power*log(x), which is zero for a zero power even at x = 0.
func powerScore(power, x float64) float64 {
	if power == 0 {
		return 0
	}
	return power / x
}

func gammaLogPDF(x, shape, rate float64) float64 {
	if shape > gammaLargeShape && x > 0 {
		return gammaLogKernel(x*rate, shape) - math.Log(x)
	}
	return shape*math.Log(rate) + special.XLogY(shape-1, x) - rate*x - special.Lgamma(shape)
}

// gammaLogKernel is log(y^shape exp(-y) / Γ(shape)), the log density of the log of a standard gamma draw y.
func gammaLogKernel(y, shape float64) float64 {
	if math.IsInf(y, 1) {
		return math.Inf(-1)
	}
	if excess := (y - shape) / shape; shape > gammaLargeShape && math.Abs(excess) < 0.5 {
		deficit := math.Log1p(excess) - excess
		if e := excess; math.Abs(e) < 1e-3 {
			deficit = -e * e * (1.0/2 - e*(1.0/3-e*(1.0/4-e*(1.0/5-e/6))))
		}
		return shape*deficit + math.Log(shape)/2 - halfLogTwoPi - 1/(12*shape)
	}
	return shape*math.Log(y) - y - special.Lgamma(shape)
}

func gammaLogTail(y, shape float64, upper bool) float64 {
	if upper {
		return special.LogGammaQ(shape, y)
	}
	return special.LogGammaP(shape, y)
}

// gammaInvert inverts gammaLogTail. It starts from the cube of a normal (Wilson and Hilferty, 1931),
// or near zero from the first term of the series.
func gammaInvert(target, shape float64, upper bool) float64 {
	start := (tailOrRest(target, !upper) + special.Lgamma(shape+1)) / shape
	if start < -40 {
		return math.Exp(start)
	}
	z := mirrored(special.NormalQuantileLog(target), upper)
	if root := 1 - 1/(9*shape) + z/(3*math.Sqrt(shape)); root > 0 {
		start = max(start, math.Log(shape)+3*math.Log(root))
	}
	return math.Exp(solveTail(target, start, upper, func(t float64) (logTail, slope float64) {
		y := math.Exp(t)
		logTail = gammaLogTail(y, shape, upper)
		return logTail, math.Exp(gammaLogKernel(y, shape) - logTail)
	}))
}

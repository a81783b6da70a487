package dist

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/dist/quick"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/special"
)

// Beta is beta(a, b).
var Beta = (&curve{
	name:    "beta",
	params:  []Param{{Name: "a", Domain: Positive}, {Name: "b", Domain: Positive}},
	support: Support{Lower: []Bound{{}}, Upper: []Bound{{Value: 1}}},
	logPDF: func(x float64, p []float64) float64 {
		a, b := p[0], p[1]
		if min(a, b) > gammaLargeShape && x > 0 && x < 1 {
			return betaLogKernel(x, 1-x, a, b) - math.Log(x*(1-x))
		}
		return special.XLogY(a-1, x) + special.XLog1pY(b-1, -x) - special.LogBeta(a, b)
	},
	score: func(x float64, p []float64, wanted uint64, d []float64) {
		d[0] = powerScore(p[0]-1, x) - powerScore(p[1]-1, 1-x)
		if wanted&6 != 0 {
			both := special.Digamma(p[0] + p[1])
			d[1] = math.Log(x) + both - special.Digamma(p[0])
			d[2] = math.Log1p(-x) + both - special.Digamma(p[1])
		}
	},
	logTail: func(x float64, p []float64, upper bool) float64 {
		if upper {
			return special.LogBetaInc(p[1], p[0], 1-x, x)
		}
		return special.LogBetaInc(p[0], p[1], x, 1-x)
	},
	invert: func(logTail float64, p []float64, upper bool) float64 {
		if upper {
			return special.InvLogit(-betaInvertLogit(logTail, p[1], p[0]))
		}
		return special.InvLogit(betaInvertLogit(logTail, p[0], p[1]))
	},
	shapes: 2,
	draw: func(r *rng.Stream, p []float64) float64 {
		var x float64
		if min(p[0], p[1]) < 1 {
			x = special.InvLogit(r.LogGamma(p[0]) - r.LogGamma(p[1]))
		} else {
			x = r.Gamma(p[0])
			x /= x + r.Gamma(p[1])
		}
		return min(max(x, leastDraw), 1-0x1p-53)
	},
}).family(Traits{
	moments: func(p []float64) (mean, variance float64) {
		n := p[0] + p[1]
		return p[0] / n, p[0] / n * (p[1] / n) / (n + 1)
	},
	SafeShapes: []float64{safeAtZero, safeAtOne},
	AsPrior:    BetaKernel.of(argument(1), argument(2)),
	Centre:     formula(ops.Div, argument(1), formula(ops.Add, argument(1), argument(2))),
}).vectorized(quick.Beta)

// betaLogKernel is the log density of the logit of a beta draw x, where rest is 1 - x.
func betaLogKernel(x, rest, a, b float64) float64 {
	n := a + b
	return gammaLogKernel(n*x, a) + gammaLogKernel(n*rest, b) - gammaLogKernel(n, n)
}

// betaInvertLogit is the logit of the point whose log cdf is target.
func betaInvertLogit(target, a, b float64) float64 {
	start := math.Log(a/b) + special.NormalQuantileLog(target)*math.Sqrt(1/a+1/b)
	return solveTail(target, start, false, func(t float64) (logTail, slope float64) {
		x, rest := special.InvLogit(t), special.InvLogit(-t)
		logTail = special.LogBetaInc(a, b, x, rest)
		return logTail, math.Exp(betaLogKernel(x, rest, a, b) - logTail)
	})
}

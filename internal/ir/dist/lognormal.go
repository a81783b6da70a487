package dist

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/dist/quick"
)

// LogNormal is lognormal(meanlog, sdlog).
var LogNormal = (&curve{
	name:    "lognormal",
	params:  []Param{{Name: "meanlog"}, {Name: "sdlog", Domain: Positive}},
	support: positiveLine(),
	logPDF: func(x float64, p []float64) float64 {
		if x == 0 {
			return math.Inf(-1)
		}
		t := math.Log(x)
		return Normal.curve.logPDF(t, p) - t
	},
	score: func(x float64, p []float64, wanted uint64, d []float64) {
		Normal.curve.score(math.Log(x), p, wanted, d)
		d[0] = (d[0] - 1) / x
	},
	logTail: func(x float64, p []float64, upper bool) float64 { return Normal.curve.logTail(math.Log(x), p, upper) },
	hazard: func(x float64, p []float64, upper bool, logTail float64) float64 {
		return Normal.curve.hazard(math.Log(x), p, upper, logTail) / x
	},
	invert: func(logTail float64, p []float64, upper bool) float64 {
		return math.Exp(Normal.curve.invert(logTail, p, upper))
	},
	drift: func(x float64, p []float64, i int) float64 {
		return x * shiftedDrift(math.Log(max(x, leastDraw)), p, i)
	},
	draw: func(r *rng.Stream, p []float64) float64 { return positiveDraw(math.Exp(p[0] + p[1]*r.Normal())) },
}).family(Traits{
	moments: func(p []float64) (mean, variance float64) {
		mean = math.Exp(p[0] + p[1]*p[1]/2)
		return mean, mean * mean * math.Expm1(p[1]*p[1])
	},
	OfLog: Normal, Fused: FusedLocationScale,
}).vectorized(func(f quick.Functions) { quick.NormalTails(f, true) })

// positiveDraw keeps a draw that has underflowed or overflowed inside the positive numbers.
func positiveDraw(x float64) float64 { return min(max(x, leastDraw), math.MaxFloat64) }

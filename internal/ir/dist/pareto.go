package dist

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
)

// Pareto is pareto(minimum, shape).
var Pareto = (&curve{
	name:    "pareto",
	params:  []Param{{Name: "minimum", Domain: Positive}, {Name: "shape", Domain: Positive}},
	support: Support{Lower: []Bound{{From: ParamValue}}},
	logPDF: func(x float64, p []float64) float64 {
		return math.Log(p[1]) - math.Log(x) - p[1]*paretoLogRatio(x, p[0])
	},
	score: func(x float64, p []float64, _ uint64, d []float64) {
		d[0], d[1], d[2] = -(p[1]+1)/x, p[1]/p[0], 1/p[1]-paretoLogRatio(x, p[0])
	},
	logTail: func(x float64, p []float64, upper bool) float64 {
		return tailOrRest(-p[1]*paretoLogRatio(x, p[0]), upper)
	},
	invert: func(logTail float64, p []float64, upper bool) float64 {
		return p[0] * math.Exp(-tailOrRest(logTail, upper)/p[1])
	},
	drift: func(x float64, p []float64, i int) float64 {
		if i == 0 {
			return x / p[0]
		}
		return -x * paretoLogRatio(x, p[0]) / p[1]
	},
	draw: func(r *rng.Stream, p []float64) float64 { return positiveDraw(p[0] * math.Exp(r.Exponential()/p[1])) },
}).family(Traits{
	moments: func(p []float64) (mean, variance float64) {
		mean = ratioOrInf(p[0]*p[1], p[1]-1)
		return mean, ratioOrInf(mean*mean, p[1]*(p[1]-2))
	},
})

// paretoLogRatio is log(x / minimum), with all its digits near the minimum and no overflow far from it.
func paretoLogRatio(x, minimum float64) float64 {
	if excess := (x - minimum) / minimum; excess <= math.MaxFloat64 {
		return math.Log1p(excess)
	}
	return math.Log(x) - math.Log(minimum)
}

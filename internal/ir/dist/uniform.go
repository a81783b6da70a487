package dist

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
)

// Uniform is uniform(lower, upper).
var Uniform = (&curve{
	name:    "uniform",
	params:  []Param{{Name: "lower"}, {Name: "upper"}},
	support: Support{Lower: []Bound{{From: ParamValue}}, Upper: []Bound{{From: ParamValue, Param: 1}}},
	logPDF:  func(_ float64, p []float64) float64 { return -math.Log(p[1] - p[0]) },
	score: func(_ float64, p []float64, _ uint64, d []float64) {
		d[0], d[1], d[2] = 0, 1/(p[1]-p[0]), -1/(p[1]-p[0])
	},
	logTail: func(x float64, p []float64, upper bool) float64 {
		below, above := x-p[0], p[1]-x
		return tailOrRest(math.Log(min(below, above)/(p[1]-p[0])), upper == (above < below))
	},
	invert: func(logTail float64, p []float64, upper bool) float64 {
		if upper {
			return p[1] - math.Exp(logTail)*(p[1]-p[0])
		}
		return p[0] + math.Exp(logTail)*(p[1]-p[0])
	},
	drift: func(x float64, p []float64, i int) float64 { return math.Abs(x-p[1-i]) / (p[1] - p[0]) },
	draw:  func(r *rng.Stream, p []float64) float64 { return min(p[0]+r.Uniform()*(p[1]-p[0]), p[1]) },
}).family(Traits{
	moments: func(p []float64) (mean, variance float64) {
		return (p[0] + p[1]) / 2, (p[1] - p[0]) * (p[1] - p[0]) / 12
	},
	Constant: true,
})

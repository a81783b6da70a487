package dist

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/num/special"
)

// LogLogistic is loglogistic(shape, scale). shape * log(x/scale) is a standard logistic.
var LogLogistic = (&curve{
	name:    "loglogistic",
	params:  []Param{{Name: "shape", Domain: Positive}, {Name: "scale", Domain: Positive}},
	support: positiveLine(),
	logPDF: func(x float64, p []float64) float64 {
		if x == 0 {
			return math.Log(p[0]) - math.Log(p[1]) + special.XLogY(p[0]-1, 0)
		}
		return unitLogistic.logPDF(p[0]*logRatio(x, p[1])) + math.Log(p[0]) - math.Log(x)
	},
	score: func(x float64, p []float64, _ uint64, d []float64) {
		t := logRatio(x, p[1])
		slope := unitLogistic.score(p[0] * t)
		d[0], d[1], d[2] = (p[0]*slope-1)/x, 1/p[0]+t*slope, -p[0]*slope/p[1]
		if x == 0 { // the density is finite here only if the shape is 1
			d[0] = -2 / p[1]
		}
	},
	logTail: func(x float64, p []float64, upper bool) float64 {
		return unitLogistic.logCDF(mirrored(p[0]*logRatio(x, p[1]), upper))
	},
	hazard: func(x float64, p []float64, upper bool, logTail float64) float64 {
		return unitLogistic.hazard(mirrored(p[0]*logRatio(x, p[1]), upper), logTail) * p[0] / x
	},
	invert: func(logTail float64, p []float64, upper bool) float64 {
		return p[1] * math.Exp(mirrored(unitLogistic.invert(logTail), upper)/p[0])
	},
	drift: func(x float64, p []float64, i int) float64 {
		if i == 0 {
			return -x * logRatio(max(x, leastDraw), p[1]) / p[0]
		}
		return x / p[1]
	},
	draw: func(r *rng.Stream, p []float64) float64 {
		return positiveDraw(p[1] * math.Exp(unitLogistic.draw(r)/p[0]))
	},
}).family(Traits{moments: logLogisticMoments, SafeShapes: []float64{2 * safeAtZero}})

// logLogisticMoments are infinite unless the shape is above 1, for the mean, or 2, for the variance.
func logLogisticMoments(p []float64) (mean, variance float64) {
	if p[0] <= 1 {
		return math.Inf(1), math.Inf(1)
	}
	b := math.Pi / p[0]
	mean = p[1] * b / math.Sin(b)
	switch {
	case p[0] <= 2:
		return mean, math.Inf(1)
	case b < 1e-3: // tan(b)/b - 1 would cancel
		return mean, mean * mean * b * b * (1 + 0.4*b*b) / 3
	}
	return mean, mean * mean * (math.Tan(b)/b - 1)
}

// logRatio is log(x / scale), even where the ratio would overflow or underflow.
func logRatio(x, scale float64) float64 {
	if ratio := x / scale; ratio >= leastDraw && ratio <= math.MaxFloat64 {
		return math.Log(ratio)
	}
	return math.Log(x) - math.Log(scale)
}

package dist

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/num/special"
)

// Geometric is the number of failures before the first success. With p = 0 there is no such number,
// so every count has probability 0 and a draw is infinite.
var Geometric = (&countLaw{
	name:    "geometric",
	params:  []Param{{Name: "p", Domain: Probability}},
	support: countFromZero(),
	valid:   func(params []float64) bool { return countByProbability.valid(params[0]) },
	logPMF: func(k float64, params []float64) float64 {
		return special.XLogY(1, params[0]) + special.XLog1pY(k, -params[0])
	},
	logTail: func(k float64, params []float64, upper bool) float64 {
		above := (k + 1) * math.Log1p(-params[0])
		if upper {
			return above
		}
		return special.Log1mExp(above)
	},
	pmfPartials: func(k float64, params []float64, _ uint64, d []float64) {
		d[0] = 1/params[0] - countTimes(k, 1/(1-params[0]))
	},
	tailPartials: func(k float64, params []float64, upper bool, value float64, _ uint64, d []float64) {
		if upper {
			d[0] = -(k + 1) / (1 - params[0])
		} else {
			d[0] = (k + 1) * math.Exp(special.XLog1pY(k, -params[0])-value)
		}
	},
	moments: func(params []float64) (mean, variance float64) {
		if p := params[0]; p > 0 {
			return (1 - p) / p, (1 - p) / (p * p)
		}
		return math.NaN(), math.NaN()
	},
	draw: func(r *rng.Stream, params []float64) float64 {
		return math.Floor(r.Exponential() / math.Abs(math.Log1p(-params[0])))
	},
}).family(Traits{AsLikelihood: BetaKernel.of(number(1), argument(0))})

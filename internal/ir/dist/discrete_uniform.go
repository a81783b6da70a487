package dist

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
)

// DiscreteUniform gives equal probability to each whole number from lower to upper.
var DiscreteUniform = (&countLaw{
	name:    "discrete_uniform",
	params:  []Param{{Name: "lower", Domain: Integer}, {Name: "upper", Domain: Integer}},
	support: Support{Lower: []Bound{{From: ParamValue}}, Upper: []Bound{{From: ParamValue, Param: 1}}},
	valid: func(params []float64) bool {
		return countWhole(params[0]) && countWhole(params[1]) && countPositive(discreteUniformSize(params))
	},
	logPMF: func(_ float64, params []float64) float64 { return 0 - math.Log(discreteUniformSize(params)) },
	logTail: func(k float64, params []float64, upper bool) float64 {
		inside, outside := k-params[0]+1, params[1]-k
		if upper {
			inside, outside = outside, inside
		}
		return -math.Log1p(outside / inside)
	},
	moments: func(params []float64) (mean, variance float64) {
		width := params[1] - params[0]
		return params[0]/2 + params[1]/2, width * (width + 2) / 12
	},
	draw: func(r *rng.Stream, params []float64) float64 {
		size := discreteUniformSize(params)
		if size > countExactDraws {
			return min(params[0]+math.Floor(size*r.Uniform()), params[1])
		}
		return params[0] + float64(r.Uint64N(uint64(size)))
	},
}).family(Traits{Constant: true})

func discreteUniformSize(params []float64) float64 { return params[1] - params[0] + 1 }

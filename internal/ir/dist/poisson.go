package dist

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/dist/quick"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/special"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// The Poisson families, by the mean and by its log.
var (
	Poisson = poissonFamily(countMean{}, Traits{
		Linked: PoissonLog, Centre: number(0),
		AsPrior: PoissonKernel.of(argument(1)), AsLikelihood: GammaKernel.of(argument(0), number(1)),
	})
	PoissonLog = poissonFamily(countMean{logged: true}, Traits{
		Link: Log, AsPrior: PoissonKernel.of(formula(ops.Exp, argument(1))),
	}).vectorized(func(f quick.Functions) {
		quick.PoissonLog(f, func(k, logMean float64) float64 { return poissonLogPMF(countMean{logged: true}, k, logMean) })
	})
)

const (
	// countInversionBelow is the mean below which adding up probabilities is the fastest way to draw.
	countInversionBelow = 10
	// countExactDraws is the mean above which a count differs from a normal by less than its own rounding.
	countExactDraws = 0x1p53
)

func poissonFamily(link countMean, traits Traits) *Family {
	traits.Response, traits.Fused = Events, FusedPoisson
	law := countLaw{
		name:    "poisson",
		params:  []Param{link.param()},
		support: countFromZero(),
		valid:   func(params []float64) bool { return link.valid(params[0]) },
		logPMF:  func(k float64, params []float64) float64 { return poissonLogPMF(link, k, params[0]) },
		logTail: func(k float64, params []float64, upper bool) float64 {
			switch mean := link.value(params[0]); {
			case !upper:
				return special.LogGammaQ(k+1, mean)
			case mean < countUnderflow:
				return poissonLogPMF(link, k+1, params[0])
			default:
				return special.LogGammaP(k+1, mean)
			}
		},
		pmfPartials: func(k float64, params []float64, _ uint64, d []float64) {
			if link.logged {
				d[0] = k - math.Exp(params[0])
			} else {
				d[0] = countTimes(k, 1/params[0]) - 1
			}
		},
		tailPartials: func(k float64, params []float64, upper bool, value float64, _ uint64, d []float64) {
			d[0] = countTailSlope(poissonLogPMF(link, k, params[0])+link.logRise(params[0]), value, upper)
		},
		moments: func(params []float64) (mean, variance float64) { return link.value(params[0]), link.value(params[0]) },
		draw:    func(r *rng.Stream, params []float64) float64 { return poissonDraw(r, link.value(params[0])) },
	}
	return law.family(traits)
}

func poissonLogPMF(link countMean, k, x float64) float64 {
	if mean := link.value(x); mean > countUnderflow || k == 0 {
		return special.LogPoissonTerm(k, mean)
	}
	return k*link.log(x) - special.Lgamma(k+1)
}

// poissonDraw takes constant expected time.
func poissonDraw(r *rng.Stream, mean float64) float64 {
	switch {
	case !vec.Finite(mean):
		return mean
	case mean > countExactDraws:
		return math.Round(mean + math.Sqrt(mean)*r.Normal())
	case mean >= countInversionBelow:
		return poissonDrawByRejection(r, mean)
	}
	none := math.Exp(-mean)
	for { // rounding can leave a sliver of u unspent, and then the draw starts again
		u := r.Uniform()
		for k, mass := 0.0, none; mass > 0; k++ {
			if u -= mass; u <= 0 {
				return k
			}
			mass *= mean / (k + 1)
		}
	}
}

// poissonDrawByRejection is the transformed rejection method PTRS of Hörmann (1993).
func poissonDrawByRejection(r *rng.Stream, mean float64) float64 {
	b := 0.931 + 2.53*math.Sqrt(mean)
	a := -0.059 + 0.02483*b
	squeeze := 0.9277 - 3.6224/(b-2)
	for {
		u, v := r.Uniform()-0.5, r.Uniform()
		edge := 0.5 - math.Abs(u)
		k := math.Floor((2*a/edge+b)*u + mean + 0.43)
		if k < 0 || (edge < 0.013 && v > edge) {
			continue
		}
		if edge >= 0.07 && v <= squeeze {
			return k
		}
		height := v * (1.1239 + 1.1328/(b-3.4)) / (a/(edge*edge) + b)
		if math.Log(height) <= special.LogPoissonTerm(k, mean) {
			return k
		}
	}
}

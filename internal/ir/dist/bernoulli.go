package dist

import (
	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/dist/quick"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// The Bernoulli families, by the probability of a 1, its log odds, and its normal quantile.
var (
	Bernoulli = bernoulliFamily(countByProbability, Traits{
		Linked: BernoulliLogit, Fused: FusedTrials,
		AsLikelihood: BetaKernel.of(argument(0), formula(ops.Sub, number(1), argument(0))),
	})
	BernoulliLogit  = bernoulliFamily(countByLogit, Traits{Fused: FusedTrials}).vectorized(quick.BernoulliLogit)
	BernoulliProbit = bernoulliFamily(countByProbit, Traits{}).vectorized(quick.BernoulliProbit)
)

func bernoulliFamily(chance countChance, traits Traits) *Family {
	traits.Response, traits.Link = Binary, Link(chance)
	law := countLaw{
		name:    "bernoulli",
		params:  []Param{chance.param()},
		support: Support{Lower: []Bound{{}}, Upper: []Bound{{Value: 1}}},
		valid:   func(params []float64) bool { return chance.valid(params[0]) },
		logPMF:  func(k float64, params []float64) float64 { return chance.logOf(k == 1, params[0]) },
		logTail: func(_ float64, params []float64, upper bool) float64 { return chance.logOf(upper, params[0]) },
		pmfPartials: func(k float64, params []float64, _ uint64, d []float64) {
			d[0] = chance.slopeOf(k == 1, params[0])
		},
		tailPartials: func(_ float64, params []float64, upper bool, _ float64, _ uint64, d []float64) {
			d[0] = chance.slopeOf(upper, params[0])
		},
		moments: func(params []float64) (mean, variance float64) { return chance.moments(1, params[0]) },
		draw: func(r *rng.Stream, params []float64) float64 {
			if p, _ := chance.split(params[0]); r.Uniform() < p {
				return 1
			}
			return 0
		},
	}
	return law.family(traits)
}

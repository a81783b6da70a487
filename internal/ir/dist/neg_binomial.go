package dist

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/dist/quick"
	"github.com/mcl-lang/mcl/internal/num/special"
)

// The negative binomial families, by the mean or its log, and the dispersion.
var (
	NegBinomial    = negBinomialFamily(countMean{}, Traits{Response: Events, Linked: NegBinomialLog})
	NegBinomialLog = negBinomialFamily(countMean{logged: true}, Traits{Response: Events, Link: Log, Fused: FusedNegBinomial})
)

func negBinomialFamily(link countMean, traits Traits) *Family {
	at := func(params []float64) negBinomialTrials { return negBinomialAt(link, params[0], params[1]) }
	law := countLaw{
		name:    "neg_binomial",
		params:  []Param{link.param(), {Name: "dispersion", Domain: Positive}},
		support: countFromZero(),
		valid:   func(params []float64) bool { return link.valid(params[0]) && countPositive(params[1]) },
		logPMF:  func(k float64, params []float64) float64 { return at(params).logPMF(k) },
		logTail: func(k float64, params []float64, upper bool) float64 { return at(params).logTail(k, upper) },
		pmfPartials: func(k float64, params []float64, wanted uint64, d []float64) {
			t := at(params)
			if link.logged {
				d[0] = k*t.q - t.size*t.p
			} else {
				d[0] = t.q * (countTimes(k, 1/t.x) - 1)
			}
			if wanted&2 != 0 {
				d[1] = special.DigammaDifference(t.size, k) - k*t.q/t.size + (t.logQ() + t.p)
			}
		},
		tailPartials: func(k float64, params []float64, upper bool, value float64, wanted uint64, d []float64) {
			t := at(params)
			d[0] = countTailSlope(t.logPMF(k)+math.Log1p(k/t.size)+t.logQ()+link.logRise(t.x), value, upper)
			if wanted&2 != 0 {
				d[1] = countShapeSlope(t.size, func(size float64) float64 {
					return negBinomialAt(link, t.x, size).logTail(k, upper)
				})
			}
		},
		moments: func(params []float64) (mean, variance float64) {
			mean = link.value(params[0])
			return mean, mean * (1 + mean/params[1])
		},
		draw: func(r *rng.Stream, params []float64) float64 {
			return poissonDraw(r, countTimes(r.Gamma(params[1])/params[1], link.value(params[0])))
		},
	}
	return law.family(traits).vectorized(func(f quick.Functions) { quick.NegBinomial(f, link.logged) })
}

// negBinomialTrials is the distribution seen as the successes, each of probability p = 1 - q, before size failures.
type negBinomialTrials struct {
	link          countMean
	x, size, p, q float64
}

func negBinomialAt(link countMean, x, size float64) negBinomialTrials {
	mean := link.value(x)
	return negBinomialTrials{link: link, x: x, size: size, p: 1 / (1 + size/mean), q: 1 / (1 + mean/size)}
}

func (t negBinomialTrials) logOdds() float64 { return t.link.log(t.x) - math.Log(t.size) }

func (t negBinomialTrials) logQ() float64 {
	if t.p < 0.5 {
		return math.Log1p(-t.p)
	}
	return -special.Softplus(t.logOdds())
}

func (t negBinomialTrials) logPMF(k float64) float64 {
	if k == 0 {
		return t.size * t.logQ()
	}
	if min(t.p, t.q) > countUnderflow {
		return special.LogBinomialTerm(k, t.size, t.p, t.q) - math.Log1p(k/t.size)
	}
	return t.size*t.logQ() - k*special.Softplus(-t.logOdds()) - math.Log(k) - special.LogBeta(k, t.size)
}

func (t negBinomialTrials) logTail(k float64, upper bool) float64 {
	switch {
	case t.q < countUnderflow && t.q*k < 1e-17:
		lower := t.size*t.logQ() + special.LogGammaRatio(k+1, t.size) - special.LogGammaRatio(1, t.size)
		if upper {
			return special.Log1mExp(lower)
		}
		return lower
	case !upper:
		return special.LogBetaInc(t.size, k+1, t.q, t.p)
	case t.p < countUnderflow && t.p*t.size < 1e-17:
		return t.logPMF(k + 1)
	}
	return special.LogBetaInc(k+1, t.size, t.p, t.q)
}

package dist

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/special"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// The binomial families, by the probability of success, its log odds, and its normal quantile.
var (
	Binomial = binomialFamily(countByProbability, Traits{
		Linked: BinomialLogit, Fused: FusedTrials,
		AsLikelihood: BetaKernel.of(argument(0), formula(ops.Sub, argument(1), argument(0))),
	})
	BinomialLogit  = binomialFamily(countByLogit, Traits{Fused: FusedTrials})
	BinomialProbit = binomialFamily(countByProbit, Traits{})
)

func binomialFamily(chance countChance, traits Traits) *Family {
	traits.Response, traits.Link = Trials, Link(chance)
	law := countLaw{
		name:    "binomial",
		params:  []Param{{Name: "n", Domain: Count}, chance.param()},
		support: countOfTrials(),
		valid: func(params []float64) bool {
			return params[0] >= 0 && countWhole(params[0]) && chance.valid(params[1])
		},
		logPMF: func(k float64, params []float64) float64 { return binomialLogPMF(chance, k, params[0], params[1]) },
		logTail: func(k float64, params []float64, upper bool) float64 {
			return binomialLogTail(chance, k, params[0], params[1], upper)
		},
		pmfPartials: func(k float64, params []float64, _ uint64, d []float64) {
			n, x := params[0], params[1]
			d[1] = countTimes(k, chance.slopeOf(true, x)) + countTimes(n-k, chance.slopeOf(false, x))
		},
		tailPartials: func(k float64, params []float64, upper bool, value float64, _ uint64, d []float64) {
			n, x := params[0], params[1]
			d[1] = n * countTailSlope(binomialLogPMF(chance, k, n-1, x)+chance.logRise(x), value, upper)
		},
		moments: func(params []float64) (mean, variance float64) { return chance.moments(params[0], params[1]) },
		draw: func(r *rng.Stream, params []float64) float64 {
			p, q := chance.split(params[1])
			return binomialDraw(r, params[0], p, q)
		},
	}
	f := law.family(traits)
	f.LogPDF.QuickForward = binomialForward(chance, law.logPDF)
	return f
}

// binomialForward serves rows that share one chance, whose logs it takes once. Small counts then need only a table.
func binomialForward(chance countChance, general func([]float64) float64) func([]float64, [][]float64, *ops.Scratch) bool {
	return func(out []float64, args [][]float64, s *ops.Scratch) bool {
		const row = 3
		if len(args[2]) != 1 || len(out) < row || !chance.valid(args[2][0]) {
			return false
		}
		x, logs := args[2][0], special.SmallLogFactorials()
		logP, logQ := chance.logOf(true, x), chance.logOf(false, x)
		if !vec.Finite(logP + logQ) {
			return false
		}
		spare, one := s.Pair(len(out))
		successes, trials := ops.Spread(out, args[0]), ops.Spread(spare, args[1])
		for i, k := range successes {
			n := trials[i]
			if j, m := int(k), int(n); float64(j) == k && float64(m) == n && 0 <= j && j <= m && m < len(logs) {
				out[i] = k*logP + (n-k)*logQ + (logs[m] - logs[m-j] - logs[j])
			} else {
				one[0], one[1], one[2] = k, n, x
				out[i] = general(one[:row])
			}
		}
		return true
	}
}

func binomialLogPMF(chance countChance, k, n, x float64) float64 {
	if p, q := chance.split(x); min(p, q) > countUnderflow {
		return special.LogBinomialTerm(k, n-k, p, q)
	}
	return special.LogChoose(n, k) + countTimes(k, chance.logOf(true, x)) + countTimes(n-k, chance.logOf(false, x))
}

func binomialLogTail(chance countChance, k, n, x float64, upper bool) float64 {
	p, q := chance.split(x)
	switch {
	case upper && p < countUnderflow:
		return binomialLogPMF(chance, k+1, n, x)
	case upper:
		return special.LogBetaInc(k+1, n-k, p, q)
	case q < countUnderflow:
		return binomialLogPMF(chance, k, n, x)
	}
	return special.LogBetaInc(n-k, k+1, q, p)
}

// binomialDraw counts the successes in n trials, in constant expected time. It is given q = 1 - p.
func binomialDraw(r *rng.Stream, n, p, q float64) float64 {
	switch mean := n * p; {
	case p > q:
		return n - binomialDraw(r, n, q, p)
	case mean > countExactDraws:
		return math.Round(mean + math.Sqrt(mean*q)*r.Normal())
	case mean >= countInversionBelow:
		return binomialDrawByRejection(r, n, p, q)
	}
	none, odds := math.Exp(n*math.Log1p(-p)), p/q
	for { // rounding can leave a sliver of u unspent, and then the draw starts again
		u := r.Uniform()
		for k, mass := 0.0, none; mass > 0; k++ {
			if u -= mass; u <= 0 {
				return k
			}
			mass *= odds * (n - k) / (k + 1)
		}
	}
}

// binomialDrawByRejection is the transformed rejection method BTRS of Hörmann (1993), for p <= 1/2.
func binomialDrawByRejection(r *rng.Stream, n, p, q float64) float64 {
	sd := math.Sqrt(n * p * q)
	b := 1.15 + 2.53*sd
	a := -0.0873 + 0.0248*b + 0.01*p
	squeeze := 0.92 - 4.2/b
	for {
		u, v := r.Uniform()-0.5, r.Uniform()
		edge := 0.5 - math.Abs(u)
		k := math.Floor((2*a/edge+b)*u + n*p + 0.5)
		if k < 0 || k > n {
			continue
		}
		if edge >= 0.07 && v <= squeeze {
			return k
		}
		mode := math.Floor((n + 1) * p)
		height := v * (2.83 + 5.1/b) * sd / (a/(edge*edge) + b)
		if math.Log(height) <= special.LogBinomialTerm(k, n-k, p, q)-special.LogBinomialTerm(mode, n-mode, p, q) {
			return k
		}
	}
}

package dist

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/dist/quick"
	"github.com/mcl-lang/mcl/internal/num/special"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// BetaBinomial counts the successes in n trials that share one probability, drawn from beta(a, b).
var BetaBinomial = (&countLaw{
	name:    "beta_binomial",
	params:  []Param{{Name: "n", Domain: Count}, {Name: "a", Domain: Positive}, {Name: "b", Domain: Positive}},
	support: countOfTrials(),
	valid: func(params []float64) bool {
		n, a, b := params[0], params[1], params[2]
		return n >= 0 && countWhole(n) && a > 0 && b > 0 && vec.Finite(a+b)
	},
	logPMF: func(k float64, params []float64) float64 {
		return betaBinomialLogPMF(k, params[0]-k, params[1], params[2])
	},
	logTail: func(k float64, params []float64, upper bool) float64 {
		return betaBinomialLogTail(k, params[0], params[1], params[2], upper)
	},
	pmfPartials: func(k float64, params []float64, _ uint64, d []float64) {
		n, a, b := params[0], params[1], params[2]
		shared := special.DigammaDifference(a+b, n)
		d[1], d[2] = special.DigammaDifference(a, k)-shared, special.DigammaDifference(b, n-k)-shared
	},
	tailPartials: func(k float64, params []float64, upper bool, _ float64, wanted uint64, d []float64) {
		n, a, b := params[0], params[1], params[2]
		if wanted&2 != 0 {
			d[1] = countShapeSlope(a, func(a float64) float64 { return betaBinomialLogTail(k, n, a, b, upper) })
		}
		if wanted&4 != 0 {
			d[2] = countShapeSlope(b, func(b float64) float64 { return betaBinomialLogTail(k, n, a, b, upper) })
		}
	},
	moments: func(params []float64) (mean, variance float64) {
		n, weight := params[0], params[1]+params[2]
		mean = n * (params[1] / weight)
		return mean, mean * (params[2] / weight) * (weight + n) / (weight + 1)
	},
	draw: func(r *rng.Stream, params []float64) float64 {
		n, a, b := params[0], params[1], params[2]
		logit := r.LogGamma(a) - r.LogGamma(b)
		if math.IsNaN(logit) { // shapes so tiny that both logs overflow: the probability is 0 or 1
			return n * binomialDraw(r, 1, a/(a+b), b/(a+b))
		}
		p, q := countByLogit.split(logit)
		return binomialDraw(r, n, p, q)
	},
}).family(Traits{}).vectorized(quick.BetaBinomial)

// betaBinomialMaxSum is the number of terms beyond which an integral is faster than their sum.
const betaBinomialMaxSum = 5000

func betaBinomialLogPMF(successes, failures, a, b float64) float64 {
	n := successes + failures
	p, q := (a+successes)/(a+b+n), (b+failures)/(a+b+n)
	underflows := min(p, q) < leastDraw
	if underflows && n > a+b {
		ways := func(k, shape float64) float64 { return special.LogGammaRatio(k+1, shape) - special.XLogY(1, k+shape) }
		return ways(successes, a) + ways(failures, b) - ways(n, a+b) - special.LogBeta(a, b)
	}
	if n < 200 || underflows {
		return special.LogChoose(n, successes) + special.LogGammaRatio(a, successes) +
			special.LogGammaRatio(b, failures) - special.LogGammaRatio(a+b, n)
	}
	// Likelihood times prior over posterior holds at any p, and at the posterior mean nothing large cancels.
	return special.LogBinomialTerm(successes, failures, p, q) +
		betaBinomialLogitDensity(a, b, p, q) - betaBinomialLogitDensity(a+successes, b+failures, p, q)
}

// betaBinomialLogitDensity is the log density of the logit of a beta(a, b), at the logit of p = 1 - q.
func betaBinomialLogitDensity(a, b, p, q float64) float64 {
	return special.LogBinomialTerm(a, b, p, q) + math.Log(min(a, b)) + math.Log(max(a, b)/(a+b))
}

func betaBinomialLogTail(k, n, a, b float64, upper bool) float64 {
	inside, outside := k+1, n-k
	if outside < inside { // the shorter side costs less, and serves for both unless it holds nearly everything
		inside, outside, a, b, upper = outside, inside, b, a, !upper
	}
	if tail := betaBinomialLogLowest(inside, outside, a, b); tail < -0.01 {
		return tailOrRest(tail, !upper)
	}
	return tailOrRest(betaBinomialLogLowest(outside, inside, b, a), upper)
}

// betaBinomialLogLowest is the log probability of the lowest inside values, of inside + outside in all.
func betaBinomialLogLowest(inside, outside, a, b float64) float64 {
	if inside > betaBinomialMaxSum {
		return betaBinomialLogBelow(a, b, inside, outside)
	}
	// Horner's rule on the ratios of neighbouring terms gives the sum over its last term, as sum * exp(shift).
	n := inside + outside - 1
	sum, one, shift := 1.0, 1.0, 0.0
	for k := 1.0; k < inside; k++ {
		sum = one + sum*(k/(n-k+1))*((b+(n-k))/(a+(k-1)))
		if sum > 1e50 {
			sum, one, shift = 1, one/sum, shift+math.Log(sum)
		}
	}
	return betaBinomialLogPMF(inside-1, outside, a, b) + shift + math.Log(sum)
}

// betaBinomialLogBelow is the log probability that a beta(a, b) is below an independent beta(c, d),
// which stands for an order statistic of the uniform numbers that decide the trials.
func betaBinomialLogBelow(a, b, c, d float64) float64 {
	if 1/a+1/b < 1/c+1/d { // integrate over the narrower, against which the other's cdf is smooth
		a, b, c, d = d, c, b, a
	}
	width := math.Sqrt(1/c + 1/d)
	if width < 1e-6 { // so narrow that it may count as a point, where the integral would lose digits
		p, q := c/(c+d), d/(c+d)
		below := special.LogBetaInc(a, b, p, q)
		if width < 1e-12 || width*math.Exp(betaBinomialLogitDensity(a, b, p, q)-below) < 1e-6 {
			return below
		}
	}
	return countLogIntegral(math.Log(c)-math.Log(d), width, func(logit float64) float64 {
		p, q := countByLogit.split(logit)
		return betaBinomialLogitDensity(c, d, p, q) + special.LogBetaInc(a, b, p, q)
	})
}

// countLogIntegral is the log of the integral of exp(f), for a smooth concave f with a peak of about the given width.
func countLogIntegral(start, width float64, f func(float64) float64) float64 {
	const maxSteps = 4000
	step := min(width/4, 0.2)
	peak, top := start, f(start)
	for stride, i := step, 0; stride >= step && i < maxSteps; i++ {
		if right := f(peak + stride); right > top {
			peak, top, stride = peak+stride, right, 2*stride
		} else if left := f(peak - stride); left > top {
			peak, top, stride = peak-stride, left, 2*stride
		} else {
			stride /= 2
		}
	}
	sum := 1.0 // the trapezoid rule converges geometrically for such a function
	for _, h := range [...]float64{step, -step} {
		for i, term := 1.0, 1.0; term > 1e-17 && i < maxSteps; i++ {
			term = math.Exp(f(peak+i*h) - top)
			sum += term
		}
	}
	return top + math.Log(sum*step)
}

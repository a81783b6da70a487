package dist

import (
	"math"

	"github.com/mcl-lang/mcl/internal/num/special"
)

// Moments gives the mean and variance of a scalar family. Either may be +Inf. ok is false if the mean is
// undefined, if the parameters are invalid, and for a truncated family.
func (f *Family) Moments(params []float64) (mean, variance float64, ok bool) {
	if f.Joint != nil || f.Base != nil {
		return 0, 0, false
	}
	for i, param := range f.Params {
		if !param.Domain.admits(params[i]) {
			return 0, 0, false
		}
	}
	if low, high := f.Support.scalarEnds(params); low > high || low == high && !f.Discrete {
		return 0, 0, false
	}
	if f.Discrete {
		mean, variance = f.discreteMoments(params)
	} else {
		mean, variance = f.continuousMoments(params)
	}
	return mean, variance, !math.IsNaN(mean) && !math.IsNaN(variance)
}

func (f *Family) continuousMoments(p []float64) (mean, variance float64) {
	const eulerGamma = 0.57721566490153286060651209008240
	// over is a ratio that is infinite once its denominator reaches zero.
	over := func(a, b float64) float64 { return a / max(b, 0) }
	switch f {
	case Normal:
		return p[0], p[1] * p[1]
	case HalfNormal:
		return p[0] * math.Sqrt(2/math.Pi), p[0] * p[0] * (1 - 2/math.Pi)
	case HalfCauchy:
		return math.Inf(1), math.Inf(1)
	case LogNormal:
		mean = math.Exp(p[0] + p[1]*p[1]/2)
		return mean, mean * mean * math.Expm1(p[1]*p[1])
	case StudentT:
		if p[0] > 1 {
			return p[1], p[2] * p[2] * over(p[0], p[0]-2)
		}
	case Laplace:
		return p[0], 2 * p[1] * p[1]
	case Logistic:
		return p[0], p[1] * p[1] * math.Pi * math.Pi / 3
	case Gumbel:
		return p[0] + eulerGamma*p[1], p[1] * p[1] * math.Pi * math.Pi / 6
	case Uniform:
		return (p[0] + p[1]) / 2, (p[1] - p[0]) * (p[1] - p[0]) / 12
	case Beta:
		n := p[0] + p[1]
		return p[0] / n, p[0] / n * (p[1] / n) / (n + 1)
	case ChiSquare:
		return p[0], 2 * p[0]
	case InvGamma:
		mean = over(p[1], p[0]-1)
		return mean, over(mean*mean, p[0]-2)
	case Weibull:
		first := special.Lgamma(1 + 1/p[0])
		mean = p[1] * math.Exp(first)
		return mean, mean * mean * math.Expm1(special.Lgamma(1+2/p[0])-2*first)
	case Pareto:
		mean = over(p[0]*p[1], p[1]-1)
		return mean, over(mean*mean, p[1]*(p[1]-2))
	case Exponential:
		return 1 / p[0], 1 / (p[0] * p[0])
	case Gamma:
		return p[0] / p[1], p[0] / p[1] / p[1]
	}
	return math.NaN(), math.NaN()
}

func (f *Family) discreteMoments(p []float64) (mean, variance float64) {
	trials := func(n, success, failure float64) (float64, float64) { return n * success, n * success * failure }
	phi := func(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }
	switch f {
	case Bernoulli:
		return trials(1, p[0], 1-p[0])
	case BernoulliLogit:
		return trials(1, special.InvLogit(p[0]), special.InvLogit(-p[0]))
	case BernoulliProbit:
		return trials(1, phi(p[0]), phi(-p[0]))
	case Binomial:
		return trials(p[0], p[1], 1-p[1])
	case BinomialLogit:
		return trials(p[0], special.InvLogit(p[1]), special.InvLogit(-p[1]))
	case BinomialProbit:
		return trials(p[0], phi(p[1]), phi(-p[1]))
	case Poisson:
		return p[0], p[0]
	case PoissonLog:
		return math.Exp(p[0]), math.Exp(p[0])
	case NegBinomial:
		return p[0], p[0] * (1 + p[0]/p[1])
	case NegBinomialLog:
		mean = math.Exp(p[0])
		return mean, mean * (1 + mean/p[1])
	case Geometric:
		if p[0] > 0 {
			return (1 - p[0]) / p[0], (1 - p[0]) / (p[0] * p[0])
		}
	case DiscreteUniform:
		return (p[0] + p[1]) / 2, (p[1] - p[0]) * (p[1] - p[0] + 2) / 12
	case BetaBinomial:
		weight := p[1] + p[2]
		mean, variance = trials(p[0], p[1]/weight, p[2]/weight)
		return mean, variance * (weight + p[0]) / (weight + 1)
	}
	return math.NaN(), math.NaN()
}

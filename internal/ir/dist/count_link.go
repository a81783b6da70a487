package dist

import (
	"math"

	"github.com/mcl-lang/mcl/internal/num/special"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// countUnderflow is the probability or mean below which only its log can be trusted.
const countUnderflow = 1e-290

// countChance is a way to give the probability of success by one parameter. An infinite link takes its limit.
type countChance Link

const (
	countByProbability = countChance(Identity)
	countByLogit       = countChance(Logit)
	countByProbit      = countChance(Probit)
)

func (c countChance) param() Param {
	switch c {
	case countByLogit:
		return Param{Name: "logit", Domain: Extended}
	case countByProbit:
		return Param{Name: "probit", Domain: Extended}
	default:
		return Param{Name: "p", Domain: Probability}
	}
}

func (c countChance) valid(x float64) bool {
	if c == countByProbability {
		return x >= 0 && x <= 1
	}
	return !math.IsNaN(x)
}

// split gives the probabilities of success and of failure, each to full precision.
func (c countChance) split(x float64) (p, q float64) {
	var rare float64
	switch c {
	case countByLogit:
		rare = special.InvLogit(-math.Abs(x))
	case countByProbit:
		rare = 0.5 * math.Erfc(math.Abs(x)/math.Sqrt2)
	default:
		return x, 1 - x
	}
	if x < 0 {
		return rare, 1 - rare
	}
	return 1 - rare, rare
}

// moments are those of the successes in n trials.
func (c countChance) moments(n, x float64) (mean, variance float64) {
	p, q := x, 1-x
	switch c {
	case countByLogit:
		p, q = special.InvLogit(x), special.InvLogit(-x)
	case countByProbit:
		p, q = math.Erfc(-x/math.Sqrt2)/2, math.Erfc(x/math.Sqrt2)/2
	}
	return n * p, n * p * q
}

// logOf is the log probability of a success or of a failure.
func (c countChance) logOf(success bool, x float64) float64 {
	if !success {
		x = -x
	}
	switch {
	case c == countByLogit:
		return -special.Softplus(-x)
	case c == countByProbit:
		return special.NormalLogCDF(x)
	case success:
		return special.XLogY(1, x)
	}
	return math.Log1p(x)
}

// slopeOf is the derivative of logOf.
func (c countChance) slopeOf(success bool, x float64) float64 {
	sign := -1.0
	if success {
		sign = 1
	}
	switch {
	case c == countByLogit:
		return sign * special.InvLogit(-sign*x)
	case c == countByProbit:
		return sign / special.MillsRatio(-sign*x)
	case success:
		return 1 / x
	}
	return -1 / (1 - x)
}

// logRise is the log of the derivative of the probability of success.
func (c countChance) logRise(x float64) float64 {
	switch c {
	case countByLogit:
		return -special.Softplus(x) - special.Softplus(-x)
	case countByProbit:
		return -0.5 * (x*x + math.Log(2*math.Pi))
	default:
		return 0
	}
}

// countMean is a way to give a mean by one parameter: as itself, or as its log.
type countMean struct{ logged bool }

func (c countMean) param() Param {
	if c.logged {
		return Param{Name: "log", Domain: Extended}
	}
	return Param{Name: "mean", Domain: NonNegative}
}

func (c countMean) valid(x float64) bool {
	if c.logged {
		return !math.IsNaN(x)
	}
	return x >= 0 && vec.Finite(x)
}

func (c countMean) value(x float64) float64 {
	if c.logged {
		return math.Exp(x)
	}
	return x
}

func (c countMean) log(x float64) float64 {
	if c.logged {
		return x
	}
	return special.XLogY(1, x)
}

// logRise is the log of the derivative of the mean.
func (c countMean) logRise(x float64) float64 {
	if c.logged {
		return x
	}
	return 0
}

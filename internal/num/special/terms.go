package special

import (
	"math"
	"sync"
)

// The terms here take the saddle-point form of Loader (2000), "Fast and accurate computation of
// binomial probabilities", in which nothing large cancels.

// Whole counts below this take their factorials from a table, whose entries are small enough to keep 12 decimal places.
const smallFactorials = 512

var logFactorials = sync.OnceValue(func() *[smallFactorials]float64 {
	var logs [smallFactorials]float64
	for k := range logs {
		logs[k] = Lgamma(float64(k + 1))
	}
	return &logs
})

// SmallLogFactorials has log(k!) for the first few hundred k. The caller may not change it.
func SmallLogFactorials() []float64 { return logFactorials()[:] }

// deviance is k log(k / mean) + mean - k, for positive k.
func deviance(k, mean float64) float64 {
	v := (k/2 - mean/2) / (k/2 + mean/2)
	if !(math.Abs(v) < 0.1) {
		if ratio := k / mean; ratio > 1e-300 && ratio < 1e300 {
			return k*math.Log(ratio) + (mean - k)
		}
		return k*(log(k)-log(mean)) + (mean - k)
	}
	s := v * v
	return v * ((k - mean) + k*s*2*polynomial(s, 1./3, 1./5, 1./7, 1./9, 1./11, 1./13, 1./15, 1./17))
}

// LogPoissonTerm is log(mean^k exp(-mean) / Γ(k + 1)), for real k >= 0 and mean >= 0.
func LogPoissonTerm(k, mean float64) float64 {
	switch {
	case !(k >= 0 && mean >= 0):
		return math.NaN()
	case math.IsInf(mean, 1) || math.IsInf(k, 1):
		return math.Inf(-1)
	case k < smallFactorials && k == math.Floor(k):
		return XLogY(k, mean) - mean - logFactorials()[int(k)]
	case k < stirlingFrom:
		return XLogY(k, mean) - mean - Lgamma(k+1)
	}
	return -deviance(k, mean) - stirlingError(k) - 0.5*math.Log(k) - logSqrt2Pi
}

// LogBinomialTerm is log(p^a q^b Γ(a + b + 1) / (Γ(a + 1) Γ(b + 1))), for real a, b >= 0 and q = 1 - p.
func LogBinomialTerm(a, b, p, q float64) float64 {
	if !(a >= 0 && b >= 0 && p >= 0 && q >= 0) {
		return math.NaN()
	}
	if a > b {
		a, b, p, q = b, a, q, p
	}
	if whole := int(min(a+b, smallFactorials)); whole < smallFactorials && a+b == float64(whole) && a == math.Floor(a) {
		logs := logFactorials()
		return xLogP(a, p, q) + xLogP(b, q, p) + (logs[whole] - logs[whole-int(a)] - logs[int(a)])
	}
	if a < stirlingFrom {
		return xLogP(a, p, q) + xLogP(b, q, p) + LogGammaRatio(b+1, a) - Lgamma(a+1)
	}
	n := a + b
	correction := stirlingError(n) - stirlingError(a) - stirlingError(b)
	return correction - deviance(a, n*p) - deviance(b, n*q) - 0.5*math.Log(b/n*a) - logSqrt2Pi
}

// xLogP is x log(p), taken from whichever of p and q = 1 - p holds more digits.
func xLogP(x, p, q float64) float64 {
	if p > 0.5 {
		return XLog1pY(x, -q)
	}
	return XLogY(x, p)
}

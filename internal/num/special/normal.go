package special

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// millsSeriesFrom is where the asymptotic series of the Mills ratio reaches full precision.
const millsSeriesFrom = 30

// NormalLogCDF is the log of the standard normal cdf.
func NormalLogCDF(z float64) float64 {
	switch {
	case z > 0:
		return math.Log1p(-0.5 * math.Erfc(z/math.Sqrt2))
	case z > -millsSeriesFrom:
		return math.Log(0.5 * math.Erfc(-z/math.Sqrt2))
	}
	return -0.5*z*z - logSqrt2Pi + math.Log(MillsRatio(-z))
}

// MillsRatio is the standard normal probability above z, divided by the density at z.
// The derivative of NormalLogCDF(z) is 1 / MillsRatio(-z).
func MillsRatio(z float64) float64 {
	if z < millsSeriesFrom {
		return 0.5 * math.Erfc(z/math.Sqrt2) * math.Exp(0.5*z*z+logSqrt2Pi)
	}
	return polynomial(1/(z*z), 1, -1, 3, -15, 105, -945, 10395, -135135) / z
}

// NormalQuantile is the inverse of the standard normal cdf.
func NormalQuantile(p float64) float64 {
	switch {
	case !(p >= 0 && p <= 1):
		return math.NaN()
	case p < 1e-300:
		return NormalQuantileLog(log(p))
	}
	return mathext.NormalQuantile(p)
}

// NormalQuantileLog is the inverse of NormalLogCDF.
func NormalQuantileLog(logp float64) float64 {
	switch {
	case !(logp <= 0):
		return math.NaN()
	case logp > -math.Ln2:
		return -NormalQuantile(-math.Expm1(logp))
	case logp > -600:
		return mathext.NormalQuantile(math.Exp(logp))
	}
	z := -math.Sqrt2 * math.Sqrt(-logp)
	if logp < -1e18 {
		return z
	}
	for range 4 { // Newton's method, from a start that is within half a percent
		z -= (NormalLogCDF(z) - logp) * MillsRatio(-z)
	}
	return z
}

// Package special holds the special functions behind log densities and log cdfs.
//
// Each keeps its digits in the far tails and at huge parameters, and gives NaN outside its domain.
package special

import "math"

const (
	logSqrt2Pi = 0.918938533204672741780329736406
	epsilon    = 0x1p-53
)

// Log1mExp is log(1 - exp(x)), for x <= 0.
func Log1mExp(x float64) float64 {
	if x > -math.Ln2 {
		return log(-math.Expm1(x))
	}
	return math.Log1p(-math.Exp(x))
}

// LogAddExp is log(exp(a) + exp(b)).
func LogAddExp(a, b float64) float64 {
	if a == b {
		return a + math.Ln2
	}
	return max(a, b) + math.Log1p(math.Exp(-math.Abs(a-b)))
}

// LogSubExp is log(exp(a) - exp(b)), for a >= b.
func LogSubExp(a, b float64) float64 {
	if math.IsInf(b, -1) {
		return a
	}
	return a + Log1mExp(b-a)
}

// Softplus is log(1 + exp(x)).
func Softplus(x float64) float64 {
	return max(x, 0) + math.Log1p(math.Exp(-math.Abs(x)))
}

// InvLogit is 1 / (1 + exp(-x)).
func InvLogit(x float64) float64 {
	if x >= 0 {
		return 1 / (1 + math.Exp(-x))
	}
	e := math.Exp(x)
	return e / (1 + e)
}

// XLogY is x * log(y), and 0 if x and y are both 0.
func XLogY(x, y float64) float64 {
	if x == 0 && y >= 0 {
		return 0
	}
	return x * log(y)
}

// XLog1pY is x * log(1 + y), and 0 if x is 0 and y is -1.
func XLog1pY(x, y float64) float64 {
	if x == 0 && y >= -1 {
		return 0
	}
	return x * math.Log1p(y)
}

// log is math.Log, made right for subnormal numbers on every architecture.
func log(x float64) float64 {
	if x < 0x1p-1022 {
		return math.Log(x*0x1p54) - 54*math.Ln2
	}
	return math.Log(x)
}

// polynomial evaluates c[0] + c[1] x + c[2] x² + ….
func polynomial(x float64, c ...float64) float64 {
	sum := 0.0
	for i := len(c) - 1; i >= 0; i-- {
		sum = sum*x + c[i]
	}
	return sum
}

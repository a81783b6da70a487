package special

import "math"

// stirlingFrom is where the asymptotic series of the gamma function reach full precision.
const stirlingFrom = 10

// stirlingSeries holds the coefficients of 1/x, 1/x³, … in stirlingError.
var stirlingSeries = [...]float64{1. / 12, -1. / 360, 1. / 1260, -1. / 1680, 1. / 1188, -691. / 360360, 1. / 156, -3617. / 122400}

// digammaSeries holds the coefficients of 1/x², 1/x⁴, … in digammaDeficit.
var digammaSeries = [...]float64{1. / 12, -1. / 120, 1. / 252, -1. / 240, 1. / 132, -691. / 32760, 1. / 12}

// Lgamma is the log of the absolute value of the gamma function.
func Lgamma(x float64) float64 {
	if x > 0 && x < 0x1p-70 {
		return -log(x)
	}
	value, _ := math.Lgamma(x)
	return value
}

// Digamma is the derivative of Lgamma. It is NaN at the poles 0, -1, -2, ….
func Digamma(x float64) float64 {
	if x <= 0 {
		if x == math.Floor(x) {
			return math.NaN()
		}
		return Digamma(1-x) - math.Pi/math.Tan(math.Pi*(x-math.Round(x)))
	}
	shift := 0.0
	for ; x < stirlingFrom; x++ {
		shift += 1 / x
	}
	return math.Log(x) - digammaDeficit(x) - shift
}

// digammaDeficit is log(x) - Digamma(x), for x >= stirlingFrom.
func digammaDeficit(x float64) float64 {
	r := 1 / (x * x)
	return 0.5/x + r*polynomial(r, digammaSeries[:]...)
}

// DigammaDifference is Digamma(x + h) - Digamma(x), for positive x and x + h. It keeps its digits for huge x.
func DigammaDifference(x, h float64) float64 {
	y := x + h
	if !(x > 0 && y > 0) {
		return math.NaN()
	}
	shift := 0.0
	for ; min(x, y) < stirlingFrom; x, y = x+1, y+1 {
		shift += h / y / x
	}
	// quotient is (v^n - u^n) / (v - u), for n = 2, 4, 6, ….
	u, v := 1/x, 1/y
	sum, quotient, power := 0.5, u+v, u*u
	for _, c := range digammaSeries {
		sum += c * quotient
		quotient = v*v*quotient + power*(u+v)
		power *= u * u
	}
	return shift + logRatio(x, y, h) + h/y/x*sum
}

// logRatio is log(y / x), given also h = y - x.
func logRatio(x, y, h float64) float64 {
	if h < -x/2 {
		return math.Log(y / x)
	}
	return math.Log1p(h / x)
}

// stirlingError is Lgamma(x) less Stirling's approximation to it.
func stirlingError(x float64) float64 {
	if x < stirlingFrom {
		return Lgamma(x) - (x-0.5)*log(x) + x - logSqrt2Pi
	}
	return polynomial(1/(x*x), stirlingSeries[:]...) / x
}

// LogGammaRatio is Lgamma(x + h) - Lgamma(x), for positive x and x + h.
// It keeps its digits for huge x and for tiny h.
func LogGammaRatio(x, h float64) float64 {
	y := x + h
	switch {
	case !(x > 0 && y > 0):
		return math.NaN()
	case h == 0:
		return 0
	case math.IsInf(y, 1):
		return h * y
	case min(x, y) < stirlingFrom && math.Abs(h) > min(x, 1)/8:
		return Lgamma(y) - Lgamma(x)
	}
	shift := 0.0
	for ; min(x, y) < stirlingFrom; x, y = x+1, y+1 {
		shift += math.Log1p(h / x)
	}
	return (x-0.5)*logRatio(x, y, h) + h*(math.Log(y)-1) + stirlingErrorChange(x, y, h) - shift
}

// stirlingErrorChange is stirlingError(y) - stirlingError(x), without cancellation when h = y - x is small.
func stirlingErrorChange(x, y, h float64) float64 {
	u, v := 1/x, 1/y
	// quotient is (v^n - u^n) / (v - u), for n = 1, 3, 5, ….
	sum, quotient, power := 0.0, 1.0, u
	for _, c := range stirlingSeries {
		sum += c * quotient
		quotient = v*v*quotient + power*(u+v)
		power *= u * u
	}
	return -h * u * v * sum
}

// LogBeta is the log of the beta function, for positive a and b.
func LogBeta(a, b float64) float64 {
	a, b = min(a, b), max(a, b)
	switch {
	case !(a > 0):
		return math.NaN()
	case math.IsInf(b, 1):
		return math.Inf(-1)
	case a < stirlingFrom:
		return Lgamma(a) - LogGammaRatio(b, a)
	}
	correction := stirlingError(a) + stirlingError(b) - stirlingError(a+b)
	return logSqrt2Pi - 0.5*math.Log(b) - (a-0.5)*math.Log1p(b/a) - b*math.Log1p(a/b) + correction
}

// LogChoose is the log of the binomial coefficient, for n >= 0. It is -Inf if k is below 0 or above n.
func LogChoose(n, k float64) float64 {
	switch {
	case !(n >= 0) || math.IsNaN(k):
		return math.NaN()
	case k < 0 || k > n:
		return math.Inf(-1)
	case k == 0 || k == n:
		return 0
	}
	return -math.Log1p(n) - LogBeta(n-k+1, k+1)
}

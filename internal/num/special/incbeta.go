package special

import "math"

// LogBetaInc is the log of the regularised incomplete beta function, for positive finite a and b.
// The caller gives 1 - x as well, so that neither end loses digits.
// The upper tail is LogBetaInc(b, a, oneMinusX, x).
func LogBetaInc(a, b, x, oneMinusX float64) float64 {
	y := oneMinusX
	switch {
	case !(a > 0 && b > 0 && x >= 0 && y >= 0 && x <= 1 && y <= 1) || math.IsInf(a+b, 1):
		return math.NaN()
	case x == 0:
		return math.Inf(-1)
	case y == 0:
		return 0
	case x*(b+1) > y*(a+1):
		return Log1mExp(logBetaLowerTail(b, a, y, x))
	}
	return logBetaLowerTail(a, b, x, y)
}

// logBetaLowerTail is LogBetaInc for x <= (a + 1) / (a + b + 2).
func logBetaLowerTail(a, b, x, y float64) float64 {
	if a < 0.1 {
		return logBetaSmallShape(a, b, x)
	}
	shortfall := a*y - b*x
	spread := b / (a + b) * a
	if spread > 1e6 && shortfall < 5*math.Sqrt(spread) {
		return logBetaCentral(a/(a+b), b/(a+b), spread, -shortfall)
	}
	// The continued fraction of DiDonato and Morris (1992), in which nothing cancels when a is huge.
	first := a / (a + 1) * (shortfall + 1)
	fraction := continuedFraction(1, func(m float64) (float64, float64) {
		s := a + 2*m - 1
		t := m * ((b - m) * x / s) / first
		return t * ((a + m - 1) / s) * ((a + b + m - 1) * x / first), m/first + t + (a+m)/(s+2)*(shortfall+1+m*(1+y))/first
	})
	return LogBinomialTerm(a, b, x, y) + log(spread) - math.Log(first) - math.Log(fraction)
}

// logBetaSmallShape sums the power series in x, and keeps the relative precision of a log that is nearly 0.
func logBetaSmallShape(a, b, x float64) float64 {
	sum, term := 0.0, 1.0
	for n := 1.0; n < maxTerms && math.Abs(term) > epsilon; n++ {
		term *= (n - b) * x / n
		sum += term / (a + n)
	}
	return a*log(x) + LogGammaRatio(b, a) - LogGammaRatio(1, a) + math.Log1p(a*sum)
}

// logBetaCentral is the saddle-point formula of Lugannani and Rice (1980), near the mean p = 1 - q of a
// beta with huge shapes. Here spread is (a + b) p q and excess is (a + b) (x - p).
func logBetaCentral(p, q, spread, excess float64) float64 {
	// The signed root of the deviance is u sqrt(1 + t slope). As a series it has no pole at the mean.
	u, t := excess/math.Sqrt(spread), excess/spread
	slope, powerP, powerQ, powerT := 0.0, p, -q, 1.0
	for k := 3.0; k < 11; k++ {
		powerP, powerQ = powerP*p, -powerQ*q
		slope += 2 / k * powerT * (powerP - powerQ)
		powerT *= t
	}
	root := math.Sqrt(1 + t*slope)
	w := u * root
	correction := -slope / (math.Sqrt(spread) * root * (1 + root))
	return NormalLogCDF(w) + math.Log1p(correction/MillsRatio(-w))
}

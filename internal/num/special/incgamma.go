package special

import "math"

// maxTerms bounds every series and continued fraction. Each converges far sooner where it is used.
const maxTerms = 20000

// LogGammaP is the log of the regularised lower incomplete gamma function, for a > 0 and x >= 0.
func LogGammaP(a, x float64) float64 {
	tail, upper := logGammaTail(a, x)
	if upper {
		return Log1mExp(tail)
	}
	return tail
}

// LogGammaQ is the log of the regularised upper incomplete gamma function, for a > 0 and x >= 0.
func LogGammaQ(a, x float64) float64 {
	tail, upper := logGammaTail(a, x)
	if upper {
		return tail
	}
	return Log1mExp(tail)
}

// logGammaTail gives the log of whichever tail can be found without cancellation, and says which.
func logGammaTail(a, x float64) (tail float64, upper bool) {
	switch {
	case !(a > 0 && x >= 0) || math.IsInf(min(a, x), 1):
		return math.NaN(), false
	case x == 0 || math.IsInf(a, 1):
		return math.Inf(-1), false
	case math.IsInf(x, 1):
		return math.Inf(-1), true
	case a > 1e4 && math.Abs(x-a) < 0.1*a:
		return logGammaTailUniform(a, x), x > a
	case x >= a+1:
		return logGammaQFraction(a, x), true
	case a < 0.1:
		return logGammaPSmallShape(a, x), false
	}
	sum, term := 1.0, 1.0
	for n := 1.0; n < maxTerms && term > epsilon*sum; n++ {
		term *= x / (a + n)
		sum += term
	}
	return LogPoissonTerm(a, x) + math.Log(sum), false
}

// logGammaPSmallShape keeps the relative precision of log P where P is nearly 1 (DLMF 8.7.3).
func logGammaPSmallShape(a, x float64) float64 {
	sum, term := 0.0, 1.0
	for n := 1.0; math.Abs(term) > epsilon; n++ {
		term *= -x / n
		sum += term / (a + n)
	}
	return a*log(x) - LogGammaRatio(1, a) + math.Log1p(a*sum)
}

// logGammaQFraction uses Legendre's continued fraction, for x >= a + 1.
func logGammaQFraction(a, x float64) float64 {
	first := x - a + 1
	fraction := continuedFraction(1, func(n float64) (float64, float64) {
		return n * ((a - n) / first) / first, 1 + 2*n/first
	})
	return LogPoissonTerm(a, x) + log(a) - math.Log(first) - math.Log(fraction)
}

// logGammaTailUniform is the tail beyond x on the side away from a, by Temme's expansion (DLMF 8.12).
func logGammaTailUniform(a, x float64) float64 {
	halfSquare := deviance(a, x)
	z, side := math.Sqrt(2*halfSquare), -1.0
	if x > a {
		side = 1
	}
	eta := side * z / math.Sqrt(a)
	c0 := polynomial(eta, -1./3, 1./12, -2./135, 1./864, 1./2835, -139./777600, 1./25515, -571./261273600, -281./151559100)
	c1 := polynomial(eta, -1./540, -1./288, 1./378, -77./77760, 1./4860)
	c2 := polynomial(eta, 25./6048, -139./51840, 1./1296)
	return -halfSquare - logSqrt2Pi + math.Log(MillsRatio(z)+side*(c0+(c1+c2/a)/a)/math.Sqrt(a))
}

// continuedFraction is first + a₁ / (b₁ + a₂ / (b₂ + …)), by Lentz's method, or NaN if it does not converge.
func continuedFraction(first float64, term func(n float64) (a, b float64)) float64 {
	value, c, d := first, first, 0.0
	for n := 1.0; n < maxTerms; n++ {
		a, b := term(n)
		c, d = b+a/c, 1/(b+a*d)
		value *= c * d
		if !(math.Abs(c*d-1) > 4*epsilon) {
			return value
		}
	}
	return math.NaN()
}

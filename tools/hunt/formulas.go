package main

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// The densities here are written from their definitions, and share no code with mcl.

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

func logistic(x float64) float64 { return 1 / (1 + math.Exp(-x)) }
func softplus(x float64) float64 { return max(x, 0) + math.Log1p(math.Exp(-math.Abs(x))) }

func logAdd(a, b float64) float64 {
	if math.IsInf(a, -1) {
		return b
	}
	return max(a, b) + math.Log1p(math.Exp(-math.Abs(a-b)))
}

func logGamma(x float64) float64 {
	value, _ := math.Lgamma(x)
	return value
}

// logRising is log(a (a + 1) … (a + n - 1)), which a difference of log gammas loses for a huge a.
func logRising(a, n float64) float64 {
	if a > 1e7 {
		return n * math.Log(a+(n-1)/2)
	}
	return logGamma(a+n) - logGamma(a)
}

func logNormal(x, mean, sd float64) float64 {
	z := (x - mean) / sd
	return -z*z/2 - math.Log(sd*math.Sqrt(2*math.Pi))
}

func logNormalCDF(z float64) float64 {
	if z < -30 {
		return logNormal(z, 0, 1) - math.Log(-z) + math.Log1p(-1/(z*z))
	}
	return math.Log(math.Erfc(-z/math.Sqrt2) / 2)
}

// times is n log p, and is 0 for no events however impossible they are.
func times(n, logP float64) float64 {
	if n == 0 {
		return 0
	}
	return n * logP
}

// shape is a standardised distribution on the whole line.
type shape struct {
	opening        string // of its call, up to the location
	logPDF, logCDF func(z float64) float64
	quantile       func(p float64) float64
}

func normalShape() shape {
	return shape{"normal(", func(z float64) float64 { return -z*z/2 - math.Log(2*math.Pi)/2 }, logNormalCDF, distuv.UnitNormal.Quantile}
}

func logisticShape() shape {
	return shape{"logistic(", func(z float64) float64 { return -z - 2*softplus(-z) },
		func(z float64) float64 { return -softplus(-z) }, func(p float64) float64 { return math.Log(p / (1 - p)) }}
}

func cauchyShape() shape {
	return shape{"cauchy(", func(z float64) float64 { return -math.Log(math.Pi * (1 + z*z)) },
		func(z float64) float64 { return math.Log(math.Atan2(1, -z) / math.Pi) }, func(p float64) float64 { return math.Tan(math.Pi * (p - 0.5)) }}
}

func laplaceShape() shape {
	return shape{opening: "laplace(", logPDF: func(z float64) float64 { return -math.Abs(z) - math.Ln2 }, quantile: distuv.Laplace{Scale: 1}.Quantile}
}

func gumbelShape() shape {
	return shape{opening: "gumbel(", logPDF: func(z float64) float64 { return -z - math.Exp(-z) }, quantile: distuv.GumbelRight{Beta: 1}.Quantile}
}

func studentShape(df float64) shape {
	constant := logGamma((df+1)/2) - logGamma(df/2) - math.Log(df*math.Pi)/2
	return shape{opening: spell("student_t(%v, ", df), logPDF: func(z float64) float64 { return constant - (df+1)/2*math.Log(1+z*z/df) },
		quantile: distuv.StudentsT{Sigma: 1, Nu: df}.Quantile}
}

func (s shape) of(location, scale string) string { return s.opening + location + ", " + scale + ")" }

func (s shape) logLikelihood(y []float64, location, scale float64) float64 {
	sum := -float64(len(y)) * math.Log(scale)
	for _, v := range y {
		sum += s.logPDF((v - location) / scale)
	}
	return sum
}

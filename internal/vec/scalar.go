package vec

import "math"

// These functions of one number return a NaN argument itself, so that its payload survives.

func exp(x float64) float64 {
	if math.IsNaN(x) {
		return x
	}
	if x > 709 {
		// On amd64, math.Exp overflows a little early.
		return math.Exp(x-1) * math.E
	}
	return math.Exp(x)
}

func log(x float64) float64 {
	if x >= 0x1p-1022 {
		return math.Log(x)
	}
	if math.IsNaN(x) {
		return x
	}
	// On amd64, math.Log is wrong for denormals.
	return math.Log(x*0x1p54) - 54*math.Ln2
}

func log1p(x float64) float64 {
	if math.IsNaN(x) {
		return x
	}
	return math.Log1p(x)
}

func softplus(x float64) float64 {
	if math.IsNaN(x) {
		return x
	}
	return max(x, 0) + math.Log1p(math.Exp(-math.Abs(x)))
}

func invLogit(x float64) float64 {
	if math.IsNaN(x) {
		return x
	}
	e := math.Exp(-math.Abs(x))
	if x < 0 {
		return e / (1 + e)
	}
	return 1 / (1 + e)
}

func logAddExp(x, y float64) float64 {
	switch {
	case math.IsNaN(x):
		return x
	case math.IsNaN(y):
		return y
	case x == y:
		return x + math.Ln2
	}
	return max(x, y) + math.Log1p(math.Exp(-math.Abs(x-y)))
}

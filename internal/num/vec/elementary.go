package vec

import "math"

// These functions are right to within a few units in the last place, and pass a NaN through with its payload.

// Sqrt sets dst[i] = √x[i].
func Sqrt(dst, x []float64) {
	if accelerated {
		sqrtAVX2(dst, x[:len(dst)])
	} else {
		sqrtGo(dst, x)
	}
}

// Exp sets dst[i] = exp(x[i]).
func Exp(dst, x []float64) {
	if accelerated {
		expAVX2(dst, x[:len(dst)])
	} else {
		expGo(dst, x)
	}
}

// Log sets dst[i] = log(x[i]).
func Log(dst, x []float64) {
	if accelerated {
		logAVX2(dst, x[:len(dst)])
	} else {
		logGo(dst, x)
	}
}

// Log1p sets dst[i] = log(1 + x[i]).
func Log1p(dst, x []float64) {
	if accelerated {
		log1pAVX2(dst, x[:len(dst)])
	} else {
		log1pGo(dst, x)
	}
}

// Softplus sets dst[i] = log(1 + exp(x[i])).
func Softplus(dst, x []float64) {
	if accelerated {
		softplusAVX2(dst, x[:len(dst)])
	} else {
		softplusGo(dst, x)
	}
}

// InvLogit sets dst[i] = 1 / (1 + exp(-x[i])).
func InvLogit(dst, x []float64) {
	if accelerated {
		invLogitAVX2(dst, x[:len(dst)])
	} else {
		invLogitGo(dst, x)
	}
}

// LogAddExp sets dst[i] = log(exp(x[i]) + exp(y[i])).
func LogAddExp(dst, x, y []float64) {
	if accelerated {
		logAddExpAVX2(dst, x[:len(dst)], y[:len(dst)])
	} else {
		logAddExpGo(dst, x, y)
	}
}

// The plain twins apply these functions of single numbers.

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

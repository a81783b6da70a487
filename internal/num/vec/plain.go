package vec

import "math"

// The plain Go twins of the assembly kernels. Each states what its kernel must compute.

func sumGo(x []float64) float64 {
	total := 0.0
	for _, v := range x {
		total += v
	}
	return total
}

func dotGo(x, y []float64) float64 {
	total := 0.0
	for i, v := range x {
		total += v * y[i]
	}
	return total
}

func maxGo(x []float64) float64 {
	best := math.Inf(-1)
	for _, v := range x {
		best = max(best, v)
	}
	return best
}

func fillGo(dst []float64, c float64) {
	for i := range dst {
		dst[i] = c
	}
}

func addGo(dst, x, y []float64) {
	for i := range dst {
		dst[i] = x[i] + y[i]
	}
}

func subGo(dst, x, y []float64) {
	for i := range dst {
		dst[i] = x[i] - y[i]
	}
}

func mulGo(dst, x, y []float64) {
	for i := range dst {
		dst[i] = x[i] * y[i]
	}
}

func divGo(dst, x, y []float64) {
	for i := range dst {
		dst[i] = x[i] / y[i]
	}
}

func addScalarGo(dst, x []float64, c float64) {
	for i := range dst {
		dst[i] = x[i] + c
	}
}

func scaleGo(dst, x []float64, c float64) {
	for i := range dst {
		dst[i] = x[i] * c
	}
}

func axpyGo(dst, x []float64, a float64) {
	for i := range dst {
		dst[i] += a * x[i]
	}
}

func mulAddGo(dst, x, y []float64) {
	for i := range dst {
		dst[i] += x[i] * y[i]
	}
}

func chainMulGo(dst, adjoint, d []float64) {
	for i := range dst {
		if adjoint[i] != 0 {
			dst[i] += adjoint[i] * d[i]
		}
	}
}

func chainDivGo(dst, adjoint, d []float64) {
	for i := range dst {
		if adjoint[i] != 0 {
			dst[i] += adjoint[i] / d[i]
		}
	}
}

func sqrtGo(dst, x []float64) {
	for i := range dst {
		dst[i] = math.Sqrt(x[i])
	}
}

func expGo(dst, x []float64) {
	for i := range dst {
		dst[i] = exp(x[i])
	}
}

func logGo(dst, x []float64) {
	for i := range dst {
		dst[i] = log(x[i])
	}
}

func log1pGo(dst, x []float64) {
	for i := range dst {
		dst[i] = log1p(x[i])
	}
}

func softplusGo(dst, x []float64) {
	for i := range dst {
		dst[i] = softplus(x[i])
	}
}

func invLogitGo(dst, x []float64) {
	for i := range dst {
		dst[i] = invLogit(x[i])
	}
}

func logAddExpGo(dst, x, y []float64) {
	for i := range dst {
		dst[i] = logAddExp(x[i], y[i])
	}
}

func withinGo(x []float64, low, high float64) bool {
	for _, v := range x {
		if inside := low <= v && v <= high; !inside {
			return false
		}
	}
	return true
}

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

func sumSquaresGo(x []float64) float64 {
	return dotGo(x, x)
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

func axpyGo(dst []float64, a float64, x []float64) {
	for i := range dst {
		dst[i] += a * x[i]
	}
}

func accumulateGo(dst, x []float64) {
	for i := range dst {
		dst[i] += x[i]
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

func gatherGo(dst, src []float64, index []int32) {
	for i := range dst {
		dst[i] = src[index[i]]
	}
}

func gatherAddGo(dst, src []float64, index []int32) {
	for i := range dst {
		dst[i] += src[index[i]]
	}
}

func gatherMulAddGo(dst, src []float64, index []int32, coef []float64) {
	for i := range dst {
		dst[i] += src[index[i]] * coef[i]
	}
}

func scatterAddGo(dst, src []float64, index []int32) {
	for i, v := range src {
		dst[index[i]] += v
	}
}

func scatterMulAddGo(dst, src []float64, index []int32, coef []float64) {
	for i, v := range src {
		dst[index[i]] += v * coef[i]
	}
}

func combineGo(dst []float64, columns [][]float64, weights []float64) {
	for j, c := range columns {
		axpyGo(dst, weights[j], c)
	}
}

func dotsGo(out []float64, columns [][]float64, x []float64) {
	for j := range out {
		out[j] = dotGo(x, columns[j])
	}
}

// Package vec holds loops over slices of floats, in AVX2 assembly where the processor has it and
// in plain Go elsewhere, or with the build tag purego.
//
// Lengths follow dst, or else the first argument, and the other slices must be at least as long.
// In the elementwise functions dst may be one of the inputs, but may not overlap one in part, and
// an element's result does not depend on its position. Nothing here allocates.
package vec

import "math"

//go:generate go run -C asm . -out ../kernels_amd64.s -stubs ../kernels_amd64.go -pkg vec

// Below this length a plain loop is quicker than a call into assembly. Functions that round
// differently in assembly use it at every length, unless they are sums.
const short = 6

// Sum returns the sum of x.
func Sum(x []float64) float64 {
	if accelerated && len(x) >= short {
		return sumAVX2(x)
	}
	return sumGo(x)
}

// Dot returns the sum of x[i]*y[i].
func Dot(x, y []float64) float64 {
	if accelerated && len(x) >= short {
		return dotAVX2(x, y[:len(x)])
	}
	return dotGo(x, y)
}

// ShortDot is Dot for vectors that are often short: it adds up to 7 products in order, where Dot stops at 5.
func ShortDot(x, y []float64) float64 {
	if len(x) >= 8 {
		return Dot(x, y)
	}
	return dotGo(x, y[:len(x)])
}

// SumSquares returns the sum of x[i]*x[i].
func SumSquares(x []float64) float64 { return Dot(x, x) }

// Max returns the greatest of x: NaN if any is NaN, and -Inf if there are none.
func Max(x []float64) float64 {
	if accelerated && len(x) >= short {
		return maxAVX2(x)
	}
	return maxGo(x)
}

// Within reports whether low <= x[i] <= high throughout, which is false for a NaN.
func Within(x []float64, low, high float64) bool {
	if accelerated && len(x) >= short {
		return withinAVX2(x, low, high)
	}
	return withinGo(x, low, high)
}

// Finite reports whether x is neither infinite nor NaN.
func Finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// AllFinite reports whether every element of x is finite.
func AllFinite(x []float64) bool { return Within(x, -math.MaxFloat64, math.MaxFloat64) }

// Fill sets dst[i] = c.
func Fill(dst []float64, c float64) {
	if accelerated && len(dst) >= short {
		fillAVX2(dst, c)
	} else {
		fillGo(dst, c)
	}
}

// Add sets dst[i] = x[i] + y[i].
func Add(dst, x, y []float64) {
	if accelerated && len(dst) >= short {
		addAVX2(dst, x[:len(dst)], y[:len(dst)])
	} else {
		addGo(dst, x, y)
	}
}

// Sub sets dst[i] = x[i] - y[i].
func Sub(dst, x, y []float64) {
	if accelerated && len(dst) >= short {
		subAVX2(dst, x[:len(dst)], y[:len(dst)])
	} else {
		subGo(dst, x, y)
	}
}

// Mul sets dst[i] = x[i] * y[i].
func Mul(dst, x, y []float64) {
	if accelerated && len(dst) >= short {
		mulAVX2(dst, x[:len(dst)], y[:len(dst)])
	} else {
		mulGo(dst, x, y)
	}
}

// Div sets dst[i] = x[i] / y[i].
func Div(dst, x, y []float64) {
	if accelerated && len(dst) >= short {
		divAVX2(dst, x[:len(dst)], y[:len(dst)])
	} else {
		divGo(dst, x, y)
	}
}

// AddScalar sets dst[i] = x[i] + c.
func AddScalar(dst, x []float64, c float64) {
	if accelerated && len(dst) >= short {
		addScalarAVX2(dst, x[:len(dst)], c)
	} else {
		addScalarGo(dst, x, c)
	}
}

// Scale sets dst[i] = x[i] * c.
func Scale(dst, x []float64, c float64) {
	if accelerated && len(dst) >= short {
		scaleAVX2(dst, x[:len(dst)], c)
	} else {
		scaleGo(dst, x, c)
	}
}

// Axpy adds a*x[i] to dst[i].
func Axpy(dst []float64, a float64, x []float64) {
	if accelerated {
		axpyAVX2(dst, x[:len(dst)], a)
	} else {
		axpyGo(dst, x, a)
	}
}

// Accumulate adds x[i] to dst[i].
func Accumulate(dst, x []float64) { Add(dst, dst, x) }

// MulAdd adds x[i]*y[i] to dst[i].
func MulAdd(dst, x, y []float64) {
	if accelerated {
		mulAddAVX2(dst, x[:len(dst)], y[:len(dst)])
	} else {
		mulAddGo(dst, x, y)
	}
}

// ChainMul adds adjoint[i]*d[i] to dst[i], but nothing where the adjoint is 0, whatever d is.
func ChainMul(dst, adjoint, d []float64) {
	if accelerated {
		chainMulAVX2(dst, adjoint[:len(dst)], d[:len(dst)])
	} else {
		chainMulGo(dst, adjoint, d)
	}
}

// ChainDiv adds adjoint[i]/d[i] to dst[i], but nothing where the adjoint is 0, whatever d is.
func ChainDiv(dst, adjoint, d []float64) {
	if accelerated && len(dst) >= short {
		chainDivAVX2(dst, adjoint[:len(dst)], d[:len(dst)])
	} else {
		chainDivGo(dst, adjoint, d)
	}
}

// Accelerated reports whether the AVX2 kernels are in use, whose last digits may differ from the plain ones.
func Accelerated() bool { return accelerated }

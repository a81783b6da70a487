package ops

import (
	"math"

	"github.com/mcl-lang/mcl/internal/num/vec"
)

// shortVector is the length below which a plain loop beats a call into vec.
const shortVector = 8

// mask broadcasts without a branch: x[i&mask(x)] is x[0] if x has one element, and otherwise x[i].
func mask(x []float64) int {
	if len(x) == 1 {
		return 0
	}
	return -1
}

// firstNaN returns the first NaN of x, with its payload, so that a missing value stays missing.
func firstNaN(x []float64) (float64, bool) {
	for _, v := range x {
		if math.IsNaN(v) {
			return v, true
		}
	}
	return math.NaN(), false
}

// fillUndefined fills out with the first NaN among the arguments, or else with a plain NaN.
func fillUndefined(out []float64, args [][]float64) {
	for _, x := range args {
		if nan, found := firstNaN(x); found {
			vec.Fill(out, nan)
			return
		}
	}
	vec.Fill(out, math.NaN())
}

// axpy adds a*x to dst.
func axpy(dst []float64, a float64, x []float64) {
	dst = dst[:len(x)]
	if len(x) >= shortVector {
		vec.Axpy(dst, a, x)
		return
	}
	for i, v := range x {
		dst[i] += a * v
	}
}

// chain adds adjoint[i]*d(i) to a gradient, which may be broadcast.
func chain(grad, adjoint []float64, d func(i int) float64) {
	m := mask(grad)
	for i, a := range adjoint {
		if a != 0 {
			grad[i&m] += a * d(i)
		}
	}
}

// chainConstant adds adjoint*d to a gradient, which may be nil or broadcast.
func chainConstant(grad, adjoint []float64, d float64) {
	switch {
	case grad == nil:
	case !vec.Finite(d):
		chain(grad, adjoint, func(int) float64 { return d })
	case len(grad) == len(adjoint):
		axpy(grad, d, adjoint)
	default:
		grad[0] += d * vec.Sum(adjoint)
	}
}

// Chain adds adjoint*d to a gradient that may be nil. The gradient and d may be broadcast.
func Chain(grad, adjoint, d []float64) {
	switch {
	case grad == nil:
	case len(d) == 1:
		chainConstant(grad, adjoint, d[0])
	case len(grad) == len(adjoint):
		vec.ChainMul(grad, adjoint, d)
	default:
		grad[0] += chainDot(adjoint, d)
	}
}

// chainQuotient is Chain for adjoint/d.
func chainQuotient(grad, adjoint, d []float64) {
	switch {
	case grad == nil:
	case len(d) == 1:
		chainConstant(grad, adjoint, 1/d[0])
	case len(grad) == len(adjoint):
		vec.ChainDiv(grad, adjoint, d)
	default:
		chain(grad, adjoint, func(i int) float64 { return 1 / d[i] })
	}
}

// chainDot is the dot product of adjoint and d over the elements whose adjoint is not zero.
func chainDot(adjoint, d []float64) float64 {
	if sum := vec.ShortDot(adjoint, d); !math.IsNaN(sum) {
		return sum
	}
	sum := 0.0
	for i, a := range adjoint {
		if a != 0 {
			sum += a * d[i]
		}
	}
	return sum
}

// mapUnary applies a vec function to an argument that may be broadcast.
func mapUnary(f func(dst, x []float64)) func(out []float64, args [][]float64) {
	return func(out []float64, args [][]float64) {
		f(out, Spread(out, args[0]))
	}
}

// mapBinary applies a vec function to two arguments, either of which may be broadcast.
func mapBinary(f func(dst, x, y []float64), out, x, y []float64) {
	if len(x) == len(out) || len(y) == len(out) {
		f(out, Spread(out, x), Spread(out, y))
	} else if len(out) > 0 {
		f(out[:1], x, y)
		vec.Fill(out, out[0])
	}
}

// Spread returns x at the length of buffer, which it fills if x is broadcast.
func Spread(buffer, x []float64) []float64 {
	if len(x) == len(buffer) {
		return x
	}
	vec.Fill(buffer, x[0])
	return buffer
}

package ops

import (
	"math"

	"github.com/mcl-lang/mcl/internal/num/vec"
)

// MatMul is the matrix product. A vector is a row on the left and a column on the right.
var MatMul = &Array{
	Name: "@",
	Shape: shapeRule("@", 2, "matrices or vectors, with the last axis of the first as long as the first axis of the second",
		func(args []Shape) (Shape, bool) {
			a, b := args[0], args[1]
			if len(a) < 1 || len(a) > 2 || len(b) < 1 || len(b) > 2 || a[len(a)-1] != b[0] {
				return nil, false
			}
			return append(append(Shape(nil), a[:len(a)-1]...), b[1:]...), true
		}),
	New: func(shapes []Shape) Kernel {
		a, b := shapes[0], shapes[1]
		return matMul{rows: a[:len(a)-1].Size(), inner: b[0], columns: b.columns()}.kernel()
	},
}

// matMul holds the sizes of a product of a rows×inner matrix and an inner×columns one.
type matMul struct{ rows, inner, columns int }

func row(matrix []float64, i, width int) []float64 { return matrix[i*width : (i+1)*width] }

func (m matMul) kernel() Kernel {
	var transposed []float64
	if m.columns > 1 {
		transposed = make([]float64, m.inner*max(m.rows, m.columns))
	}
	return &kernel{m.forward, func(grads [][]float64, adjoint, _ []float64, args [][]float64) {
		m.backward(grads, adjoint, args[0], args[1], transposed)
	}}
}

func (m matMul) forward(out []float64, args [][]float64) {
	a, b := args[0], args[1]
	if m.columns == 1 {
		for i := range out {
			out[i] = vec.ShortDot(row(a, i, m.inner), b)
		}
		return
	}
	clear(out)
	for i := range m.rows {
		addRows(row(out, i, m.columns), 1, row(a, i, m.inner), b)
	}
}

// backward takes whole products where the other factor is finite, so that a zero adjoint needs no care.
func (m matMul) backward(grads [][]float64, adjoint, a, b, transposed []float64) {
	finite := func(x []float64) bool { return vec.Within(x, -math.MaxFloat64, math.MaxFloat64) }
	switch {
	case grads[0] == nil:
	case m.columns > 1 && finite(b):
		transposeInto(transposed, b, m.inner, m.columns)
		for i := range m.rows {
			addRows(row(grads[0], i, m.inner), 1, row(adjoint, i, m.columns), transposed)
		}
	default:
		m.leftGradient(grads[0], adjoint, b)
	}
	switch {
	case grads[1] == nil:
	case m.columns == 0 || !finite(a):
		m.rightGradient(grads[1], adjoint, a)
	case m.columns == 1:
		addRows(grads[1], 1, adjoint, a)
	default:
		transposeInto(transposed, a, m.rows, m.inner)
		for k := range m.inner {
			addRows(row(grads[1], k, m.columns), 1, row(transposed, k, m.rows), adjoint)
		}
	}
}

func transposeInto(dst, matrix []float64, rows, columns int) {
	for i := range rows {
		for j, v := range row(matrix, i, columns) {
			dst[j*rows+i] = v
		}
	}
}

// leftGradient adds adjoint @ transpose(b) to grad.
func (m matMul) leftGradient(grad, adjoint, b []float64) {
	for i := range m.rows {
		g, a := row(grad, i, m.inner), row(adjoint, i, m.columns)
		switch {
		case allZero(a):
		case m.columns == 1:
			axpy(g, a[0], b)
		default:
			for k := range g {
				g[k] += chainDot(a, row(b, k, m.columns))
			}
		}
	}
}

// rightGradient adds transpose(left) @ adjoint to grad.
func (m matMul) rightGradient(grad, adjoint, left []float64) {
	for i := range m.rows {
		l, a := row(left, i, m.inner), row(adjoint, i, m.columns)
		switch {
		case allZero(a):
		case m.columns == 1:
			axpy(grad, a[0], l)
		default:
			for k, v := range l {
				chainConstant(row(grad, k, m.columns), a, v)
			}
		}
	}
}

// addRows adds to dst the leading rows of a matrix as wide as dst, each times sign and its weight.
func addRows(dst []float64, sign float64, weights, matrix []float64) {
	if len(dst) == 1 {
		dst[0] += sign * vec.ShortDot(weights, matrix)
		return
	}
	vec.AddRows(dst, sign, weights, matrix, len(dst))
}

// subtractFromRows takes src, times each weight, from the leading rows of a matrix as wide as src.
func subtractFromRows(matrix, weights, src []float64) {
	switch {
	case allZero(src):
	case len(src) == 1:
		axpy(matrix, -src[0], weights)
	default:
		for k, w := range weights {
			axpy(row(matrix, k, len(src)), -w, src)
		}
	}
}

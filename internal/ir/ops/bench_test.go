package ops

import (
	"fmt"
	"math"
	"slices"
	"testing"
)

// denseCase is a dense operation on well-conditioned arguments of side n.
type denseCase struct {
	name   string
	op     *Array
	shapes []Shape
	args   [][]float64
}

func denseCases(n int) []denseCase {
	points, matrix, square := make([]float64, n), make([]float64, n*n), Shape{n, n}
	for i := range n {
		points[i] = math.Sin(float64(i)) * 3
		for j := range n {
			matrix[i*n+j] = math.Exp(-math.Abs(float64(i-j))/2) * (1 + float64(i%3)) * (1 + float64(j%3))
		}
	}
	other := make([]float64, n*n)
	for i := range other {
		other[i] = math.Cos(float64(i * i))
	}
	return []denseCase{
		{"cholesky", Cholesky, []Shape{square}, [][]float64{matrix}},
		{"matmul", MatMul, []Shape{square, square}, [][]float64{matrix, other}},
		{"matvec", MatMul, []Shape{square, {n}}, [][]float64{other, points}},
		{"solve_lower", SolveLower, []Shape{square, {n}}, [][]float64{matrix, points}},
		{"cov_exp_quad", CovExpQuad, []Shape{{n}, nil, nil}, [][]float64{points, {1.3}, {0.8}}},
	}
}

func (c denseCase) buffers() (out, adjoint []float64, grads [][]float64) {
	shape, _ := c.op.Shape(c.shapes)
	out = make([]float64, shape.Size())
	adjoint = slices.Clone(out)
	for i := range adjoint {
		adjoint[i] = math.Sin(float64(3*i + 1))
	}
	for _, x := range c.args {
		grads = append(grads, make([]float64, len(x)))
	}
	return out, adjoint, grads
}

func BenchmarkDense(b *testing.B) {
	for _, n := range []int{10, 50} {
		for _, c := range denseCases(n) {
			k := c.op.New(c.shapes)
			out, adjoint, grads := c.buffers()
			if c.op == CovExpQuad {
				grads[0] = nil // the points are usually data
			}
			b.Run(fmt.Sprint(c.name, "/", n), func(b *testing.B) {
				for b.Loop() {
					k.Forward(out, c.args)
					k.Backward(grads, adjoint, out, c.args)
				}
			})
		}
	}
}

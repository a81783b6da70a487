package ops

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/num/vec"
)

const epsilon = 0x1p-52

// lu is a factorisation with partial pivoting. It remembers its matrix, so that a gradient after a value,
// or a constant matrix, costs a comparison and not another factorisation.
type lu struct {
	n              int
	source         []float64
	factors        []float64 // U, and below its diagonal L, whose own diagonal is 1
	swaps          []int     // step k swapped rows k and swaps[k]
	ready, regular bool
}

func newLU(n int) *lu {
	return &lu{n: n, source: make([]float64, n*n), factors: make([]float64, n*n), swaps: make([]int, n)}
}

// factor factorises a, and reports whether it is finite and not singular.
func (f *lu) factor(a []float64) bool {
	if !f.ready || !slices.Equal(f.source, a) {
		copy(f.source, a)
		copy(f.factors, a)
		f.ready, f.regular = true, vec.AllFinite(a) && f.eliminate()
	}
	return f.regular
}

func (f *lu) eliminate() bool {
	n, a := f.n, f.factors
	for k := range n {
		best := k
		for i := k + 1; i < n; i++ {
			if math.Abs(a[i*n+k]) > math.Abs(a[best*n+k]) {
				best = i
			}
		}
		f.swaps[k] = best
		swapRows(a, k, best, n)
		if f.pivotIsNoise(k) {
			return false
		}
		pivotRow := row(a, k, n)
		for i := k + 1; i < n; i++ {
			r := row(a, i, n)
			r[k] /= pivotRow[k]
			axpy(r[k+1:], -r[k], pivotRow[k+1:])
		}
	}
	return true
}

// pivotIsNoise reports whether pivot k is within the rounding error of the terms subtracted from it.
// Unlike a fixed threshold, this accepts a matrix whose rows or columns merely differ in scale.
func (f *lu) pivotIsNoise(k int) bool {
	n, a, subtracted := f.n, f.factors, 0.0
	for j := range k {
		subtracted += math.Abs(a[k*n+j] * a[j*n+k])
	}
	return math.Abs(a[k*n+k]) <= float64(k+1)*epsilon*subtracted
}

func swapRows(matrix []float64, i, j, width int) {
	if i == j {
		return
	}
	a, b := row(matrix, i, width), row(matrix, j, width)
	for k := range a {
		a[k], b[k] = b[k], a[k]
	}
}

func divide(x []float64, c float64) {
	for i := range x {
		x[i] /= c
	}
}

// solve replaces x, which has the given width, by inverse(A) @ x.
func (f *lu) solve(x []float64, width int) {
	for k, other := range f.swaps {
		swapRows(x, k, other, width)
	}
	for i := range f.n {
		addRows(row(x, i, width), -1, row(f.factors, i, f.n)[:i], x)
	}
	for i := f.n - 1; i >= 0; i-- {
		u, xi := row(f.factors, i, f.n), row(x, i, width)
		addRows(xi, -1, u[i+1:], x[(i+1)*width:])
		divide(xi, u[i])
	}
}

// solveTransposed replaces x by inverse(transpose(A)) @ x.
func (f *lu) solveTransposed(x []float64, width int) {
	for i := range f.n {
		u, xi := row(f.factors, i, f.n), row(x, i, width)
		divide(xi, u[i])
		subtractFromRows(x[(i+1)*width:], u[i+1:], xi)
	}
	for i := f.n - 1; i >= 0; i-- {
		subtractFromRows(x, row(f.factors, i, f.n)[:i], row(x, i, width))
	}
	for k, other := range slices.Backward(f.swaps) {
		swapRows(x, k, other, width)
	}
}

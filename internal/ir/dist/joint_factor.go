package dist

import (
	"math"

	"github.com/mcl-lang/mcl/internal/num/dense"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// jointFactor is the Cholesky factor of the last matrix that a worker saw.
type jointFactor struct {
	n          int
	source     jointMemo
	valid      bool
	lower      []float64
	reciprocal []float64 // of the diagonal of lower
	halfLogDet float64
	inverted   bool
	inverse    []float64
}

func jointNewFactor(n int) *jointFactor {
	return &jointFactor{
		n: n, source: jointNewMemo(n * n),
		lower: make([]float64, n*n), reciprocal: make([]float64, n), inverse: make([]float64, n*n),
	}
}

// factor takes a new matrix, and reports whether it is symmetric and positive definite.
func (f *jointFactor) factor(matrix []float64) bool {
	if f.source.changed(matrix) {
		copy(f.lower, matrix)
		f.valid = dense.Symmetric(matrix, f.n) && dense.CholeskyByRows(f.lower, f.n, 0, jointDot) && f.finish()
	}
	return f.valid
}

// adopt takes a ready factor, and reports whether it is lower triangular with a positive diagonal.
func (f *jointFactor) adopt(lower []float64) bool {
	if f.source.changed(lower) {
		copy(f.lower, lower)
		f.valid = f.isTriangular() && vec.AllFinite(lower) && f.finish()
	}
	return f.valid
}

func (f *jointFactor) isTriangular() bool {
	for i := range f.n {
		for _, v := range f.lower[i*f.n+i+1 : (i+1)*f.n] {
			if v != 0 {
				return false
			}
		}
	}
	return true
}

func (f *jointFactor) finish() bool {
	f.halfLogDet, f.inverted = 0, false
	for i := range f.n {
		pivot := f.lower[i*f.n+i]
		f.reciprocal[i] = 1 / pivot
		f.halfLogDet += math.Log(pivot)
	}
	return vec.Finite(f.halfLogDet)
}

// solve replaces v by L⁻¹v.
func (f *jointFactor) solve(v []float64) {
	for i := range v {
		v[i] = (v[i] - jointDot(v[:i], f.lower[i*f.n:])) * f.reciprocal[i]
	}
}

// solveTransposed replaces v by L⁻ᵀv.
func (f *jointFactor) solveTransposed(v []float64) {
	for i := f.n - 1; i >= 0; i-- {
		v[i] *= f.reciprocal[i]
		jointAdd(v[:i], -v[i], f.lower[i*f.n:])
	}
}

// column sets v to column j of L.
func (f *jointFactor) column(v []float64, j int) {
	for i := range v {
		v[i] = f.lower[i*f.n+j]
	}
}

// invert gives the inverse of LLᵀ.
func (f *jointFactor) invert() []float64 {
	if !f.inverted {
		clear(f.inverse)
		for i := range f.n {
			row := f.inverse[i*f.n:][:f.n]
			row[i] = 1
			f.solve(row)
			f.solveTransposed(row)
		}
		f.inverted = true
	}
	return f.inverse
}

// jointAddOuter adds weight times vvᵀ to a gradient that may not be wanted.
func jointAddOuter(grad []float64, weight float64, v []float64) {
	if grad == nil {
		return
	}
	for i, vi := range v {
		jointAdd(grad[i*len(v):][:len(v)], weight*vi, v)
	}
}

// jointGram sets out to AAᵀ, exactly symmetric.
func jointGram(out, a []float64, n int) {
	for i := range n {
		for j := range i + 1 {
			out[i*n+j] = jointDot(a[i*n:][:n], a[j*n:])
			out[j*n+i] = out[i*n+j]
		}
	}
}

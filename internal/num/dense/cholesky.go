// Package dense factors and solves with square matrices that are stored by rows in one slice.
//
// There is one Cholesky algorithm by rows and one by columns. They add in different orders, so their
// last digits differ, and moving a caller from one to the other changes its draws for a given seed.
package dense

import (
	"math"

	"github.com/mcl-lang/mcl/internal/num/vec"
)

const (
	// symmetryTolerance is how far mirrored elements may differ, on the scale of a correlation.
	symmetryTolerance = 1e-8
	// singularPivot is the share of a diagonal element below which the earlier rows are taken to explain all of it.
	singularPivot = 1e-11
)

// Symmetric reports whether an n by n covariance or precision matrix is symmetric but for rounding.
func Symmetric(a []float64, n int) bool {
	for i := range n {
		for j := range i {
			if gap := a[i*n+j] - a[j*n+i]; gap != 0 && !(math.Abs(gap) <= symmetryTolerance*math.Sqrt(a[i*n+i])*math.Sqrt(a[j*n+j])) {
				return false
			}
		}
	}
	return true
}

// Cholesky overwrites a symmetric n by n matrix, of which it reads the lower triangle, with its lower
// factor. It reports false if the matrix is not positive definite or is numerically singular.
func Cholesky(a []float64, n int) bool { return CholeskyByRows(a, n, singularPivot, vec.Dot) }

// CholeskyByRows is Cholesky with a given inner product, and a given least share of each diagonal element in its pivot.
func CholeskyByRows(a []float64, n int, leastPivot float64, dot func(x, y []float64) float64) bool {
	for i := range n {
		row := a[i*n:][:n]
		for j := range i {
			row[j] = (row[j] - dot(row[:j], a[j*n:][:j])) / a[j*n+j]
		}
		pivot := row[i] - dot(row[:i], row[:i])
		if !(pivot > leastPivot*math.Abs(row[i])) {
			return false
		}
		row[i] = math.Sqrt(pivot)
		clear(row[i+1:])
	}
	return true
}

// CholeskyByColumns sets l to the factor of a, and reports whether a is symmetric and positive definite. It keeps the
// transpose above the diagonal while it works, so that each column is one call of a vector loop, which suits large matrices.
func CholeskyByColumns(l, a []float64, n int) bool {
	if !Symmetric(a, n) {
		return false
	}
	for j := range n {
		u := l[j*n:][j:n]
		for k := range u {
			u[k] = a[(j+k)*n+j]
		}
		vec.AddRows(u, -1, l[j*n:][:j], l[j:], n)
		if u[0] <= 0 || !vec.Finite(u[0]) {
			return false
		}
		root := math.Sqrt(u[0])
		u[0] = root
		for k := 1; k < len(u); k++ {
			u[k] /= root
			l[(j+k)*n+j] = u[k]
		}
	}
	for j := range n {
		clear(l[j*n:][j+1 : n])
	}
	return true
}

// CholeskyGradient adds to grad the gradient with respect to a matrix, given its factor l and the adjoint of l.
// It retraces CholeskyByColumns in reverse. twice (n by n) and column (n long) are scratch space.
func CholeskyGradient(grad, adjoint, l, twice, column []float64) {
	n := len(column)
	for j := n - 1; j >= 0; j-- {
		below, s := column[j+1:], twice[j*n:][j+1:n]
		for k := range s {
			below[k], s[k] = l[(j+1+k)*n+j], adjoint[(j+1+k)*n+j]
		}
		if j < n-1 {
			vec.AddRows(s, -1, below, twice[(j+1)*(n+1):], n)
		}
		inverse, diagonal := 1/l[j*n+j], adjoint[j*n+j]
		for k := range s {
			s[k] *= inverse
			twice[(j+1+k)*n+j] = s[k]
			diagonal -= s[k] * below[k]
		}
		twice[j*n+j] = diagonal * inverse
	}
	vec.Axpy(grad, 0.5, twice)
}

// SolveLower overwrites b with the solution of L x = b.
func SolveLower(lower, b []float64) {
	n := len(b)
	for i := range b {
		b[i] = (b[i] - vec.Dot(lower[i*n:][:i], b[:i])) / lower[i*n+i]
	}
}

// SolveTransposed overwrites b with the solution of Lᵀ x = b.
func SolveTransposed(lower, b []float64) {
	n := len(b)
	for i := n - 1; i >= 0; i-- {
		b[i] /= lower[i*n+i]
		vec.Axpy(b[:i], -b[i], lower[i*n:][:i])
	}
}

package ops

import (
	"math"

	"github.com/mcl-lang/mcl/internal/num/vec"
)

// symmetryTolerance is how far mirrored elements may differ, on the scale of a correlation.
const symmetryTolerance = 1e-8

// Cholesky is the lower triangular L with L @ transpose(L) equal to its argument.
// Its gradient is symmetric: mirrored elements get half each.
var Cholesky = &Array{
	Name: "cholesky", Undefined: "the matrix is not symmetric and positive definite",
	Shape: shapeRule("cholesky", 1, "a square matrix", func(args []Shape) (Shape, bool) { return args[0], args[0].isSquare() }),
	New: func(shapes []Shape) Kernel {
		n := shapes[0][0]
		work, column := make([]float64, n*n), make([]float64, n)
		return &kernel{
			func(out []float64, args [][]float64) {
				if !cholesky(out, args[0], n) {
					fillUndefined(out, args)
				}
			},
			func(grads [][]float64, adjoint, out []float64, _ [][]float64) {
				choleskyGradient(grads[0], adjoint, out, work, column)
			},
		}
	},
}

// cholesky sets l to the factor of a, and reports whether a is symmetric and positive definite.
// Meanwhile it keeps the transpose above the diagonal, so that the vectors it combines are rows.
func cholesky(l, a []float64, n int) bool {
	for j := range n {
		u := row(l, j, n)[j:]
		for k, mirror := range row(a, j, n)[j:] {
			i := j + k
			if u[k] = a[i*n+j]; u[k] != mirror {
				scale := math.Sqrt(a[i*n+i]) * math.Sqrt(a[j*n+j])
				if symmetric := math.Abs(u[k]-mirror) <= symmetryTolerance*scale; !symmetric {
					return false
				}
			}
		}
		vec.AddRows(u, -1, l[j*n:][:j], l[j:], n)
		if u[0] <= 0 || !isFinite(u[0]) {
			return false
		}
		root := math.Sqrt(u[0])
		l[j*n+j] = root
		for k := 1; k < len(u); k++ {
			u[k] /= root
			l[(j+k)*n+j] = u[k]
		}
	}
	for j := range n {
		clear(row(l, j, n)[j+1:])
	}
	return true
}

// choleskyGradient retraces the columns of cholesky in reverse. It builds twice the gradient in
// the symmetric matrix twice, of which each column needs only the part below and to the right.
func choleskyGradient(grad, adjoint, l, twice, column []float64) {
	n := len(column)
	for j := n - 1; j >= 0; j-- {
		below, s := column[j+1:], row(twice, j, n)[j+1:]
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

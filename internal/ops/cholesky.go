package ops

import "math"

// symmetryTolerance is how far mirrored elements may differ, on the scale of a correlation.
const symmetryTolerance = 1e-8

// Cholesky is the lower triangular L with L @ transpose(L) equal to its argument.
// Its gradient is symmetric: mirrored elements get half each.
var Cholesky = &Array{
	Name: "cholesky", Undefined: "the matrix is not symmetric and positive definite",
	Shape: shapeRule("cholesky", 1, "a square matrix", func(args []Shape) (Shape, bool) { return args[0], args[0].isSquare() }),
	New: func(shapes []Shape) Kernel {
		n := shapes[0][0]
		work := make([]float64, n*n)
		return &kernel{
			func(out []float64, args [][]float64) {
				if !cholesky(out, args[0], n) {
					fillUndefined(out, args)
				}
			},
			func(grads [][]float64, adjoint, out []float64, _ [][]float64) {
				copy(work, adjoint)
				choleskyGradient(grads[0], work, out, n)
			},
		}
	},
}

// cholesky sets l to the factor of a, and reports whether a is symmetric and positive definite.
func cholesky(l, a []float64, n int) bool {
	for i := range n {
		li, ai := row(l, i, n), row(a, i, n)
		for j := range i {
			if mirror := a[j*n+i]; ai[j] != mirror {
				scale := math.Sqrt(ai[i]) * math.Sqrt(a[j*n+j])
				if symmetric := math.Abs(ai[j]-mirror) <= symmetryTolerance*scale; !symmetric {
					return false
				}
			}
			lj := row(l, j, n)
			li[j] = (ai[j] - dot(li[:j], lj)) / lj[j]
		}
		pivot := ai[i] - dot(li[:i], li)
		if pivot <= 0 || !isFinite(pivot) {
			return false
		}
		li[i] = math.Sqrt(pivot)
		clear(li[i+1:])
	}
	return true
}

// choleskyGradient retraces the steps of cholesky in reverse, and overwrites adjoint.
func choleskyGradient(grad, adjoint, l []float64, n int) {
	for i := n - 1; i >= 0; i-- {
		li, ai := row(l, i, n), row(adjoint, i, n)
		s := ai[i] / li[i]
		grad[i*n+i] += s / 2
		axpy(ai, -s, li[:i])
		for j := i - 1; j >= 0; j-- {
			lj := row(l, j, n)
			s := ai[j] / lj[j]
			grad[i*n+j] += s / 2
			grad[j*n+i] += s / 2
			axpy(ai, -s, lj[:j])
			axpy(row(adjoint, j, n), -s, li[:j+1])
		}
	}
}

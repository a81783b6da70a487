package ops

import "github.com/mcl-lang/mcl/internal/num/dense"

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
				if !dense.CholeskyByColumns(out, args[0], n) {
					fillUndefined(out, args)
				}
			},
			func(grads [][]float64, adjoint, out []float64, _ [][]float64) {
				dense.CholeskyGradient(grads[0], adjoint, out, work, column)
			},
		}
	},
}

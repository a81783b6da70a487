package ops

import (
	"math"

	"github.com/mcl-lang/mcl/internal/num/vec"
)

func solvesSystem(name string) func([]Shape) (Shape, error) {
	return shapeRule(name, 2, "a square matrix, and a vector or matrix with as many rows", func(args []Shape) (Shape, bool) {
		a, b := args[0], args[1]
		return b, a.isSquare() && (len(b) == 1 || len(b) == 2) && b[0] == a[0]
	})
}

// Solve takes A and b, a vector or a matrix, and is the x for which A @ x is b.
var Solve = &Array{
	Name: "solve", Shape: solvesSystem("solve"), Undefined: "the matrix is singular or not finite",
	New: func(shapes []Shape) Kernel {
		n, width := shapes[0][0], shapes[1].columns()
		f, work := newLU(n), make([]float64, n*width)
		return &kernel{
			func(out []float64, args [][]float64) {
				if !f.factor(args[0]) {
					fillUndefined(out, args)
					return
				}
				copy(out, args[1])
				f.solve(out, width)
			},
			func(grads [][]float64, adjoint, out []float64, args [][]float64) {
				if f.factor(args[0]) {
					vec.Scale(work, adjoint, -1)
					f.solveTransposed(work, width)
				} else {
					vec.Fill(work, math.NaN())
				}
				if grads[0] != nil {
					matMul{n, n, width}.leftGradient(grads[0], work, out)
				}
				chainConstant(grads[1], work, -1)
			},
		}
	},
}

// SolveLower is Solve for a lower triangular matrix. It does not read above the diagonal.
var SolveLower = &Array{
	Name: "solve_lower", Shape: solvesSystem("solve_lower"), Undefined: "the matrix has a zero on its diagonal",
	New: func(shapes []Shape) Kernel {
		s := &lowerSystem{n: shapes[0][0], width: shapes[1].columns(), work: make([]float64, shapes[1].Size())}
		return &kernel{s.forward, s.backward}
	},
}

type lowerSystem struct {
	n, width int
	work     []float64
}

func (s *lowerSystem) forward(out []float64, args [][]float64) {
	copy(out, args[1])
	for i := range s.n {
		l, x := row(args[0], i, s.n), row(out, i, s.width)
		if l[i] == 0 {
			fillUndefined(out, args)
			return
		}
		addRows(x, -1, l[:i], out)
		divide(x, l[i])
	}
}

func (s *lowerSystem) backward(grads [][]float64, adjoint, out []float64, args [][]float64) {
	vec.Scale(s.work, adjoint, -1)
	for i := s.n - 1; i >= 0; i-- {
		l, w := row(args[0], i, s.n), row(s.work, i, s.width)
		if allZero(w) {
			continue
		}
		divide(w, l[i])
		subtractFromRows(s.work, l[:i], w)
		if grads[0] != nil {
			matMul{1, i + 1, s.width}.leftGradient(row(grads[0], i, s.n), w, out[:(i+1)*s.width])
		}
	}
	chainConstant(grads[1], s.work, -1)
}

// LogDet is the log of the absolute value of a determinant, as in Stan and R. It is -Inf for a singular matrix.
var LogDet = &Array{
	Name: "log_det", Undefined: "the matrix is not finite",
	Shape: shapeRule("log_det", 1, "a square matrix", func(args []Shape) (Shape, bool) { return nil, args[0].isSquare() }),
	New: func(shapes []Shape) Kernel {
		n := shapes[0][0]
		f, work := newLU(n), make([]float64, n*n)
		return &kernel{
			func(out []float64, args [][]float64) {
				switch {
				case f.factor(args[0]):
					out[0] = 0
					for i := range n {
						out[0] += math.Log(math.Abs(f.factors[i*n+i]))
					}
				case vec.AllFinite(args[0]):
					out[0] = math.Inf(-1)
				default:
					fillUndefined(out, args)
				}
			},
			func(grads [][]float64, adjoint, _ []float64, args [][]float64) {
				if !f.factor(args[0]) {
					vec.Fill(grads[0], math.NaN())
					return
				}
				clear(work)
				for i := range n {
					work[i*n+i] = 1
				}
				f.solveTransposed(work, n)
				axpy(grads[0], adjoint[0], work)
			},
		}
	},
}

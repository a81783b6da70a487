package ops

import (
	"math"

	"github.com/mcl-lang/mcl/internal/num/vec"
)

// constraintTolerance is how far a sum or a diagonal that should be 1 may be from it.
const constraintTolerance = 1e-8

// ToSimplex maps K-1 free numbers to K probabilities and then the log Jacobian, for a density over the
// first K-1 of them. Zeros give equal probabilities. It breaks a stick, under which the free numbers of
// a Dirichlet distribution are independent.
var ToSimplex = &Array{
	Name: "to_simplex",
	Shape: shapeRule("to_simplex", 1, "a vector", func(args []Shape) (Shape, bool) {
		return Shape{args[0].Size() + 2}, len(args[0]) <= 1
	}),
	New: func(shapes []Shape) Kernel {
		s := newStick(shapes[0].Size())
		k := len(s) + 1
		return &kernel{
			func(out []float64, args [][]float64) {
				if out[k] = s.split(out[:k], args[0]); math.IsNaN(out[k]) {
					fillUndefined(out, args)
				}
			},
			func(grads [][]float64, adjoint, out []float64, args [][]float64) {
				s.gradient(grads[0], adjoint[:k], adjoint[k], out[:k], args[0])
			},
		}
	},
}

// FromSimplex maps K probabilities to the free numbers of ToSimplex. It has no gradient: Backward adds nothing.
var FromSimplex = &Array{
	Name: "from_simplex", Undefined: "the values are negative or do not sum to 1",
	Shape: shapeRule("from_simplex", 1, "a vector that is not empty", func(args []Shape) (Shape, bool) {
		return Shape{args[0].Size() - 1}, len(args[0]) == 1 && args[0][0] > 0
	}),
	New: func(shapes []Shape) Kernel {
		s := newStick(shapes[0][0] - 1)
		return &kernel{forward: func(out []float64, args [][]float64) {
			if x := args[0]; least(x) >= 0 && math.Abs(vec.Sum(x)-1) <= constraintTolerance {
				s.join(out, x)
			} else {
				fillUndefined(out, args)
			}
		}}
	},
}

// stick holds, for each break, the offset of its logit that makes all the pieces equal.
type stick []float64

func newStick(breaks int) stick {
	s := make(stick, breaks)
	for j := range s {
		s[j] = math.Log(float64(breaks - j))
	}
	return s
}

// split sets the pieces from u and returns the log Jacobian, which is the sum of their logs.
// What is left of the stick is a product and never a difference, so tiny pieces keep their digits.
func (s stick) split(pieces, u []float64) float64 {
	left, logJacobian := 1.0, 0.0
	for j, offset := range s {
		t := u[j] - offset
		p, q := logistic(t)
		pieces[j] = left * p
		left *= q
		logLarger := math.Log(max(p, q))
		logJacobian += logLarger + min(t, 0) + float64(len(s)-j)*(logLarger-max(t, 0))
	}
	pieces[len(s)] = left
	return logJacobian
}

func (s stick) gradient(grad, adjoint []float64, jacobianAdjoint float64, pieces, u []float64) {
	later := adjoint[len(s)]*pieces[len(s)] + jacobianAdjoint // by the logs of the later pieces
	for j := len(s) - 1; j >= 0; j-- {
		p, q := logistic(u[j] - s[j])
		own := adjoint[j]*pieces[j] + jacobianAdjoint
		grad[j] += own*q - later*p
		later += own
	}
}

// join inverts split. The pieces need not sum to 1.
func (s stick) join(u, pieces []float64) {
	later := pieces[len(s)]
	for j := len(s) - 1; j >= 0; j-- {
		u[j] = math.Log(pieces[j]) - math.Log(later) + s[j]
		later += pieces[j]
	}
}

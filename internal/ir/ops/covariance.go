package ops

import (
	"math"

	"github.com/mcl-lang/mcl/internal/num/dense"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// ToCovariance maps K(K+1)/2 free numbers to the K*K elements of a covariance matrix and then the log
// Jacobian, for a density over the lower triangle. The free numbers are the rows of the Cholesky factor,
// with the diagonal on the log scale.
var ToCovariance = &Array{
	Name: "to_covariance",
	Shape: shapeRule("to_covariance", 1, "a vector of K(K+1)/2 elements", func(args []Shape) (Shape, bool) {
		k, ok := triangleSide(args[0])
		return Shape{k*k + 1}, ok
	}),
	New: func(shapes []Shape) Kernel {
		k, _ := triangleSide(shapes[0])
		c := covariance{newGram(k)}
		return &kernel{c.forward, c.backward}
	},
}

// FromCovariance maps a covariance matrix, square or flat, to the free numbers of ToCovariance.
// It has no gradient: Backward adds nothing.
var FromCovariance = &Array{
	Name: "from_covariance", Undefined: "the matrix is not symmetric and positive definite",
	Shape: shapeRule("from_covariance", 1, "a square matrix", func(args []Shape) (Shape, bool) {
		k, ok := squareSide(args[0])
		return Shape{k * (k + 1) / 2}, ok
	}),
	New: func(shapes []Shape) Kernel {
		k, _ := squareSide(shapes[0])
		return &kernel{forward: covariance{newGram(k)}.inverse}
	},
}

// triangleSide finds the k for which a vector has k(k+1)/2 elements.
func triangleSide(s Shape) (k int, ok bool) {
	k = int(math.Sqrt(float64(2 * s.Size())))
	return k, len(s) <= 1 && k*(k+1)/2 == s.Size()
}

// squareSide finds the k for which an array is a k×k matrix, square or flat.
func squareSide(s Shape) (k int, ok bool) {
	k = int(math.Sqrt(float64(s.Size())))
	return k, s.isSquare() || len(s) == 1 && k*k == s[0]
}

// gram is a k×k matrix L @ transpose(L), held as its lower triangular factor.
type gram struct {
	k                     int
	factor, factorAdjoint []float64
}

func newGram(k int) *gram { return &gram{k, make([]float64, k*k), make([]float64, k*k)} }

// lowerRow is row i of the factor, as far as the diagonal.
func (g *gram) lowerRow(i int) []float64 { return row(g.factor, i, g.k)[:i+1] }

func (g *gram) multiply(out []float64) {
	for i := range g.k {
		for j := range i + 1 {
			v := vec.ShortDot(g.lowerRow(j), g.lowerRow(i))
			out[i*g.k+j], out[j*g.k+i] = v, v
		}
	}
}

// rowAdjoint gives the adjoint of lowerRow(i) from that of the product, whose diagonal may be constant.
func (g *gram) rowAdjoint(adjoint []float64, i int, constantDiagonal bool) []float64 {
	sum := row(g.factorAdjoint, i, g.k)[:i+1]
	clear(sum)
	for j := range g.k {
		if a := adjoint[i*g.k+j] + adjoint[j*g.k+i]; a != 0 && (i != j || !constantDiagonal) {
			axpy(sum, a, g.lowerRow(j)[:min(i, j)+1])
		}
	}
	return sum
}

type covariance struct{ *gram }

// triangleRow is row i of a packed lower triangle.
func triangleRow(packed []float64, i int) []float64 { return packed[i*(i+1)/2:][:i+1] }

func (c covariance) setFactor(u []float64) (logJacobian float64) {
	logJacobian = float64(c.k) * math.Ln2
	for i := range c.k {
		l, free := c.lowerRow(i), triangleRow(u, i)
		copy(l, free)
		l[i] = math.Exp(free[i])
		logJacobian += float64(c.k-i+1) * free[i]
	}
	return logJacobian
}

func (c covariance) forward(out []float64, args [][]float64) {
	if _, missing := firstNaN(args[0]); missing {
		fillUndefined(out, args)
		return
	}
	out[c.k*c.k] = c.setFactor(args[0])
	c.multiply(out)
}

func (c covariance) backward(grads [][]float64, adjoint, _ []float64, args [][]float64) {
	c.setFactor(args[0])
	for i := range c.k {
		a, grad := c.rowAdjoint(adjoint, i, false), triangleRow(grads[0], i)
		axpy(grad, 1, a[:i])
		grad[i] += adjoint[c.k*c.k] * float64(c.k-i+1)
		if a[i] != 0 {
			grad[i] += a[i] * c.lowerRow(i)[i]
		}
	}
}

func (c covariance) inverse(u []float64, args [][]float64) {
	if !dense.CholeskyByColumns(c.factor, args[0], c.k) {
		fillUndefined(u, args)
		return
	}
	for i := range c.k {
		free := triangleRow(u, i)
		copy(free, c.lowerRow(i))
		free[i] = math.Log(free[i])
	}
}

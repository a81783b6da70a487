package ops

import (
	"math"

	"github.com/mcl-lang/mcl/internal/num/dense"
)

// ToCorrelation maps K(K-1)/2 free numbers to the K*K elements of a correlation matrix and then the log
// Jacobian, for a density over the strict lower triangle. The tanh of each free number is a partial correlation.
var ToCorrelation = &Array{
	Name: "to_correlation",
	Shape: shapeRule("to_correlation", 1, "a vector of K(K-1)/2 elements", func(args []Shape) (Shape, bool) {
		below, ok := triangleSide(args[0])
		return Shape{(below+1)*(below+1) + 1}, ok
	}),
	New: func(shapes []Shape) Kernel {
		below, _ := triangleSide(shapes[0])
		c := newCorrelation(below + 1)
		return &kernel{c.forward, c.backward}
	},
}

// FromCorrelation maps a correlation matrix, square or flat, to the free numbers of ToCorrelation.
// It has no gradient: Backward adds nothing.
var FromCorrelation = &Array{
	Name: "from_correlation", Undefined: "the matrix is not symmetric and positive definite with ones on its diagonal",
	Shape: shapeRule("from_correlation", 1, "a square matrix", func(args []Shape) (Shape, bool) {
		k, ok := squareSide(args[0])
		return Shape{k * (k - 1) / 2}, ok
	}),
	New: func(shapes []Shape) Kernel {
		k, _ := squareSide(shapes[0])
		return &kernel{forward: newCorrelation(k).inverse}
	},
}

type correlation struct {
	*gram
	partials []float64 // the tanh of each free number
	slopes   []float64 // of each element of the factor, by its own free number
}

func newCorrelation(k int) *correlation {
	free := k * (k - 1) / 2
	return &correlation{newGram(k), make([]float64, free), make([]float64, free)}
}

// setFactor gives each row of the factor unit length: each element takes its share of what is left.
func (c *correlation) setFactor(u []float64) (logJacobian float64) {
	next := 0
	for i := range c.k {
		l, left := c.lowerRow(i), 1.0
		for j := range i {
			size := math.Abs(u[next])
			e := math.Exp(-size)
			scale := 2 / (1 + e*e)
			sech := e * scale
			c.partials[next], c.slopes[next] = math.Tanh(u[next]), left*sech*sech
			l[j] = left * c.partials[next]
			left *= sech
			logJacobian += float64(c.k-j) * (math.Log(scale) - size)
			next++
		}
		l[i] = left
	}
	return logJacobian
}

func (c *correlation) forward(out []float64, args [][]float64) {
	if _, missing := firstNaN(args[0]); missing {
		fillUndefined(out, args)
		return
	}
	out[c.k*c.k] = c.setFactor(args[0])
	c.multiply(out)
	for i := range c.k {
		out[i*c.k+i] = 1
	}
}

func (c *correlation) backward(grads [][]float64, adjoint, _ []float64, args [][]float64) {
	c.setFactor(args[0])
	jacobianAdjoint := adjoint[c.k*c.k]
	for i := 1; i < c.k; i++ {
		a, l := c.rowAdjoint(adjoint, i, true), c.lowerRow(i)
		later := a[i] * l[i] // by the logs of the later elements of the row
		for j := i - 1; j >= 0; j-- {
			at := i*(i-1)/2 + j
			grads[0][at] += a[j]*c.slopes[at] - c.partials[at]*(later+jacobianAdjoint*float64(c.k-j))
			later += a[j] * l[j]
		}
	}
}

func (c *correlation) inverse(u []float64, args [][]float64) {
	valid := dense.CholeskyByColumns(c.factor, args[0], c.k)
	for i := range c.k {
		valid = valid && math.Abs(args[0][i*c.k+i]-1) <= constraintTolerance
	}
	if !valid {
		fillUndefined(u, args)
		return
	}
	for i := 1; i < c.k; i++ {
		l, free := c.lowerRow(i), triangleRow(u, i-1)
		left := l[i]
		for j := i - 1; j >= 0; j-- {
			free[j] = math.Asinh(l[j] / left)
			left = math.Hypot(left, l[j])
		}
	}
}

package ops

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/num/vec"
)

// CovExpQuad takes points (a vector, or the rows of a matrix), an amplitude and a length scale l.
// For two points a distance d apart it is amplitude² exp(-d² / (2 l²)).
var CovExpQuad = &Array{
	Name: "cov_exp_quad", Undefined: "length_scale is not positive",
	Shape: shapeRule("cov_exp_quad", 3, "a vector or matrix of points and two scalars", func(args []Shape) (Shape, bool) {
		x := args[0]
		if len(x) < 1 || len(x) > 2 || len(args[1]) != 0 || len(args[2]) != 0 {
			return nil, false
		}
		return Shape{x[0], x[0]}, true
	}),
	New: func(shapes []Shape) Kernel {
		n := shapes[0][0]
		c := &expQuad{n: n, dimension: shapes[0].columns(), points: make([]float64, shapes[0].Size())}
		c.distances, c.work = make([]float64, n*(n+1)/2), make([]float64, n*(n+1)/2)
		return &kernel{c.forward, c.backward}
	},
}

type expQuad struct {
	n, dimension int
	// The points are usually data, so their distances are kept: the lower triangle, row by row.
	points, distances, work []float64
}

// measure brings the distances up to date. Those of a new kernel are right for its points, all zero.
func (c *expQuad) measure(x []float64) {
	if slices.Equal(x, c.points) {
		return
	}
	copy(c.points, x)
	at := 0
	for i := range c.n {
		for j := range i + 1 {
			distance := math.Abs(x[i*c.dimension] - x[j*c.dimension])
			for k := 1; k < c.dimension; k++ {
				side := x[i*c.dimension+k] - x[j*c.dimension+k]
				distance = keepNaN(distance, keepNaN(side, math.Hypot(distance, side)))
			}
			c.distances[at] = distance
			at++
		}
	}
}

// scaledSquares gives the squared distances between the points, times scale².
func (c *expQuad) scaledSquares(x []float64, scale float64) []float64 {
	c.measure(x)
	vec.Scale(c.work, c.distances, scale)
	vec.Mul(c.work, c.work, c.work)
	return c.work
}

func (c *expQuad) forward(out []float64, args [][]float64) {
	x, amplitude, length := args[0], args[1][0], args[2][0]
	if length <= 0 {
		fillUndefined(out, args)
		return
	}
	lower, n := c.scaledSquares(x, 1/length), c.n
	vec.Scale(lower, lower, -0.5)
	vec.Exp(lower, lower)
	vec.Scale(lower, lower, amplitude*amplitude)
	for i := range n {
		for j, v := range lower[i*(i+1)/2:][:i+1] {
			out[i*n+j], out[j*n+i] = v, v
		}
	}
}

func (c *expQuad) backward(grads [][]float64, adjoint, out []float64, args [][]float64) {
	x, amplitude, inverse := args[0], args[1][0], 1/args[2][0]
	if grads[1] != nil && amplitude != 0 {
		grads[1][0] += 2 * chainDot(adjoint, out) / amplitude
	}
	byLength, squares, n := 0.0, c.scaledSquares(x, inverse), c.n
	for i := range n {
		for j, square := range squares[i*(i+1)/2:][:i] {
			a, value := adjoint[i*n+j]+adjoint[j*n+i], out[i*n+j]
			if a == 0 || value == 0 {
				continue
			}
			byLength += a * value * square
			if grads[0] != nil {
				c.pullTogether(grads[0], x, i, j, a*value*inverse*inverse)
			}
		}
	}
	if grads[2] != nil && byLength != 0 {
		grads[2][0] += byLength * inverse
	}
}

// pullTogether adds the gradient of -weight/2 times the squared distance between points i and j.
func (c *expQuad) pullTogether(grad, x []float64, i, j int, weight float64) {
	for k := range c.dimension {
		p, q := i*c.dimension+k, j*c.dimension+k
		pull := weight * (x[p] - x[q])
		grad[p] -= pull
		grad[q] += pull
	}
}

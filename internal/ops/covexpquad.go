package ops

import "github.com/mcl-lang/mcl/internal/vec"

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
		c := expQuad{n: shapes[0][0], dimension: shapes[0].columns()}
		return &kernel{c.forward, c.backward}
	},
}

type expQuad struct{ n, dimension int }

// distance2 is the squared distance between points i and j, times scale².
func (c expQuad) distance2(x []float64, i, j int, scale float64) float64 {
	sum := 0.0
	for k := range c.dimension {
		d := (x[i*c.dimension+k] - x[j*c.dimension+k]) * scale
		sum += d * d
	}
	return sum
}

func (c expQuad) forward(out []float64, args [][]float64) {
	x, amplitude, length := args[0], args[1][0], args[2][0]
	if length <= 0 {
		fillUndefined(out, args)
		return
	}
	inverse := 1 / length
	for i := range c.n {
		lower := row(out, i, c.n)[:i+1]
		for j := range lower {
			lower[j] = -0.5 * c.distance2(x, i, j, inverse)
		}
		vec.Exp(lower, lower)
		for j, v := range lower {
			v *= amplitude * amplitude
			lower[j], out[j*c.n+i] = v, v
		}
	}
}

func (c expQuad) backward(grads [][]float64, adjoint, out []float64, args [][]float64) {
	x, amplitude, inverse := args[0], args[1][0], 1/args[2][0]
	if grads[1] != nil && amplitude != 0 {
		grads[1][0] += 2 * chainDot(adjoint, out) / amplitude
	}
	byLength := 0.0
	for i := range c.n {
		for j := range i {
			a, value := adjoint[i*c.n+j]+adjoint[j*c.n+i], out[i*c.n+j]
			if a == 0 || value == 0 {
				continue
			}
			byLength += a * value * c.distance2(x, i, j, inverse) * inverse
			if grads[0] != nil {
				c.pullTogether(grads[0], x, i, j, a*value*inverse*inverse)
			}
		}
	}
	if grads[2] != nil {
		grads[2][0] += byLength
	}
}

// pullTogether adds the gradient of -weight/2 times the squared distance between points i and j.
func (c expQuad) pullTogether(grad, x []float64, i, j int, weight float64) {
	for k := range c.dimension {
		p, q := i*c.dimension+k, j*c.dimension+k
		pull := weight * (x[p] - x[q])
		grad[p] -= pull
		grad[q] += pull
	}
}

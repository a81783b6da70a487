package ops

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/num/vec"
)

// ToOrdered takes K free numbers and scalars lower and upper, either of which may be infinite.
// It gives K increasing values between the bounds, and then the log Jacobian.
var ToOrdered = &Array{
	Name: "to_ordered", Undefined: "lower is not below upper",
	Shape: shapeRule("to_ordered", 3, "a vector and two scalar bounds", func(args []Shape) (Shape, bool) {
		return Shape{args[0].Size() + 1}, isBoundedVector(args)
	}),
	New: func(shapes []Shape) Kernel {
		o := newOrdered(shapes[0].Size())
		return &kernel{o.forward, o.backward}
	},
}

// FromOrdered maps increasing values, and optionally lower and upper, to the free numbers of ToOrdered.
// It has no gradient: Backward adds nothing.
var FromOrdered = &Array{
	Name: "from_ordered", Undefined: "the values do not increase between the bounds",
	Shape: func(args []Shape) (Shape, error) {
		if len(args) == 1 {
			args = []Shape{args[0], nil, nil}
		}
		return shapeRule("from_ordered", 3, "a vector and two scalar bounds", func(args []Shape) (Shape, bool) {
			return Shape{args[0].Size()}, isBoundedVector(args)
		})(args)
	},
	New: func(shapes []Shape) Kernel { return &kernel{forward: newOrdered(shapes[0].Size()).inverse} },
}

func isBoundedVector(args []Shape) bool {
	return len(args[0]) <= 1 && len(args[1]) == 0 && len(args[2]) == 0
}

// ordered works with the K+1 gaps that K values leave between their bounds. Between two finite bounds
// the gaps are pieces of a stick. Otherwise each finite gap is the exponential of a free number.
type ordered struct {
	k                 int
	stick             stick
	gaps, gapAdjoints []float64
}

func newOrdered(k int) *ordered {
	return &ordered{k, newStick(k), make([]float64, k+1), make([]float64, k+1)}
}

func (o *ordered) forward(out []float64, args [][]float64) {
	u, lower, upper := args[0], args[1][0], args[2][0]
	x := out[:o.k]
	_, missing := firstNaN(u)
	switch hasRoom := lower < upper; {
	case missing || !hasRoom:
		fillUndefined(out, args)
	case vec.Finite(lower) && vec.Finite(upper):
		out[o.k] = o.stick.split(o.gaps, u) + float64(o.k)*math.Log(upper-lower)
		fraction := 0.0
		for i := range x {
			fraction += o.gaps[i]
			x[i] = min(lower+(upper-lower)*fraction, upper)
		}
	case vec.Finite(upper):
		out[o.k] = descend(x, u, upper)
	default:
		out[o.k] = ascend(x, u, lower)
	}
}

func descend(x, u []float64, from float64) (logJacobian float64) {
	for i, v := range slices.Backward(u) {
		from -= math.Exp(v)
		x[i] = from
		logJacobian += v
	}
	return logJacobian
}

// ascend climbs from a bound or, if that is infinite, from the first free number.
func ascend(x, u []float64, from float64) (logJacobian float64) {
	for i, v := range u {
		if i == 0 && !vec.Finite(from) {
			from = v
		} else {
			from += math.Exp(v)
			logJacobian += v
		}
		x[i] = from
	}
	return logJacobian
}

func (o *ordered) backward(grads [][]float64, adjoint, _ []float64, args [][]float64) {
	u, lower, upper := args[0], args[1][0], args[2][0]
	var byLower, byUpper float64
	switch {
	case vec.Finite(lower) && vec.Finite(upper):
		byLower, byUpper = o.betweenGradient(grads[0], adjoint, u, upper-lower)
	case vec.Finite(upper):
		for i, v := range u {
			byUpper += adjoint[i]
			addGapGradient(grads[0], i, v, -byUpper, adjoint[o.k])
		}
	default:
		byLower = ascendGradient(grads[0], adjoint, u, vec.Finite(lower))
	}
	if grads[1] != nil {
		grads[1][0] += byLower
	}
	if grads[2] != nil {
		grads[2][0] += byUpper
	}
}

// addGapGradient adds to grad[i] the derivative by the log of a gap.
func addGapGradient(grad []float64, i int, logGap, gapAdjoint, jacobianAdjoint float64) {
	if grad == nil {
		return
	}
	grad[i] += jacobianAdjoint
	if gapAdjoint != 0 {
		grad[i] += gapAdjoint * math.Exp(logGap)
	}
}

func ascendGradient(grad, adjoint, u []float64, bounded bool) (byLower float64) {
	for i, v := range slices.Backward(u) {
		byLower += adjoint[i]
		if i > 0 || bounded {
			addGapGradient(grad, i, v, byLower, adjoint[len(u)])
		} else if grad != nil {
			grad[0] += byLower
		}
	}
	if !bounded {
		return 0
	}
	return byLower
}

func (o *ordered) betweenGradient(grad, adjoint, u []float64, width float64) (byLower, byUpper float64) {
	o.stick.split(o.gaps, u)
	later, byWidth := 0.0, adjoint[o.k]*float64(o.k)/width
	for i := o.k - 1; i >= 0; i-- {
		later += adjoint[i]
		o.gapAdjoints[i] = later * width
		byWidth += later * o.gaps[i]
	}
	if grad != nil {
		o.stick.gradient(grad, o.gapAdjoints, adjoint[o.k], o.gaps, u)
	}
	return later - byWidth, byWidth
}

func (o *ordered) inverse(u []float64, args [][]float64) {
	x, lower, upper := args[0], math.Inf(-1), math.Inf(1)
	if len(args) == 3 {
		lower, upper = args[1][0], args[2][0]
	}
	previous := lower
	for i, v := range x {
		o.gaps[i], previous = v-previous, v
	}
	o.gaps[o.k] = upper - previous
	switch increasing := least(o.gaps) >= 0; {
	case !increasing:
		fillUndefined(u, args)
	case vec.Finite(lower) && vec.Finite(upper):
		o.stick.join(u, o.gaps)
	case vec.Finite(upper):
		for i := range u {
			u[i] = math.Log(o.gaps[i+1])
		}
	default:
		for i := range u {
			u[i] = math.Log(o.gaps[i])
		}
		if o.k > 0 && !vec.Finite(lower) {
			u[0] = x[0]
		}
	}
}

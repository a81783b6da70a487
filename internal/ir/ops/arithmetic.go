package ops

import (
	"math"

	"github.com/mcl-lang/mcl/internal/num/vec"
)

// Add is x + y.
var Add = &Elementwise{
	Name: "+", Arity: 2,
	Value:    func(x []float64) float64 { return x[0] + x[1] },
	Partials: func(_ []float64, _ float64, _ uint64, d []float64) { d[0], d[1] = 1, 1 },
	Forward:  func(out []float64, args [][]float64) { commute(vec.Add, vec.AddScalar, out, args[0], args[1]) },
	Backward: func(grads [][]float64, adjoint, _ []float64, _ [][]float64) {
		chainConstant(grads[0], adjoint, 1)
		chainConstant(grads[1], adjoint, 1)
	},
}

// Sub is x - y.
var Sub = &Elementwise{
	Name: "-", Arity: 2,
	Value:    func(x []float64) float64 { return x[0] - x[1] },
	Partials: func(_ []float64, _ float64, _ uint64, d []float64) { d[0], d[1] = 1, -1 },
	Forward: func(out []float64, args [][]float64) {
		if x, y := args[0], args[1]; len(x) == len(out) && len(y) == 1 {
			vec.AddScalar(out, x, -y[0])
		} else {
			mapBinary(vec.Sub, out, x, y)
		}
	},
	Backward: func(grads [][]float64, adjoint, _ []float64, _ [][]float64) {
		chainConstant(grads[0], adjoint, 1)
		chainConstant(grads[1], adjoint, -1)
	},
}

// Mul is x * y.
var Mul = &Elementwise{
	Name: "*", Arity: 2,
	Value:    func(x []float64) float64 { return x[0] * x[1] },
	Partials: func(x []float64, _ float64, _ uint64, d []float64) { d[0], d[1] = x[1], x[0] },
	Forward:  func(out []float64, args [][]float64) { commute(vec.Mul, vec.Scale, out, args[0], args[1]) },
	Backward: func(grads [][]float64, adjoint, _ []float64, args [][]float64) {
		Chain(grads[0], adjoint, args[1])
		Chain(grads[1], adjoint, args[0])
	},
}

// commute applies a commutative operation, by its scalar form if an argument is broadcast.
func commute(whole func(dst, x, y []float64), scalar func(dst, x []float64, c float64), out, x, y []float64) {
	switch {
	case len(y) == 1:
		scalar(out, Spread(out, x), y[0])
	case len(x) == 1:
		scalar(out, y, x[0])
	default:
		whole(out, x, y)
	}
}

// Div is x / y.
var Div = &Elementwise{
	Name: "/", Arity: 2,
	Value:    func(x []float64) float64 { return x[0] / x[1] },
	Partials: func(x []float64, value float64, _ uint64, d []float64) { d[0], d[1] = 1/x[1], -value/x[1] },
	Forward:  func(out []float64, args [][]float64) { mapBinary(vec.Div, out, args[0], args[1]) },

	QuickBackward: quickDivBackward,
	Backward: func(grads [][]float64, adjoint, out []float64, args [][]float64) {
		y := args[1]
		chainQuotient(grads[0], adjoint, y)
		switch {
		case grads[1] == nil:
		case len(y) > 1:
			chain(grads[1], adjoint, func(i int) float64 { return -out[i] / y[i] })
		case !allZero(adjoint):
			grads[1][0] -= chainDot(adjoint, out) / y[0]
		}
	},
}

// Mod is the remainder of x / y, with the sign of y.
var Mod = &Elementwise{
	Name: "%", Arity: 2,
	Value: func(x []float64) float64 {
		if nan, found := firstNaN(x[:2]); found {
			return nan
		}
		r := math.Mod(x[0], x[1])
		if r == 0 {
			return 0 // never -0
		}
		if (r < 0) != (x[1] < 0) {
			r += x[1]
		}
		return r
	},
	Partials: func(x []float64, value float64, _ uint64, d []float64) {
		d[0], d[1] = 1, -math.Round((x[0]-value)/x[1])
	},
}

// Pow is x ^ y.
var Pow = &Elementwise{
	Name: "^", Arity: 2,
	Value: func(x []float64) float64 {
		if nan, found := firstNaN(x[:2]); found {
			return nan
		}
		return pow(x[0], x[1])
	},
	Partials: func(x []float64, value float64, wanted uint64, d []float64) {
		d[0], d[1] = 0, 0
		if wanted&1 != 0 && x[1] != 0 {
			// A root of zero, or of what has all but underflowed, has no slope, for the reason that sqrtSlope gives.
			if d[0] = x[1] * pow(x[0], x[1]-1); math.IsInf(d[0], 0) && x[1] > 0 && x[1] < 1 {
				d[0] = 0
			}
		}
		if wanted&2 != 0 && value != 0 {
			d[1] = value * math.Log(x[0])
		}
	},
}

func pow(x, y float64) float64 {
	if y == 2 {
		return x * x
	}
	return math.Pow(x, y)
}

// Neg is -x.
var Neg = &Elementwise{
	Name: "-", Arity: 1,
	Value:    func(x []float64) float64 { return -x[0] },
	Partials: func(_ []float64, _ float64, _ uint64, d []float64) { d[0] = -1 },
	Forward:  func(out []float64, args [][]float64) { vec.Scale(out, Spread(out, args[0]), -1) },
	Backward: func(grads [][]float64, adjoint, _ []float64, _ [][]float64) { chainConstant(grads[0], adjoint, -1) },
}

// Square is x * x.
var Square = &Elementwise{
	Name: "square", Arity: 1,
	Value:    func(x []float64) float64 { return x[0] * x[0] },
	Partials: func(x []float64, _ float64, _ uint64, d []float64) { d[0] = 2 * x[0] },
	Forward:  func(out []float64, args [][]float64) { mapBinary(vec.Mul, out, args[0], args[0]) },
	Backward: func(grads [][]float64, adjoint, _ []float64, args [][]float64) {
		// Two vector passes beat one scalar pass.
		Chain(grads[0], adjoint, args[0])
		Chain(grads[0], adjoint, args[0])
	},
}

// Min is the lesser of x and y. At a tie the gradient goes to x.
var Min = &Elementwise{
	Name: "min", Arity: 2,
	Value: func(x []float64) float64 {
		if x[0] <= x[1] || math.IsNaN(x[0]) {
			return x[0]
		}
		return x[1]
	},
	Partials: chosenPartials,
}

// Max is the greater of x and y. At a tie the gradient goes to x.
var Max = &Elementwise{
	Name: "max", Arity: 2,
	Value: func(x []float64) float64 {
		if x[0] >= x[1] || math.IsNaN(x[0]) {
			return x[0]
		}
		return x[1]
	},
	Partials: chosenPartials,
}

func chosenPartials(x []float64, value float64, _ uint64, d []float64) {
	d[0] = Indicator(value == x[0])
	d[1] = 1 - d[0]
}

package ops

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/mcl-lang/mcl/internal/num/special"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// Functions of one scalar that have no vector form. Round takes halves to even.
var (
	Expm1  = unary("expm1", math.Expm1, func(x, _ float64) float64 { return math.Exp(x) })
	Log10  = unary("log10", log10, func(x, _ float64) float64 { return 1 / (x * math.Ln10) })
	Abs    = unary("abs", math.Abs, func(x, _ float64) float64 { return Indicator(x > 0) - Indicator(x < 0) })
	Sin    = unary("sin", math.Sin, func(x, _ float64) float64 { return math.Cos(x) })
	Cos    = unary("cos", math.Cos, func(x, _ float64) float64 { return -math.Sin(x) })
	Tan    = unary("tan", math.Tan, func(_, y float64) float64 { return 1 + y*y })
	Tanh   = unary("tanh", math.Tanh, func(x, _ float64) float64 { return pow(1/math.Cosh(x), 2) })
	Floor  = unary("floor", math.Floor, nil)
	Ceil   = unary("ceil", math.Ceil, nil)
	Round  = unary("round", math.RoundToEven, nil)
	Lgamma = unary("lgamma", lgamma, func(x, _ float64) float64 { return mathext.Digamma(x) })
	Logit  = unary("logit", logit, func(p, _ float64) float64 { return 1 / (p * (1 - p)) })
)

// unary builds a function from f and its slope, which takes the argument and the value, and may be nil.
func unary(name string, f func(float64) float64, slope func(x, y float64) float64) *Elementwise {
	e := &Elementwise{Name: name, Arity: 1, Value: func(x []float64) float64 { return keepNaN(x[0], f(x[0])) }}
	if slope != nil {
		e.Partials = func(x []float64, value float64, _ uint64, d []float64) { d[0] = slope(x[0], value) }
	}
	return e
}

// keepNaN is x if that is a NaN, whose payload package math may drop, and otherwise value.
func keepNaN(x, value float64) float64 {
	if math.IsNaN(x) {
		return x
	}
	return value
}

// log10 is exact at powers of ten, so that floor(log10(1000)) is 3.
func log10(x float64) float64 {
	y := math.Log10(x)
	if k := math.Round(y); math.Abs(y-k) < 1e-12 && math.Pow10(int(k)) == x {
		return k
	}
	return y
}

func lgamma(x float64) float64 {
	y, _ := math.Lgamma(x)
	return y
}

func logit(p float64) float64 { return math.Log(p / (1 - p)) }

// logistic returns inv_logit(x) and inv_logit(-x), each to full relative precision.
func logistic(x float64) (p, q float64) {
	e := math.Exp(-math.Abs(x))
	large := 1 / (1 + e)
	if x < 0 {
		return e * large, large
	}
	return large, e * large
}

func invLogit(x float64) float64 {
	p, _ := logistic(x)
	return p
}

func invLogitSlope(x, p float64) float64 {
	if p < 0.999 {
		return p * (1 - p)
	}
	return p * p * math.Exp(-x) // 1-p has lost its digits
}

// Exp is e to the power x.
var Exp = &Elementwise{
	Name: "exp", Arity: 1,
	Value:    func(x []float64) float64 { return keepNaN(x[0], math.Exp(x[0])) },
	Partials: func(_ []float64, value float64, _ uint64, d []float64) { d[0] = value },
	Forward:  mapUnary(vec.Exp),
	Backward: func(grads [][]float64, adjoint, out []float64, _ [][]float64) { Chain(grads[0], adjoint, out) },
}

// Log is the natural logarithm.
var Log = &Elementwise{
	Name: "log", Arity: 1,
	Value:    func(x []float64) float64 { return keepNaN(x[0], math.Log(x[0])) },
	Partials: func(x []float64, _ float64, _ uint64, d []float64) { d[0] = 1 / x[0] },
	Forward:  mapUnary(vec.Log),
	Backward: func(grads [][]float64, adjoint, _ []float64, args [][]float64) {
		chainQuotient(grads[0], adjoint, args[0])
	},
}

// Log1p is log(1 + x).
var Log1p = &Elementwise{
	Name: "log1p", Arity: 1,
	Value:    func(x []float64) float64 { return keepNaN(x[0], math.Log1p(x[0])) },
	Partials: func(x []float64, _ float64, _ uint64, d []float64) { d[0] = 1 / (1 + x[0]) },
	Forward:  mapUnary(vec.Log1p),

	QuickBackward: bySlope(log1pSlopes),
	Backward: func(grads [][]float64, adjoint, _ []float64, args [][]float64) {
		if x, m := args[0], mask(args[0]); grads[0] != nil {
			chain(grads[0], adjoint, func(i int) float64 { return 1 / (1 + x[i&m]) })
		}
	},
}

// Sqrt is the square root.
var Sqrt = &Elementwise{
	Name: "sqrt", Arity: 1,
	Value:    func(x []float64) float64 { return keepNaN(x[0], math.Sqrt(x[0])) },
	Partials: func(_ []float64, value float64, _ uint64, d []float64) { d[0] = sqrtSlope(value) },
	Forward:  mapUnary(vec.Sqrt),

	QuickBackward: bySlope(sqrtSlopes),
	Backward: func(grads [][]float64, adjoint, out []float64, _ [][]float64) {
		if grads[0] != nil {
			chain(grads[0], adjoint, func(i int) float64 { return sqrtSlope(out[i]) })
		}
	},
}

// sqrtSlope takes the slope at zero to be zero. An argument is exactly zero where it has underflowed or is held
// there, so it does not move, and an infinite slope times its own slope of zero would spoil the whole gradient.
func sqrtSlope(root float64) float64 {
	if root == 0 {
		return 0
	}
	return 0.5 / root
}

// InvLogit is 1 / (1 + exp(-x)).
var InvLogit = &Elementwise{
	Name: "inv_logit", Arity: 1,
	Value:    func(x []float64) float64 { return keepNaN(x[0], invLogit(x[0])) },
	Partials: func(x []float64, value float64, _ uint64, d []float64) { d[0] = invLogitSlope(x[0], value) },
	Forward:  mapUnary(vec.InvLogit),

	QuickBackward: bySlope(invLogitSlopes),
	Backward: func(grads [][]float64, adjoint, out []float64, args [][]float64) {
		if x, m := args[0], mask(args[0]); grads[0] != nil {
			chain(grads[0], adjoint, func(i int) float64 { return invLogitSlope(x[i&m], out[i]) })
		}
	},
}

// Softplus is log(1 + exp(x)).
var Softplus = &Elementwise{
	Name: "softplus", Arity: 1,
	Value:    func(x []float64) float64 { return keepNaN(x[0], special.Softplus(x[0])) },
	Partials: func(x []float64, _ float64, _ uint64, d []float64) { d[0] = invLogit(x[0]) },
	Forward:  mapUnary(vec.Softplus),

	QuickBackward: bySlope(softplusSlopes),
	Backward: func(grads [][]float64, adjoint, _ []float64, args [][]float64) {
		if x, m := args[0], mask(args[0]); grads[0] != nil {
			chain(grads[0], adjoint, func(i int) float64 { return invLogit(x[i&m]) })
		}
	},
}

// LogAddExp is log(exp(x) + exp(y)).
var LogAddExp = &Elementwise{
	Name: "log_add_exp", Arity: 2,
	Value: func(x []float64) float64 {
		if nan, found := firstNaN(x[:2]); found {
			return nan
		}
		if x[0] == x[1] { // the difference of equal infinities is NaN
			return x[0] + math.Ln2
		}
		return max(x[0], x[1]) + math.Log1p(math.Exp(-math.Abs(x[0]-x[1])))
	},
	Partials: func(x []float64, _ float64, _ uint64, d []float64) { d[0], d[1] = shares(x[0], x[1]) },
	Forward:  func(out []float64, args [][]float64) { mapBinary(vec.LogAddExp, out, args[0], args[1]) },

	QuickBackward: quickLogAddExpBackward,
	Backward: func(grads [][]float64, adjoint, _ []float64, args [][]float64) {
		x, y := args[0], args[1]
		mx, my := mask(x), mask(y)
		for i, a := range adjoint {
			if a == 0 {
				continue
			}
			p, q := shares(x[i&mx], y[i&my])
			if grads[0] != nil {
				grads[0][i&mx] += a * p
			}
			if grads[1] != nil {
				grads[1][i&my] += a * q
			}
		}
	},
}

// shares returns exp(x) and exp(y) as fractions of their sum.
func shares(x, y float64) (p, q float64) {
	if x == y {
		return 0.5, 0.5
	}
	return logistic(x - y)
}

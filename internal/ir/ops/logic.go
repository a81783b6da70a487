package ops

import "math"

// The comparisons give 1 or 0, or the argument that is NaN.
var (
	Less         = comparison("<", outcomes{less: 1})
	LessEqual    = comparison("<=", outcomes{less: 1, equal: 1})
	Greater      = comparison(">", outcomes{greater: 1})
	GreaterEqual = comparison(">=", outcomes{greater: 1, equal: 1})
	Equal        = comparison("==", outcomes{equal: 1})
	NotEqual     = comparison("!=", outcomes{less: 1, greater: 1})
)

// outcomes holds a comparison's result for each order of its arguments.
type outcomes struct{ less, equal, greater float64 }

func (o outcomes) of(x, y float64) float64 {
	switch {
	case x < y:
		return o.less
	case x > y:
		return o.greater
	case x == y:
		return o.equal
	}
	return keepNaN(x, y)
}

func comparison(name string, o outcomes) *Elementwise {
	return &Elementwise{
		Name: name, Arity: 2,
		Value: func(x []float64) float64 { return o.of(x[0], x[1]) },
		Forward: func(out []float64, args [][]float64) {
			x, y := args[0], args[1]
			mx, my := mask(x), mask(y)
			for i := range out {
				out[i] = o.of(x[i&mx], y[i&my])
			}
		},
		Backward: func([][]float64, []float64, []float64, [][]float64) {},
	}
}

// Indicator is 1 for true and 0 for false.
func Indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

func logIndicator(holds bool) float64 {
	if holds {
		return 0
	}
	return math.Inf(-1)
}

func isTrue(x float64) bool { return x < 0 || x > 0 }

// And is 0 if either argument is 0, even if the other is missing.
var And = &Elementwise{
	Name: "and", Arity: 2,
	Value: func(x []float64) float64 {
		if x[0] == 0 || x[1] == 0 {
			return 0
		}
		return keepNaN(x[0], keepNaN(x[1], 1))
	},
}

// Or is 1 if either argument is true, even if the other is missing.
var Or = &Elementwise{
	Name: "or", Arity: 2,
	Value: func(x []float64) float64 {
		if isTrue(x[0]) || isTrue(x[1]) {
			return 1
		}
		return keepNaN(x[0], keepNaN(x[1], 0))
	},
}

// Not is 1 for 0, and 0 for any other number.
var Not = &Elementwise{
	Name: "not", Arity: 1,
	Value: func(x []float64) float64 { return keepNaN(x[0], Indicator(x[0] == 0)) },
}

// Where takes a condition, a and b, and is a where the condition holds and b elsewhere. The branch not
// chosen affects neither the value nor the gradient. A NaN condition gives that NaN.
var Where = &Elementwise{
	Name: "if", Arity: 3,
	Value: func(x []float64) float64 { return choose(x[0], x[1], x[2]) },
	Partials: func(x []float64, _ float64, _ uint64, d []float64) {
		d[0], d[1], d[2] = 0, Indicator(isTrue(x[0])), Indicator(x[0] == 0)
	},
	Forward: func(out []float64, args [][]float64) {
		condition, a, b := args[0], args[1], args[2]
		mc, ma, mb := mask(condition), mask(a), mask(b)
		for i := range out {
			out[i] = choose(condition[i&mc], a[i&ma], b[i&mb])
		}
	},
	Backward: func(grads [][]float64, adjoint, _ []float64, args [][]float64) {
		condition, ga, gb := args[0], grads[1], grads[2]
		mc, ma, mb := mask(condition), mask(ga), mask(gb)
		for i, a := range adjoint {
			if c := condition[i&mc]; isTrue(c) && ga != nil {
				ga[i&ma] += a
			} else if c == 0 && gb != nil {
				gb[i&mb] += a
			}
		}
	},
}

func choose(condition, a, b float64) float64 {
	if condition == 0 {
		return b
	}
	return keepNaN(condition, a)
}

// Within takes x, lower and upper, and is 0 if lower <= x <= upper and otherwise -Inf.
var Within = &Elementwise{
	Name: "within", Arity: 3,
	Value: func(x []float64) float64 {
		if nan, found := firstNaN(x[:3]); found {
			return nan
		}
		return logIndicator(x[1] <= x[0] && x[0] <= x[2])
	},
}

// Require is 0 if its condition holds, and otherwise -Inf.
var Require = &Elementwise{
	Name: "require", Arity: 1,
	Value: func(x []float64) float64 { return keepNaN(x[0], logIndicator(x[0] != 0)) },
}

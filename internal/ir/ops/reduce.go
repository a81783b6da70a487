package ops

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/num/vec"
)

// Reductions of an array of any shape to a scalar. Var and SD divide by n-1. Of no elements,
// Sum is 0, MinOf is +Inf, and MaxOf and LogSumExp are -Inf.
var (
	Sum = reduction(Reduction, "sum", "", vec.Sum, func(grad []float64, adjoint, _ float64, _ []float64) {
		vec.AddScalar(grad, grad, adjoint)
	})
	Mean = reduction(Reduction, "mean", "there are no elements", mean, func(grad []float64, adjoint, _ float64, x []float64) {
		vec.AddScalar(grad, grad, adjoint/float64(len(x)))
	})
	Var = reduction(Reduction, "var", "there are fewer than two elements", variance, func(grad []float64, adjoint, _ float64, x []float64) {
		addCentered(grad, 2*adjoint/float64(len(x)-1), x)
	})
	SD = reduction(Reduction, "sd", "there are fewer than two elements", standardDeviation, func(grad []float64, adjoint, sd float64, x []float64) {
		if sd != 0 {
			addCentered(grad, adjoint/(sd*float64(len(x)-1)), x)
		}
	})
	MinOf     = reduction(Reduction, "min", "", least, chosenGradient)
	MaxOf     = reduction(Maximum, "max", "", greatest, chosenGradient)
	LogSumExp = &Array{Name: "log_sum_exp", Form: Reduction, Shape: reducesAny("log_sum_exp"), New: newLogSumExp}
	Prod      = &Array{Name: "prod", Form: Reduction, Shape: reducesAny("prod"), New: newProd}
)

func reduction(form Form, name, undefined string, value func(x []float64) float64, gradient func(grad []float64, adjoint, value float64, x []float64)) *Array {
	return &Array{Name: name, Form: form, Undefined: undefined, Shape: reducesAny(name), New: func([]Shape) Kernel {
		return &kernel{
			func(out []float64, args [][]float64) { out[0] = value(args[0]) },
			func(grads [][]float64, adjoint, out []float64, args [][]float64) {
				gradient(grads[0], adjoint[0], out[0], args[0])
			},
		}
	}}
}

func mean(x []float64) float64 { return vec.Sum(x) / float64(len(x)) }

// center is the mean with its rounding error corrected, so that equal values have no spread.
func center(x []float64) float64 {
	m, residual := mean(x), 0.0
	for _, v := range x {
		residual += v - m
	}
	return m + residual/float64(len(x))
}

// crossProduct sums the products of the deviations of x and y from their means.
func crossProduct(x, y []float64) float64 {
	mx, my, sum := center(x), center(y), 0.0
	for i, v := range x {
		sum += (v - mx) * (y[i] - my)
	}
	return sum
}

func variance(x []float64) float64 {
	if len(x) == 0 {
		return math.NaN()
	}
	return crossProduct(x, x) / float64(len(x)-1)
}

func standardDeviation(x []float64) float64 { return math.Sqrt(variance(x)) }

// addCentered adds c times the deviations of x from its mean.
func addCentered(grad []float64, c float64, x []float64) {
	m := center(x)
	for i, v := range x {
		grad[i] += c * (v - m)
	}
}

func least(x []float64) float64 {
	best := math.Inf(1)
	for _, v := range x {
		if v < best || math.IsNaN(v) {
			best = keepNaN(best, v)
		}
	}
	return best
}

func greatest(x []float64) float64 {
	if len(x) >= shortVector {
		if best := vec.Max(x); !math.IsNaN(best) { // which would lose its payload
			return best
		}
	}
	best := math.Inf(-1)
	for _, v := range x {
		if v > best || math.IsNaN(v) {
			best = keepNaN(best, v)
		}
	}
	return best
}

func chosenGradient(grad []float64, adjoint, value float64, x []float64) {
	if i := slices.Index(x, value); i >= 0 {
		grad[i] += adjoint
	}
}

func newProd(shapes []Shape) Kernel {
	before := make([]float64, shapes[0].Size())
	product := func(x []float64) float64 {
		p := 1.0
		for i, v := range x {
			before[i] = p
			p *= v
		}
		return p
	}
	return &kernel{
		func(out []float64, args [][]float64) { out[0] = product(args[0]) },
		// Products from both ends need no division, so zeros are safe.
		func(grads [][]float64, adjoint, _ []float64, args [][]float64) {
			product(args[0])
			after := adjoint[0]
			for i, v := range slices.Backward(args[0]) {
				grads[0][i] += before[i] * after
				after *= v
			}
		},
	}
}

// Dot is the sum of the products of two vectors.
var Dot = &Array{Name: "dot", Workspace: 24, Form: Reduction, Shape: reducesTwoVectors("dot"), New: func(shapes []Shape) Kernel {
	return matMul{rows: 1, inner: shapes[0].Size(), columns: 1}.kernel()
}}

// Cor is Pearson's correlation of two vectors.
var Cor = &Array{
	Name: "cor", Form: Reduction, Shape: reducesTwoVectors("cor"),
	Undefined: "a vector is constant or has fewer than two elements",
	New:       func([]Shape) Kernel { return &kernel{corForward, corBackward} },
}

func corForward(out []float64, args [][]float64) {
	x, y := args[0], args[1]
	r := crossProduct(x, y) / (math.Sqrt(crossProduct(x, x)) * math.Sqrt(crossProduct(y, y)))
	out[0] = keepNaN(r, max(-1, min(1, r)))
}

func corBackward(grads [][]float64, adjoint, out []float64, args [][]float64) {
	squares := [2]float64{crossProduct(args[0], args[0]), crossProduct(args[1], args[1])}
	for i, grad := range grads {
		if grad != nil {
			addCentered(grad, adjoint[0]/(math.Sqrt(squares[0])*math.Sqrt(squares[1])), args[1-i])
			addCentered(grad, -adjoint[0]*out[0]/squares[i], args[i])
		}
	}
}

// CumSum is the running total of a vector.
var CumSum = &Array{Name: "cumsum", Form: VectorMap, Shape: mapsVector("cumsum"), New: func([]Shape) Kernel {
	return &kernel{
		func(out []float64, args [][]float64) {
			total := 0.0
			for i, v := range args[0] {
				total += v
				out[i] = total
			}
		},
		func(grads [][]float64, adjoint, _ []float64, _ [][]float64) {
			total := 0.0
			for i, a := range slices.Backward(adjoint) {
				total += a
				grads[0][i] += total
			}
		},
	}
}}

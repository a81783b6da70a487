package ops

import (
	"cmp"
	"slices"
)

// ranking holds the positions of a vector's elements from least to greatest, with NaNs last.
type ranking []int

func (r ranking) sort(x []float64) {
	for i := range r {
		r[i] = i
	}
	slices.SortFunc(r, func(i, j int) int {
		// Compare puts NaNs first, so compare the negated values in reverse.
		if order := cmp.Compare(-x[j], -x[i]); order != 0 {
			return order
		}
		return i - j
	})
}

// bracket gives the two elements that quantile p lies between, and the weight of the upper one.
func (r ranking) bracket(p float64) (lower, upper int, weight float64) {
	position := p * float64(len(r)-1)
	k := int(position)
	return r[k], r[min(k+1, len(r)-1)], position - float64(k)
}

func (r ranking) hasQuantile(p float64) bool { return len(r) > 0 && p >= 0 && p <= 1 }

func (r ranking) quantiles(out, x, probabilities []float64) {
	r.sort(x)
	nan, missing := firstNaN(x)
	for k, p := range probabilities {
		if missing || !r.hasQuantile(p) {
			out[k] = keepNaN(p, nan)
			continue
		}
		lower, upper, weight := r.bracket(p)
		out[k] = x[lower]
		if weight > 0 && x[upper] != x[lower] {
			out[k] = (1-weight)*x[lower] + weight*x[upper]
		}
	}
}

func (r ranking) quantileGradients(gradX, gradP, adjoint, x, probabilities []float64) {
	r.sort(x)
	for k, p := range probabilities {
		a := adjoint[k]
		if a == 0 || !r.hasQuantile(p) {
			continue
		}
		lower, upper, weight := r.bracket(p)
		if gradX != nil {
			gradX[lower] += a * (1 - weight)
			gradX[upper] += a * weight
		}
		if gradP != nil {
			gradP[k] += a * float64(len(r)-1) * (x[upper] - x[lower])
		}
	}
}

// Sort puts a vector in increasing order, with missing values last.
var Sort = &Array{Name: "sort", Shape: mapsVector("sort"), New: func(shapes []Shape) Kernel {
	r := make(ranking, shapes[0].Size())
	return &kernel{
		func(out []float64, args [][]float64) {
			r.sort(args[0])
			for k, i := range r {
				out[k] = args[0][i]
			}
		},
		func(grads [][]float64, adjoint, _ []float64, args [][]float64) {
			r.sort(args[0])
			for k, i := range r {
				grads[0][i] += adjoint[k]
			}
		},
	}
}}

// Quantile takes data of any shape and a probability or a vector of them. It is R's type 7.
var Quantile = &Array{
	Name: "quantile", Undefined: "a probability is outside [0, 1], or there are no data",
	Shape: shapeRule("quantile", 2, "data, and a probability or a vector of them", func(args []Shape) (Shape, bool) {
		return args[1], len(args[1]) <= 1
	}),
	New: func(shapes []Shape) Kernel {
		r := make(ranking, shapes[0].Size())
		return &kernel{
			func(out []float64, args [][]float64) { r.quantiles(out, args[0], args[1]) },
			func(grads [][]float64, adjoint, _ []float64, args [][]float64) {
				r.quantileGradients(grads[0], grads[1], adjoint, args[0], args[1])
			},
		}
	},
}

// Median is the middle element of an array of any shape, or the mean of the middle two.
var Median = &Array{
	Name: "median", Form: Reduction, Shape: reducesAny("median"), Undefined: "there are no elements",
	New: func(shapes []Shape) Kernel {
		r, half := make(ranking, shapes[0].Size()), []float64{0.5}
		return &kernel{
			func(out []float64, args [][]float64) { r.quantiles(out, args[0], half) },
			func(grads [][]float64, adjoint, _ []float64, args [][]float64) {
				r.quantileGradients(grads[0], nil, adjoint, args[0], half)
			},
		}
	},
}

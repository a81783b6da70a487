package gibbs_test

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
)

// axis is the nodes of a rule of quadrature, or of a sum, for one element of a model.
type axis struct {
	name           string
	nodes, weights []float64
}

func between(name string, lower, upper float64) axis {
	const points = 64
	a := axis{name, make([]float64, points), make([]float64, points)}
	quad.Legendre{}.FixedLocations(a.nodes, a.weights, lower, upper)
	return a
}

func counting(name string, first, last int) axis {
	a := axis{name: name}
	for k := first; k <= last; k++ {
		a.nodes, a.weights = append(a.nodes, float64(k)), append(a.weights, 1)
	}
	return a
}

// momentsOver has the mean and the mean square of each axis under an unnormalised density.
func momentsOver(axes []axis, density func(x []float64) float64) (means, squares []float64) {
	means, squares = make([]float64, len(axes)), make([]float64, len(axes))
	point, total := make([]float64, len(axes)), 0.0
	var visit func(depth int, weight float64)
	visit = func(depth int, weight float64) {
		if depth < len(axes) {
			for i, node := range axes[depth].nodes {
				point[depth] = node
				visit(depth+1, weight*axes[depth].weights[i])
			}
			return
		}
		weight *= density(point)
		total += weight
		for i, x := range point {
			means[i], squares[i] = means[i]+weight*x, squares[i]+weight*x*x
		}
	}
	visit(0, 1)
	for i := range axes {
		means[i], squares[i] = means[i]/total, squares[i]/total
	}
	return means, squares
}

// The densities below leave out the constants that no test varies.

func normal(x, mean, sd float64) float64 { return math.Exp(-(x-mean)*(x-mean)/(2*sd*sd)) / sd }

func gamma(x, shape, rate float64) float64 {
	return math.Pow(rate*x, shape) * math.Exp(-rate*x) / x / math.Gamma(shape)
}

func invGamma(x, shape, scale float64) float64 { return gamma(1/x, shape, scale) / x / x }

func betaFunction(a, b float64) float64 { return math.Gamma(a) * math.Gamma(b) / math.Gamma(a+b) }

func poisson(k, mean float64) float64 { return math.Pow(mean, k) * math.Exp(-mean) / math.Gamma(k+1) }

func binomial(k, n, p float64) float64 {
	if k > n || k < 0 {
		return 0
	}
	return math.Pow(p, k) * math.Pow(1-p, n-k) / (n + 1) / betaFunction(k+1, n-k+1)
}

func phi(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }

// each multiplies a density over some data.
func each(data []float64, density func(i int, y float64) float64) float64 {
	product := 1.0
	for i, y := range data {
		product *= density(i, y)
	}
	return product
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

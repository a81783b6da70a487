package samplers

import (
	"math"

	"github.com/mcl-lang/mcl/internal/num/dense"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// metric maps whitened coordinates to the target's: it stretches a few orthogonal
// directions, then scales each coordinate. It is never changed once made.
type metric struct {
	scale      []float64
	directions [][]float64
	gains      []float64 // the stretch along each direction, less 1
}

// stretch applies the symmetric, low-rank part of the map to v.
func (m *metric) stretch(v, scratch []float64) {
	if len(m.gains) == 0 {
		return
	}
	shares := scratch[:len(m.gains)]
	vec.Dots(shares, m.directions, v)
	vec.Mul(shares, shares, m.gains)
	vec.Combine(v, m.directions, shares)
}

// distance is the largest log factor by which two metrics disagree about the width of a coordinate.
func (m *metric) distance(other *metric) float64 {
	largest := 0.0
	for i := range m.scale {
		largest = max(largest, math.Abs(math.Log(m.width(i)/other.width(i))))
	}
	return largest
}

func (m *metric) width(i int) float64 {
	variance := 1.0
	for k, direction := range m.directions {
		variance += direction[i] * direction[i] * m.gains[k] * (2 + m.gains[k])
	}
	return m.scale[i] * math.Sqrt(variance)
}

// metricOfGradient is a first guess, from a single point.
func metricOfGradient(grad []float64) *metric {
	scale := make([]float64, len(grad))
	for i, g := range grad {
		if scale[i] = 1; math.Abs(g) > 1 && vec.Finite(g) {
			scale[i] = 1 / math.Sqrt(math.Abs(g))
		}
	}
	return &metric{scale: scale}
}

// metricOfNormal fits the normal whose covariance has the given Cholesky factor.
// The columns of the factor stand in for draws, since they have the same second moments.
func metricOfNormal(factor []float64, dim int) *metric {
	xs, grads := toColumns(factor, dim), newRows(dim, dim)
	for j, grad := range grads {
		grad[j] = -1
		dense.SolveTransposed(factor, grad)
	}
	return fitMetric(metricOfGradient(make([]float64, dim)), xs, grads)
}

// fitScale gives each coordinate the scale (Var x / Var grad)^¼ of centred draws, or its old one if they do not vary.
func fitScale(old []float64, xs, grads [][]float64) []float64 {
	scale, gradSquares := make([]float64, len(old)), make([]float64, len(old))
	for i := range xs {
		vec.MulAdd(scale, xs[i], xs[i])
		vec.MulAdd(gradSquares, grads[i], grads[i])
	}
	for i, squares := range scale {
		if scale[i] = old[i]; squares > 0 && vec.Finite(squares) && vec.Finite(gradSquares[i]) {
			// Where the density is flat or linear the gradient does not vary, so only the draws give a scale.
			widest := 10 * max(old[i], math.Sqrt(squares/float64(len(xs))))
			scale[i] = min(max(math.Sqrt(math.Sqrt(squares/gradSquares[i])), 1e-100), widest, 1e50)
		}
	}
	return scale
}

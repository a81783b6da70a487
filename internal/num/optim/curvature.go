package optim

import (
	"math"

	"github.com/mcl-lang/mcl/internal/num/dense"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// curvature is a negative Hessian, factored on the correlation scale and made positive definite if it was not.
type curvature struct {
	scale    []float64 // conditional standard deviations
	factor   []float64 // lower Cholesky factor
	definite bool      // nothing had to be changed
}

func newCurvature(hessian []float64, n int) *curvature {
	c := &curvature{scale: make([]float64, n), factor: make([]float64, n*n), definite: true}
	for i := range n {
		if c.scale[i] = max(1/math.Sqrt(math.Abs(hessian[i*n+i])), 1e-150); !vec.Finite(c.scale[i]) {
			c.scale[i], c.definite = 1, false
		}
	}
	for ridge := 0.0; ; ridge = max(1e-8, min(ridge*100, max(ridge*4, 0.01))) {
		for i := range n {
			for j := range i + 1 {
				entry := -hessian[i*n+j] * c.scale[i] * c.scale[j]
				if !vec.Finite(entry) {
					entry, c.definite = 0, false
				}
				c.factor[i*n+j] = min(max(entry, -2), 2)
			}
			c.factor[i*n+i] = math.Abs(c.factor[i*n+i]) + ridge
			c.definite = c.definite && hessian[i*n+i] < 0
		}
		if dense.Cholesky(c.factor, n) {
			return c
		}
		c.definite = false
	}
}

// newtonStep solves for the step to the peak of the quadratic, and returns its length in standard deviations.
func (c *curvature) newtonStep(step, grad []float64) float64 {
	for i, g := range grad {
		step[i] = g * c.scale[i]
	}
	dense.SolveLower(c.factor, step)
	length := math.Sqrt(vec.SumSquares(step))
	c.colour(step)
	return length
}

// colour turns a displacement in standard deviations into one in the coordinates.
func (c *curvature) colour(z []float64) {
	dense.SolveTransposed(c.factor, z)
	vec.Mul(z, z, c.scale)
}

// Covariance returns the inverse of the negative of an n by n Hessian, and the log of its determinant.
// The inverse is nil unless the matrix is safely positive definite on the correlation scale.
func Covariance(hessian []float64, n int) (covariance []float64, logDet float64) {
	c := newCurvature(hessian, n)
	if !c.definite {
		return nil, math.NaN()
	}
	columns := make([]float64, n*n) // of the inverse factor, each zero above the diagonal
	for j := range n {
		column := columns[j*n:][:n]
		column[j] = c.scale[j] / c.factor[j*n+j]
		logDet += 2 * math.Log(column[j])
		for i := j + 1; i < n; i++ {
			column[i] = -vec.Dot(c.factor[i*n+j:i*n+i], column[j:i]) / c.factor[i*n+i]
		}
	}
	covariance = make([]float64, n*n)
	for i := range n {
		for j := range i + 1 {
			entry := vec.Dot(columns[i*n+i:(i+1)*n], columns[j*n+i:(j+1)*n])
			covariance[i*n+j], covariance[j*n+i] = entry, entry
		}
	}
	return covariance, logDet
}

package likelihood

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mcl-lang/mcl/internal/num/vec"
)

// laplace is Laplace's approximation to the log likelihood. Its gradient allows for the mode's moving with θ.
func (e *effects) laplace(theta, grad []float64) float64 {
	if !e.findMode(theta) {
		return math.Inf(-1)
	}
	n := len(e.mode)
	value, byTheta, _ := e.at(theta, e.mode)
	copy(grad, byTheta)
	value += (float64(n)*math.Log(2*math.Pi) - e.factor.LogDet(n)) / 2

	// With the covariance Σ held still, -½ log det(-H) and ½ tr(ΣH) have one gradient.
	byU := make([]float64, n)
	e.halfTrace(theta, e.factor.Invert(), 2e-3, grad, byU)
	shift := e.solve(byU)
	if size := math.Sqrt(vec.Dot(shift, byU)); size > 0 {
		step, u := 1e-4/size, make([]float64, n)
		for _, side := range []float64{-1, 1} {
			_, byTheta, _ := e.at(theta, floats.AddScaledTo(u, e.mode, side*step, shift))
			floats.AddScaled(grad, side/(2*step), byTheta)
		}
	}
	return value
}

// halfTrace is ½ tr(ΣH), where H is the Hessian by u at the mode and Σ is given by slot. It adds its gradients to
// byTheta and byU. Each colour's columns take one mixed second difference, of that length in standard deviations.
func (e *effects) halfTrace(theta, covariance []float64, length float64, byTheta, byU []float64) (sum float64) {
	u := make([]float64, len(e.mode))
	for _, colour := range e.colours {
		if e.ctx.Err() != nil {
			return math.NaN()
		}
		for _, sides := range [][2]float64{{1, 1}, {1, -1}, {-1, -1}, {-1, 1}} {
			copy(u, e.mode)
			for _, j := range colour {
				u[j] += sides[0] * length * e.scale[j]
				for _, link := range e.links[j] {
					u[link.other] += sides[1] * length * covariance[link.slot] / e.scale[j]
				}
			}
			weight := sides[0] * sides[1] / (8 * length * length)
			value, slopeTheta, slopeU := e.at(theta, u)
			sum += weight * value
			floats.AddScaled(byTheta, weight, slopeTheta)
			floats.AddScaled(byU, weight, slopeU)
		}
	}
	return sum
}

// normalExpectation is the E-step for normal effects. The density is quadratic in u, so its mean is
// its value at the mode plus ½ tr(ΣH).
func (e *effects) normalExpectation(from []float64) objective {
	if !e.findMode(from) {
		return nil
	}
	covariance, unused := slices.Clone(e.factor.Invert()), make([]float64, len(e.mode))
	return func(theta, grad []float64) float64 {
		value, byTheta, _ := e.at(theta, e.mode)
		copy(grad, byTheta)
		return value + e.halfTrace(theta, covariance, 1, grad, unused)
	}
}

package dist

import "math"

// Moments gives the mean and variance of a scalar family. Either may be +Inf. ok is false if the mean is
// undefined, if the parameters are invalid, and for a truncated family.
func (f *Family) Moments(params []float64) (mean, variance float64, ok bool) {
	if f.moments == nil {
		return 0, 0, false
	}
	for i, param := range f.Params {
		if !param.Domain.admits(params[i]) {
			return 0, 0, false
		}
	}
	if low, high := f.Support.scalarEnds(params); low > high || low == high && !f.Discrete {
		return 0, 0, false
	}
	mean, variance = f.moments(params)
	return mean, variance, !math.IsNaN(mean) && !math.IsNaN(variance)
}

// ratioOrInf is a / b, or infinite once b falls to zero, as a moment is when a tail becomes too heavy.
func ratioOrInf(a, b float64) float64 { return a / max(b, 0) }

package samplers

import "github.com/mcl-lang/mcl/internal/base/rng"

// sliceStep moves from x, where the log density f has the given value, by slice sampling with stepping out
// and shrinkage (Neal, 2003). width is best a few times the typical move.
func sliceStep(r *rng.Stream, x, logDensity, width float64, f func(float64) float64) (newX, newLogDensity float64) {
	level := logDensity - r.Exponential()
	low := x - width*r.Uniform()
	high := low + width
	left := r.IntN(maxStepsOut)
	low, high = stepOut(f, level, low, -width, left), stepOut(f, level, high, width, maxStepsOut-1-left)
	for range maxShrinks {
		newX = low + (high-low)*r.Uniform()
		if newLogDensity = f(newX); newLogDensity > level {
			return newX, newLogDensity
		}
		if newX < x {
			low = newX
		} else {
			high = newX
		}
	}
	return x, logDensity
}

func stepOut(f func(float64) float64, level, edge, step float64, steps int) float64 {
	for ; steps > 0 && f(edge) > level; steps-- {
		edge += step
	}
	return edge
}

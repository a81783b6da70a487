package samplers

import (
	"math"

	"github.com/mcl-lang/mcl/internal/rng"
)

// slicer updates one coordinate by slice sampling, with stepping out and shrinkage (Neal, 2003).
// The zero value is ready to use. Each coordinate of each chain needs its own.
type slicer struct {
	width   float64
	adapted int
}

const (
	maxStepsOut = 64
	maxShrinks  = 200
)

// Step moves from x, where the log density f has the given value. It tunes the width if adapt
// is set, which is for warm-up only: the move then need not preserve the distribution.
func (s *slicer) Step(r *rng.Stream, x, logDensity float64, f func(float64) float64, adapt bool) (newX, newLogDensity float64) {
	if s.width == 0 {
		s.width = 1
	}
	level := logDensity - r.Exponential()
	low := x - s.width*r.Uniform()
	high := low + s.width
	growth := 1.0
	if adapt {
		growth = 1.5
	}
	left := r.IntN(maxStepsOut)
	low = stepOut(f, level, low, -s.width, growth, left)
	high = stepOut(f, level, high, s.width, growth, maxStepsOut-1-left)
	for range maxShrinks {
		newX = low + (high-low)*r.Uniform()
		if newLogDensity = f(newX); newLogDensity > level {
			if adapt {
				s.learn(math.Abs(newX - x))
			}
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

func stepOut(f func(float64) float64, level, edge, step, growth float64, steps int) float64 {
	for ; steps > 0 && f(edge) > level; steps-- {
		edge += step
		step *= growth
	}
	return edge
}

// learn tracks a few times the typical move, on the log scale so that the long moves of a distant start are soon forgotten.
func (s *slicer) learn(move float64) {
	if move > 0 {
		s.adapted++
		rate := max(1/math.Sqrt(float64(s.adapted)), 0.05)
		s.width = min(s.width*math.Pow(5*move/s.width, rate), 1e100)
	}
}

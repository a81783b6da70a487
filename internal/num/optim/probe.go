package optim

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/num/vec"
)

// probe checks that the value falls around the point as the Hessian predicts. It does not
// at a kink, nor where the gradient has merely faded on the way to infinity.
func (s *search) probe(c *curvature) Status {
	const everyAxis = 64
	n := len(s.x)
	verdicts := slices.Repeat([]Status{Converged}, n+1)
	s.spread(n+1, func(f Func, axis int) {
		direction := make([]float64, n)
		switch {
		case axis == n:
			vec.Fill(direction, 1/math.Sqrt(float64(n)))
		case n <= everyAxis || c.factor[axis*n+axis] < 1e-3:
			direction[axis] = 1
		default:
			return
		}
		c.colour(direction)
		verdicts[axis] = s.probeAlong(f, direction)
	})
	if at := slices.IndexFunc(verdicts, func(verdict Status) bool { return verdict != Converged }); at >= 0 {
		return verdicts[at]
	}
	return Converged
}

// probeAlong looks to both sides, along a direction that is one standard deviation long.
func (s *search) probeAlong(f Func, direction []float64) Status {
	const reach = 0.05
	const expected = reach * reach / 2
	x, grad := make([]float64, len(s.x)), make([]float64, len(s.x))
	fall := func(step float64) float64 {
		for i, d := range direction {
			x[i] = s.x[i] + step*d
		}
		return (s.value - f(x, grad)) / expected
	}
	ahead, behind := fall(reach), fall(-reach)
	least, most, slack := min(ahead, behind), max(ahead, behind), s.noise()/expected
	switch {
	case least > 0.2-slack && least < 10+slack && (most < 10+slack || math.IsInf(most, 1)):
		return Converged
	case least > 1e-5 && most < 0.2:
		return Stalled
	}
	return Flat
}

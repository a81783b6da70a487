package optim

import (
	"math"

	"github.com/mcl-lang/mcl/internal/num/vec"
)

// climb takes at most that many L-BFGS steps. Converged means only that they promise no further gain.
func (s *search) climb(iterations int) Status {
	for range iterations {
		switch {
		case s.value > hugeValue, s.inFunnel():
			return Unbounded
		case s.ctx.Err() != nil, s.options.Stop != nil && s.options.Stop(s.x, s.value):
			return Stopped
		}
		s.memory.direction(s.direction, s.grad)
		slope := vec.Dot(s.direction, s.grad)
		if math.Abs(slope) < 1e-13 {
			return Converged
		}
		s.iterations++
		value, ok := s.lineSearch(slope)
		if !ok {
			return Stalled
		}
		s.memory.record(s.x, s.trial, s.grad, s.trialGrad)
		s.accept(value)
		if vec.SumSquares(s.x) > hugeValue*hugeValue {
			if s.value > 1e10 {
				return Unbounded
			}
			return Flat
		}
	}
	return OutOfIterations
}

// inFunnel reports whether the climb has grown vastly steeper, to where the last digits of a coordinate matter.
// That is how a hierarchical density behaves as its scale collapses, and there is no peak to be found that way.
func (s *search) inFunnel() bool {
	var steepest, leverage float64
	for i, g := range s.grad {
		g = math.Abs(g)
		if g > steepest {
			steepest = g
		}
		if l := g * math.Abs(s.x[i]); l > leverage {
			leverage = l
		}
	}
	s.gentlest = min(s.gentlest, steepest)
	return leverage > 1e10+1e3*math.Abs(s.value) && steepest > 1e9*max(s.gentlest, 1)
}

// sweep climbs along each coordinate in turn, which slides past walls and kinks that stop a joint step.
func (s *search) sweep() {
	for i := range s.x {
		clear(s.direction)
		s.direction[i] = math.Copysign(max(s.steps[i]/stepInSDs, 1e-3), s.grad[i])
		if value, ok := s.lineSearch(s.direction[i] * s.grad[i]); ok {
			s.accept(value)
		}
	}
}

// try evaluates the trial point that lies that far along the direction.
func (s *search) try(step float64) float64 {
	for i, d := range s.direction {
		s.trial[i] = s.x[i] + step*d
	}
	return s.evaluate(s.trial, s.trialGrad)
}

func (s *search) accept(value float64) {
	s.x, s.trial = s.trial, s.x
	s.grad, s.trialGrad = s.trialGrad, s.grad
	s.value = value
}

// lineSearch leaves in trial a point that meets the Wolfe conditions or, failing that, one that is higher.
func (s *search) lineSearch(slope float64) (value float64, ok bool) {
	if !(slope > 0) || !vec.Finite(slope) {
		return 0, false
	}
	low, high := 0.0, math.Inf(1)
	lowValue, lowSlope := s.value, slope
	step, cut := 1.0, 0.5
	for range 40 {
		value = s.try(step)
		if value > hugeValue {
			return value, true
		}
		trialSlope := vec.Dot(s.trialGrad, s.direction)
		levelled := math.Abs(trialSlope) <= 0.9*slope
		rose := value > lowValue && value >= s.value+1e-4*step*slope
		// Close to the mode the gain drowns in rounding error, and only the slope can be trusted.
		if levelled && (rose || step*slope < 10*s.noise() && value >= s.value-s.noise()) {
			return value, true
		}
		switch {
		case rose && trialSlope < 0:
			return value, true
		case rose:
			low, lowValue, lowSlope = step, value, trialSlope
		default:
			high = step
		}
		width := high - low
		switch {
		case math.IsInf(high, 1):
			step *= 8
		case rose || low > 0 && !vec.Finite(value):
			step = low + width/2
		case vec.Finite(value):
			peak := lowSlope * width / (2 * (lowValue + lowSlope*width - value))
			step = low + width*min(max(peak, cut/8), 0.5)
			cut = max(cut/2, 1e-3)
		default:
			step = low + width*cut
			cut = max(cut/2, 1e-3)
		}
		if width < 1e-3*low || low == 0 && step*slope < 1e-3*s.noise() {
			break
		}
	}
	if low == 0 {
		return 0, false
	}
	return s.try(low), true
}

// memory is the L-BFGS model of the inverse of the negative Hessian.
type memory struct {
	pairs []pair // oldest first
	spare pair
	// The model starts from the measured curvature if there is one, and otherwise from a learnt diagonal.
	curvature *curvature
	diagonal  []float64
}

// pair is a move and the fall in the gradient that it caused.
type pair struct {
	move, fall     []float64
	product, share float64
}

const memoryLength = 10

func newMemory(n int) *memory {
	m := &memory{diagonal: make([]float64, n)}
	vec.Fill(m.diagonal, 1)
	return m
}

func (m *memory) restart(c *curvature) { m.curvature, m.pairs = c, m.pairs[:0] }

func (m *memory) record(from, to, gradFrom, gradTo []float64) {
	p := m.spare
	if p.move == nil {
		p.move, p.fall = make([]float64, len(from)), make([]float64, len(from))
	}
	for i := range from {
		p.move[i], p.fall[i] = to[i]-from[i], gradFrom[i]-gradTo[i]
	}
	p.product = vec.Dot(p.move, p.fall)
	if !(p.product > 1e-300) || !vec.Finite(p.product) {
		m.spare = p
		return
	}
	m.spare = pair{}
	if len(m.pairs) == memoryLength {
		m.spare = m.pairs[0]
		m.pairs = append(m.pairs[:0], m.pairs[1:]...)
	}
	m.pairs = append(m.pairs, p)
	if m.curvature == nil {
		m.learnDiagonal(p)
	}
}

// learnDiagonal is the scaled diagonal BFGS update of Gilbert and Lemaréchal (1989).
func (m *memory) learnDiagonal(p pair) {
	var fallNorm, moveNorm float64
	for i, d := range m.diagonal {
		fallNorm += d * p.fall[i] * p.fall[i]
		moveNorm += p.move[i] * p.move[i] / d
	}
	for i, d := range m.diagonal {
		along := p.move[i] * p.move[i] / (d * moveNorm)
		next := p.product / (fallNorm/d*(1-along) + p.fall[i]*p.fall[i])
		if next > 0 && vec.Finite(next) {
			m.diagonal[i] = next
		}
	}
}

// direction multiplies the gradient by the model, by the two-loop recursion.
func (m *memory) direction(d, grad []float64) {
	copy(d, grad)
	for i := len(m.pairs) - 1; i >= 0; i-- {
		p := &m.pairs[i]
		p.share = vec.Dot(p.move, d) / p.product
		vec.Axpy(d, -p.share, p.fall)
	}
	switch {
	case m.curvature != nil:
		m.curvature.newtonStep(d, d)
	case len(m.pairs) == 0:
		largest := 1e-300
		for _, g := range d {
			largest = max(largest, math.Abs(g))
		}
		for i := range d {
			d[i] /= largest
		}
	default:
		vec.Mul(d, d, m.diagonal)
	}
	for _, p := range m.pairs {
		vec.Axpy(d, p.share-vec.Dot(p.fall, d)/p.product, p.move)
	}
}

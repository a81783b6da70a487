package gibbs

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

const (
	maxStepsOut = 32
	maxShrinks  = 200
)

// slicing moves every unit of a site by slice sampling, with stepping out and shrinkage (Neal, 2003).
// The units of a colour search side by side, so that one evaluation serves them all.
// A count n is treated as a real number anywhere in [n, n+1).
type slicing struct {
	*conditional
	discrete bool
}

// A colour takes as many evaluations as its slowest unit.
func (s *slicing) cost() int { return s.costOf(6 + int(math.Log2(float64(max(s.widest(), 1))))) }

func (s *slicing) bind(state []float64) mover {
	m := &slicer{plan: s, evaluator: s.evaluator(state), searches: make([]search, s.widest()), widths: make([]float64, s.units)}
	vec.Fill(m.widths, 1)
	return m
}

type slicer struct {
	plan *slicing
	*evaluator
	searches []search
	widths   []float64
	adapted  int
}

func (s *slicer) move(r *rng.Stream, adapt bool) {
	if adapt {
		s.adapted++
	}
	s.open()
	for i := range s.plan.colours {
		s.moveColour(r, &s.plan.colours[i], adapt)
	}
	s.close()
}

func (s *slicer) moveColour(r *rng.Stream, c *colour, adapt bool) {
	searches := s.searches[:len(c.units)]
	for i, logDensity := range s.logDensities(c) {
		from := s.units[c.units[i]]
		if s.plan.discrete {
			from += r.Uniform()
		}
		searches[i].begin(r, from, logDensity, s.widths[c.units[i]], adapt)
	}
	// Every search ends on a point that it has just evaluated, so the last evaluation is of the new state.
	for searching := true; searching; {
		for i, unit := range c.units {
			if s.units[unit] = searches[i].at; s.plan.discrete {
				s.units[unit] = math.Floor(searches[i].at)
			}
		}
		searching = false
		for i, logDensity := range s.logDensities(c) {
			if search := &searches[i]; search.phase != done {
				search.advance(r, logDensity > search.level)
				searching = searching || search.phase != done
			}
		}
	}
	if adapt {
		s.learn(c)
	}
}

func (s *slicer) learn(c *colour) {
	rate := max(1/math.Sqrt(float64(s.adapted)), 0.05)
	for i, unit := range c.units {
		s.widths[unit] = adaptedWidth(s.widths[unit], &s.searches[i], rate)
	}
}

// adaptedWidth tracks a few times the typical move, on the log scale so that the long moves of a distant start are soon forgotten.
func adaptedWidth(width float64, s *search, rate float64) float64 {
	if move := math.Abs(s.at - s.from); move > 0 {
		return min(width*math.Pow(6*move/width, rate), 1e100)
	}
	return width
}

type phase uint8

const (
	growingDown phase = iota
	growingUp
	shrinking
	done
)

// search is one unit's slice step. It asks for the density at one point after another.
type search struct {
	from, at, level   float64
	low, high         float64
	step, growth      float64
	down, up, shrinks int // how many more of each are allowed
	phase             phase
}

func (s *search) begin(r *rng.Stream, from, logDensity, width float64, adapt bool) {
	low, down := from-width*r.Uniform(), r.IntN(maxStepsOut)
	*s = search{
		from: from, level: logDensity - r.Exponential(), low: low, high: low + width, step: width, growth: 1,
		down: down, up: maxStepsOut - 1 - down, shrinks: maxShrinks,
	}
	if adapt {
		s.growth = 1.5
	}
	s.ask(r)
}

// advance takes the answer to whether the point asked for is in the slice.
func (s *search) advance(r *rng.Stream, inside bool) {
	switch {
	case s.phase == shrinking && (inside || s.shrinks < 0):
		s.phase = done
		return
	case s.phase == shrinking && s.at < s.from:
		s.low = s.at
	case s.phase == shrinking:
		s.high = s.at
	case !inside:
		s.phase++
	case s.phase == growingDown:
		s.low, s.down, s.step = s.low-s.step, s.down-1, s.step*s.growth
	default:
		s.high, s.up, s.step = s.high+s.step, s.up-1, s.step*s.growth
	}
	s.ask(r)
}

func (s *search) ask(r *rng.Stream) {
	switch {
	case s.phase == growingDown && s.down > 0:
		s.at = s.low
	case s.phase <= growingUp && s.up > 0:
		s.phase, s.at = growingUp, s.high
	case s.shrinks > 0:
		s.phase, s.at, s.shrinks = shrinking, s.low+(s.high-s.low)*r.Uniform(), s.shrinks-1
	default:
		s.at, s.shrinks = s.from, -1
	}
}

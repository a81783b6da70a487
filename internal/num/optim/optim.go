// Package optim finds the maximum of a smooth function, and says why when there is none.
//
// Its tolerances take the function to be a log density or a log likelihood: a fall of one half is
// one standard deviation, whatever the units of the coordinates.
package optim

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/mcl-lang/mcl/internal/num/vec"
)

// Func returns the value at x and, if that is finite, overwrites grad. It is -Inf where x is impossible.
type Func = func(x, grad []float64) float64

// Status tells how a search ended.
type Status int

// The ways in which a search can end.
const (
	Converged       Status = iota // at an interior maximum with negative definite curvature
	Flat                          // ran off to infinity or along a ridge: a boundary mode, or an improper density
	Unbounded                     // the value grows without limit
	Stalled                       // at a cliff or a kink
	OutOfIterations               // still climbing
	BadStart                      // the value or the gradient is not finite at the start
	Stopped                       // by Options.Stop or by the context
)

// String completes the sentence "The search ...".
func (s Status) String() string {
	return [...]string{
		"converged",
		"found no peak: the density is flat in some direction, or is highest on a boundary",
		"found that the density grows without limit",
		"stalled at an edge or a kink of the density",
		"did not converge",
		"began at an impossible point",
		"was interrupted",
	}[s]
}

// Options tunes a search. The zero value is the default.
type Options struct {
	// MaxIterations bounds the number of line searches. The default depends on the dimension.
	MaxIterations int
	// Stop, if set, sees every iterate and ends the search by returning true.
	Stop func(x []float64, value float64) bool
	// Spread, if set, shares out the evaluations that do not wait for one another. It does not change the result.
	Spread Spreader
}

// Result is the best point that a search reached.
type Result struct {
	Point  []float64
	Value  float64
	Status Status
	// Hessian is the matrix of second derivatives at Point. It is nil unless the search
	// converged in at most MaxHessianDim dimensions.
	Hessian                 []float64
	Iterations, Evaluations int
}

// MaxHessianDim is the largest dimension in which Maximize forms the Hessian.
const MaxHessianDim = 1000

const (
	maxSweepDim = 100   // beyond which a line search for each coordinate costs too much
	mostRounds  = 100   // a search that creeps along an edge by sweeps makes no iterations to count
	hugeValue   = 1e100 // a value or a coordinate beyond this has run away
	nearMode    = 1e-5  // the distance, in standard deviations, within which a Hessian is that of the mode
	noisyMode   = 1e-2  // the distance that is accepted once rounding error stops all progress
)

// search is the state of one call of Maximize.
type search struct {
	ctx     context.Context
	f       Func
	options Options

	x, grad          []float64
	value            float64
	trial, trialGrad []float64
	direction        []float64
	memory           *memory
	steps            []float64 // the finite-difference step of each coordinate

	gentlest float64 // the least that the steepest element of the gradient has been

	iterations  int
	evaluations atomic.Int64
}

// Maximize climbs from start by L-BFGS. Whenever that has cost as much as a Hessian, or can get no
// further, it measures the Hessian, which either confirms the mode or preconditions the next climb.
func Maximize(ctx context.Context, f Func, start []float64, o Options) Result {
	n := len(start)
	if o.MaxIterations <= 0 {
		o.MaxIterations = min(1000+4*n, 10000)
	}
	if o.Spread == nil {
		o.Spread = inTurn(f)
	}
	s := &search{
		ctx: ctx, f: f, options: o, x: slices.Clone(start), grad: make([]float64, n),
		trial: make([]float64, n), trialGrad: make([]float64, n), direction: make([]float64, n),
		memory: newMemory(n), steps: firstSteps(start), gentlest: math.Inf(1),
	}
	status, hessian := s.run()
	if ctx.Err() != nil {
		status, hessian = Stopped, nil
	}
	return Result{s.x, s.value, status, hessian, s.iterations, int(s.evaluations.Load())}
}

// evaluate is f, except that any point without a finite gradient is impossible.
func (s *search) evaluate(x, grad []float64) float64 {
	return s.evaluateBy(s.f, x, grad)
}

// spread is Options.Spread, with each function made like evaluate.
func (s *search) spread(n int, work func(f Func, i int)) {
	s.options.Spread(n, func(f Func, i int) {
		work(func(x, grad []float64) float64 { return s.evaluateBy(f, x, grad) }, i)
	})
}

func (s *search) evaluateBy(f Func, x, grad []float64) float64 {
	if s.ctx.Err() != nil {
		return math.Inf(-1)
	}
	s.evaluations.Add(1)
	value := f(x, grad)
	if value > hugeValue {
		return value
	}
	if !vec.Finite(value) || !vec.Finite(vec.Sum(grad)) {
		return math.Inf(-1)
	}
	return value
}

func (s *search) run() (Status, []float64) {
	n := len(s.x)
	if s.value = s.evaluate(s.x, s.grad); math.IsInf(s.value, -1) {
		return BadStart, nil
	}
	if n == 0 {
		return Converged, []float64{}
	}
	if n > MaxHessianDim {
		return s.climb(s.options.MaxIterations), nil
	}
	nudged := false
	for round := 0; ; round++ {
		before := s.value
		status := s.climb(min(20+2*n, s.options.MaxIterations-s.iterations))
		if status == Stopped || status == Unbounded || status == Flat {
			return status, nil
		}
		if status == Stalled && round > 0 && n <= maxSweepDim {
			s.sweep()
		}
		stuck := round > 0 && s.value-before <= 1e-9+s.noise()
		hessian := differentiate(s.spread, s.x, s.grad, s.steps)
		c := newCurvature(hessian, n)
		distance := c.newtonStep(s.direction, s.grad)
		level := distance < nearMode || stuck && distance < noisyMode
		switch {
		case level && !c.definite && !nudged:
			nudged = true
			s.nudge(c)
		case level:
			return s.conclude(c, hessian, status)
		case s.ctx.Err() != nil:
			return Stopped, nil
		case stuck:
			return s.explainStall(c), nil
		case s.iterations >= s.options.MaxIterations, round >= mostRounds:
			return OutOfIterations, nil
		}
		s.memory.restart(c)
	}
}

// noise is the rounding error to be expected in the value.
func (s *search) noise() float64 { return 1e-13 * math.Abs(s.value) }

// conclude judges a point at which the gradient vanishes.
func (s *search) conclude(c *curvature, hessian []float64, climbed Status) (Status, []float64) {
	if !c.definite {
		if climbed == Stalled {
			return s.explainStall(c), nil
		}
		return Flat, nil
	}
	s.polish(c)
	if status := s.probe(c); status != Converged {
		return status, nil
	}
	return Converged, hessian
}

// nudge steps off a stationary point that is no peak, such as a start on an axis of symmetry.
func (s *search) nudge(c *curvature) {
	for i := range s.direction {
		s.direction[i] = c.scale[i] * math.Sin(float64(1+i*i))
	}
	if value := s.try(0.1); vec.Finite(value) {
		s.accept(value)
	}
}

// polish takes Newton steps for as long as they shrink the gradient, which is known more precisely than the value.
func (s *search) polish(c *curvature) {
	distance := c.newtonStep(s.direction, s.grad)
	for i := 0; i < 4 && distance > 1e-10; i++ {
		value := s.try(1)
		if !(value >= s.value-1e-9-s.noise()) {
			return
		}
		next := c.newtonStep(s.direction, s.trialGrad)
		if !(next < distance) {
			return
		}
		s.accept(value)
		distance = next
	}
}

// explainStall tells a cliff or a kink from a climb that has outrun floating point,
// as in a funnel whose neck is narrower than the spacing of numbers.
func (s *search) explainStall(c *curvature) Status {
	for i, g := range s.grad {
		if math.Abs(g) > 1e14 || c.scale[i] < max(1e-14*math.Abs(s.x[i]), 1e-30) {
			return Unbounded
		}
	}
	return Stalled
}

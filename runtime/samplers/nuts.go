package samplers

import (
	"context"
	"math"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// NUTSOptions tunes the No-U-Turn sampler.
type NUTSOptions struct {
	// Chains is 4 by default.
	Chains int
	// Mode, if it has a covariance, gives the starting points and the first metric. It may be nil.
	Mode *Mode
	// TargetAccept is the mean acceptance that the step size is tuned for. The default is 0.8, and more
	// in few dimensions, where short steps cost little. Divergences late in warm-up raise it.
	TargetAccept float64
}

// NUTS is a Sampler that runs chains of the No-U-Turn sampler. They share a
// metric, which they learn together from their draws and gradients.
type NUTS struct {
	runner     *Chains
	target     Target
	options    NUTSOptions
	modeFactor []float64 // nil without a usable mode
	metric     *metric   // the latest that the chains share
	chains     []*nutsChain
}

// NewNUTS prepares a run. The first Extend warms it up.
func NewNUTS(run Run, target Target, o NUTSOptions) *NUTS {
	if o.Chains <= 0 {
		o.Chains = defaultChains
	}
	if !(o.TargetAccept > 0 && o.TargetAccept < 1) {
		o.TargetAccept = defaultAccept + smallModelAccept/(1+float64(target.Dim)/10)
	}
	s := &NUTS{target: target, options: o, modeFactor: o.Mode.factor(), chains: make([]*nutsChain, o.Chains)}
	if s.modeFactor != nil {
		s.metric = metricOfNormal(s.modeFactor, target.Dim)
	}
	s.runner = NewChains(run, target.Dim, o.Chains, s.newChain)
	s.runner.warmTogether = s.warmTogether
	return s
}

// Extend lengthens all chains equally until there are at least that many draws in all.
func (s *NUTS) Extend(draws int) error { return s.runner.Extend(draws) }

// Sample returns a copy of the draws so far.
func (s *NUTS) Sample() Sample { return s.runner.Sample() }

// Divergences counts the transitions after warm-up that lost their energy or met an impossible point.
func (s *NUTS) Divergences() int { return s.total(func(c *nutsChain) int { return c.divergences }) }

// Evaluations counts the gradients computed, including those of warm-up.
func (s *NUTS) Evaluations() int {
	return s.total(func(c *nutsChain) int { return c.dynamics.evaluations })
}

func (s *NUTS) total(count func(*nutsChain) int) int {
	sum := 0
	for _, c := range s.chains {
		if c != nil {
			sum += count(c)
		}
	}
	return sum
}

// nutsChain is the Kernel of one chain.
type nutsChain struct {
	sampler                *NUTS
	index                  int
	dynamics               hamiltonian
	tree                   *tree
	at                     position
	step                   float64
	divergences, saturated int
	latest                 transition
}

func (s *NUTS) newChain(index int) Kernel {
	dim := s.target.Dim
	scratch := newRows(2, dim)
	c := &nutsChain{sampler: s, index: index, at: newPosition(dim), step: math.Pow(float64(max(dim, 1)), -0.25)}
	c.dynamics = hamiltonian{density: s.target.New(), metric: s.metric, velocity: scratch[0], shares: scratch[1]}
	c.tree = newTree(s.runner.run.Context, &c.dynamics, dim)
	s.chains[index] = c
	return c
}

func (c *nutsChain) Step(r *rng.Stream, point []float64) {
	t := c.tree.move(r, &c.at, c.step, maxTreeDepth)
	if t.divergent {
		c.divergences++
	}
	if t.saturated {
		c.saturated++
	}
	copy(point, c.at.x)
	c.latest = t
}

func (c *nutsChain) describeStep() result.Transition {
	t := c.latest
	return result.Transition{
		LogDensity: c.at.logDensity, Energy: t.energy, Acceptance: t.acceptance, StepSize: c.step,
		Depth: int32(t.depth), Steps: int32(t.steps), Divergent: t.divergent,
	}
}

// disperse starts the chain away from the others, so that R-hat can detect poor mixing.
func (c *nutsChain) disperse(r *rng.Stream) {
	s, dim := c.sampler, len(c.at.x)
	centre, offset := s.target.Starts[c.index%len(s.target.Starts)], make([]float64, dim)
	floor := math.Inf(-1)
	if s.modeFactor != nil {
		centre, floor = s.options.Mode.Point, s.options.Mode.LogDensity-startFall-startFallPerDim*float64(dim)
		z := make([]float64, dim)
		for i := range z {
			z[i] = (1 + 1/math.Sqrt(float64(dim))) * r.Normal()
		}
		vec.Dots(offset, splitRows(s.modeFactor, dim), z)
	} else if c.index >= len(s.target.Starts) {
		for i := range offset {
			offset[i] = 2*r.Uniform() - 1
		}
	}
	for range startTries {
		vec.Add(c.at.x, centre, offset)
		if c.dynamics.evaluate(&c.at); c.at.logDensity > floor && vec.Finite(vec.Sum(c.at.grad)) {
			return
		}
		vec.Scale(offset, offset, 0.5)
	}
	copy(c.at.x, centre)
	c.dynamics.evaluate(&c.at)
}

// Warmup is the part of warm-up that a chain does alone: it reaches the bulk of the target.
func (c *nutsChain) Warmup(ctx context.Context, r *rng.Stream) {
	c.disperse(r)
	if c.dynamics.metric != nil {
		c.tune(ctx, r, 10, earlyDepth, earlyDamping)
		return
	}
	c.dynamics.metric = metricOfGradient(c.at.grad)
	for _, length := range []int{4, 4, 4, 6, 8, 10} {
		c.findStep(r)
		w := c.tune(ctx, r, length, earlyDepth, earlyDamping)
		c.dynamics.metric = &metric{scale: fitScale(c.dynamics.metric.scale, w.xs, w.grads)}
	}
}

package samplers

import (
	"context"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/num/dense"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// MetropolisOptions tunes the random walk.
type MetropolisOptions struct {
	// Chains is 4 by default.
	Chains int
	// Mode, if it has a covariance, gives the starting points and the first proposal. It may be nil.
	Mode *Mode
}

// Metropolis is a Sampler that runs random walks with normal steps. Each chain learns the steps'
// covariance and size in warm-up (Haario and others, 2001), and then keeps them fixed.
type Metropolis struct {
	runner *Chains
	walks  []*randomWalk
}

// NewMetropolis prepares a run. The first Extend warms it up.
func NewMetropolis(run Run, target Target, o MetropolisOptions) *Metropolis {
	if o.Chains <= 0 {
		o.Chains = defaultChains
	}
	s, dim, factor := &Metropolis{walks: make([]*randomWalk, o.Chains)}, target.Dim, o.Mode.factor()
	s.runner = NewChains(run, dim, o.Chains, func(chain int) Kernel {
		w := &randomWalk{density: target.New(), x: slices.Clone(target.Starts[chain%len(target.Starts)]),
			next: make([]float64, dim), z: make([]float64, dim)}
		if factor != nil {
			w.factor = splitRows(factor, dim)
			copy(w.x, o.Mode.Point)
		}
		s.walks[chain] = w
		return w
	})
	return s
}

// Extend lengthens all chains equally until there are at least that many draws in all.
func (s *Metropolis) Extend(draws int) error { return s.runner.Extend(draws) }

// Sample returns a copy of the draws so far.
func (s *Metropolis) Sample() Sample { return s.runner.Sample() }

// Acceptance is the share of the steps after warm-up that were accepted.
func (s *Metropolis) Acceptance() float64 {
	accepted, steps := 0, 0
	for _, w := range s.walks {
		if w != nil {
			accepted, steps = accepted+w.accepted, steps+w.steps
		}
	}
	return float64(accepted) / float64(max(steps, 1))
}

// randomWalk is the Kernel of one chain. A step is size * factor * z.
type randomWalk struct {
	density          Density
	x, next, z       []float64
	logDensity, size float64
	factor           [][]float64
	accepted, steps  int
}

// Step thins the chain more in more dimensions, where successive states are highly correlated.
func (w *randomWalk) Step(r *rng.Stream, point []float64) {
	for range 1 + len(w.x)/dimsPerExtraStep {
		w.move(r)
	}
	copy(point, w.x)
}

func (w *randomWalk) propose(r *rng.Stream) {
	for i := range w.z {
		w.z[i] = w.size * r.Normal()
		w.next[i] = w.x[i] + vec.Dot(w.factor[i][:i+1], w.z[:i+1])
	}
}

func (w *randomWalk) move(r *rng.Stream) (accepted float64) {
	w.propose(r)
	return w.decide(r)
}

// decide gives 1 if the chain moves to next, and else 0.
func (w *randomWalk) decide(r *rng.Stream) (accepted float64) {
	w.steps++
	value := w.density.LogDensity(w.next)
	if !(value+r.Exponential() > w.logDensity) {
		return 0
	}
	w.x, w.next, w.logDensity = w.next, w.x, value
	w.accepted++
	return 1
}

func (w *randomWalk) Warmup(ctx context.Context, r *rng.Stream) {
	dim := len(w.x)
	if w.factor == nil {
		w.findScales(ctx, r)
	} else {
		w.disperse(r)
	}
	window := 60 + 20*dim + dim*dim
	for range covarianceWindows {
		w.learnCovariance(w.tune(ctx, r, window))
		window *= 2
	}
	w.tune(ctx, r, finalTuningSteps)
	w.accepted, w.steps = 0, 0
}

// disperse starts the chain away from the others, so that R-hat can detect poor mixing.
func (w *randomWalk) disperse(r *rng.Stream) {
	w.logDensity, w.size = w.density.LogDensity(w.x), 2
	floor := w.logDensity - startFall - startFallPerDim*float64(len(w.x))
	for range startTries {
		w.propose(r)
		if value := w.density.LogDensity(w.next); value > floor {
			w.x, w.next, w.logDensity = w.next, w.x, value
			return
		}
		w.size /= 2
	}
}

// findScales moves one coordinate at a time, so that each finds its own scale however they differ.
func (w *randomWalk) findScales(ctx context.Context, r *rng.Stream) {
	const sweeps = 300
	w.logDensity, w.factor = w.density.LogDensity(w.x), newRows(len(w.x), len(w.x))
	for i, row := range w.factor {
		row[i] = 1
	}
	for sweep := 0; sweep < sweeps && ctx.Err() == nil; sweep++ {
		gain := min(1.5, 0.1+3*float64(sweeps-sweep)/sweeps)
		for i, row := range w.factor {
			copy(w.next, w.x)
			w.next[i] += optimalScale * row[i] * r.Normal()
			row[i] *= math.Exp(gain * (w.decide(r) - acceptanceInOneDim))
		}
	}
}

// tune steers the size toward the best acceptance rate, and returns the covariance of the states.
func (w *randomWalk) tune(ctx context.Context, r *rng.Stream, steps int) (covariance [][]float64, moves int) {
	dim := len(w.x)
	best := acceptanceInManyDims + (acceptanceInOneDim-acceptanceInManyDims)/float64(dim)
	mean, before := slices.Clone(w.x), make([]float64, dim)
	covariance, w.size, w.accepted = newRows(dim, dim), optimalScale/math.Sqrt(float64(dim)), 0
	for n := 1; n <= steps && ctx.Err() == nil; n++ {
		w.size *= math.Exp((w.move(r) - best) * math.Pow(float64(n+4), -0.6))
		vec.Sub(before, w.x, mean)
		vec.Axpy(mean, 1/float64(n), before)
		for i, row := range covariance {
			vec.Axpy(row, (w.x[i]-mean[i])/float64(steps), before)
		}
	}
	return covariance, w.accepted
}

// learnCovariance blends a window's covariance with the old proposal's. The more moves the window had, the more it
// counts.
func (w *randomWalk) learnCovariance(covariance [][]float64, moves int) {
	dim := len(w.x)
	share := float64(moves) / float64(moves+2*dim*dim)
	old := w.size * w.size * float64(dim) / (optimalScale * optimalScale)
	blend := make([]float64, dim*dim)
	for i := range dim {
		for j := range i + 1 {
			v := share*covariance[i][j] + (1-share)*old*vec.Dot(w.factor[i][:j+1], w.factor[j][:j+1])
			blend[i*dim+j], blend[j*dim+i] = v, v
		}
	}
	if vec.Finite(vec.Sum(blend)) && dense.Cholesky(blend, dim) {
		w.factor = splitRows(blend, dim)
	}
}

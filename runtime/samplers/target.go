// Package samplers holds Monte Carlo algorithms. They see a model only as a log density or as a
// source of weighted proposals, and know nothing of the language.
//
// No algorithm looks at the clock. Work is cut into numbered blocks or chains, each with its own
// random stream, so a result depends on the key and never on the number of threads.
//
// Its exported names are covered by the promise in docs/compatibility.md, but the contents of the types in aliases.go
// are not. Names marked as deprecated exist only for the method chooser; they keep working. Most programs need only
// package mcl.
package samplers

import (
	"context"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/base/rng"
)

// Density is one worker's evaluator of an unnormalised log density. A point that is
// impossible, or at which the density cannot be computed, has log density -Inf, never NaN.
type Density interface {
	LogDensity(x []float64) float64
	// Gradient returns the log density and, if that is finite, overwrites grad.
	Gradient(x, grad []float64) float64
}

// Target is a density on the whole of a real space.
type Target struct {
	Dim int
	New func() Density
	// Starts are points at which the density is finite, in order of promise. There is at least one.
	Starts [][]float64
}

// Proposer is one worker's source of independent trials.
type Proposer interface {
	// Propose draws len(logRatio) points from a proposal g into the rows of points,
	// and gives log f/g at each, where f is the target.
	Propose(r *rng.Stream, points, logRatio []float64)
}

// Proposal is a source of independent trials.
type Proposal struct {
	Dim int
	New func() Proposer
	// Costly has importance sampling ask for few trials at a time, so that threads can share a short run.
	Costly bool
}

// Kernel is one Markov chain.
type Kernel interface {
	// Warmup adapts the chain and moves it into the bulk of the target. It returns early once ctx is done.
	Warmup(ctx context.Context, r *rng.Stream)
	// Step moves the chain once and copies its state to point.
	Step(r *rng.Stream, point []float64)
}

// Run is what every algorithm needs to know about a run.
type Run struct {
	Context context.Context
	Key     rng.Key
	Threads int
}

// Sample is a set of draws.
type Sample struct {
	Dim   int
	Count int
	// Points has Count rows of Dim values. Chains are of equal length, and follow one another.
	Points []float64
	// Chains is 0 for independent draws.
	Chains int
	// LogWeights is nil for draws of equal weight.
	LogWeights []float64
	// IslandSize, if not 0, is the length of the consecutive groups of draws that come from independent runs.
	IslandSize int
	// Transitions has, if the chains are those of NUTS, the moves that led to the draws of each.
	Transitions [][]result.Transition
}

// Sampler is a run that can be continued.
type Sampler interface {
	// Extend goes on until there are at least that many draws in all. If the run's context ends it
	// keeps the complete leading blocks and returns the context's error.
	Extend(draws int) error
	Sample() Sample
}

// batchDensity is a Density that is quicker over many points at once.
type batchDensity interface {
	LogDensities(points, out []float64)
}

// logDensities evaluates d at each of len(out) rows of points.
func logDensities(d Density, points, out []float64) {
	if batch, ok := d.(batchDensity); ok {
		batch.LogDensities(points, out)
		return
	}
	dim := len(points) / len(out)
	for i := range out {
		out[i] = d.LogDensity(points[i*dim : (i+1)*dim])
	}
}

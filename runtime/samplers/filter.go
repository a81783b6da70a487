package samplers

import (
	"context"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/parallel"
	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// Transitions is one worker's evaluator of a state-space model, for IslandUnit particles at once. The window of
// time t has a column for each coordinate of the times from t - Lag to t, and a column has a value for each particle.
type Transitions interface {
	// Advance draws the columns of time t given the earlier ones, and gives the log likelihood of that time's data.
	Advance(r *rng.Stream, t int, window [][]float64, logLikelihood []float64)
	// Score adds to sum the log density of time t's state and data, given the earlier columns.
	Score(t int, window [][]float64, sum []float64)
}

// StateSpace is a chain of states, each of which depends on at most Lag earlier ones, as do its data.
type StateSpace struct {
	// Starts has the first coordinate of each time's state, and then the number of coordinates.
	Starts []int
	Lag    int
	New    func() Transitions
}

// NewFilter draws whole paths by a bootstrap particle filter with backward sampling.
func NewFilter(run Run, model StateSpace, options SMCOptions) *SMC {
	times := len(model.Starts) - 1
	s := newSMC(run, model.Starts[times], options)
	s.steps, s.prepare = times, run.Context.Err
	s.particles = IslandUnit * min(2+times/IslandUnit, maxFirstFilterUnits)
	s.runners = parallel.NewScratch(run.Threads, func() islandRunner {
		return &filter{StateSpace: model, ctx: run.Context, model: model.New(), times: times, paths: table[float64](s.dim, IslandUnit)}
	})
	return s
}

func table[T float64 | int32](rows, width int) [][]T {
	return slices.Collect(slices.Chunk(make([]T, rows*width), width))
}

// filter keeps every particle of every time, for the backward pass.
type filter struct {
	StateSpace
	ctx   context.Context
	model Transitions
	times int
	// values has a row for each coordinate, and parents and cumulative weights have one for each time.
	values, cumulative [][]float64
	parents            [][]int32
	// paths has a row for each coordinate of the particles being worked on.
	paths [][]float64
}

func (f *filter) window(t int) [][]float64 { return f.paths[f.Starts[max(0, t-f.Lag)]:f.Starts[t+1]] }

// recall copies to the paths some particles of time t, and as much of their ancestry as later times depend on.
func (f *filter) recall(t int, particles []int32) {
	var line [IslandUnit]int32
	copy(line[:], particles)
	for s := t; s >= 0 && s > t-f.Lag; s-- {
		for j := f.Starts[s]; j < f.Starts[s+1]; j++ {
			vec.Gather(f.paths[j], f.values[j], line[:])
		}
		for i, at := range line {
			line[i] = f.parents[s][at]
		}
	}
}

func (f *filter) runIsland(r *rng.Stream, particles int, kept []float64) (logEvidence float64, evaluations int) {
	dim := len(f.paths)
	if f.values == nil || len(f.values[0]) != particles {
		f.values, f.cumulative, f.parents = table[float64](dim, particles), table[float64](f.times, particles), table[int32](f.times, particles)
	}
	evaluations = f.times * (particles + IslandUnit*(backwardMoves+1)*f.Lag)
	if logEvidence = f.forward(r, particles); math.IsInf(logEvidence, -1) {
		return logEvidence, evaluations
	}
	f.backward(r)
	for i := range kept {
		kept[i] = f.paths[i%dim][i/dim]
	}
	return logEvidence, evaluations
}

func (f *filter) forward(r *rng.Stream, particles int) (logEvidence float64) {
	for t, weights := range f.cumulative {
		for start := 0; start < particles; start += IslandUnit {
			f.recall(t-1, f.parents[t][start:][:IslandUnit])
			f.model.Advance(r, t, f.window(t), weights[start:][:IslandUnit])
			for j := f.Starts[t]; j < f.Starts[t+1]; j++ {
				copy(f.values[j][start:], f.paths[j])
			}
		}
		if logEvidence += reweigh(weights); math.IsInf(logEvidence, -1) || f.ctx.Err() != nil {
			return math.Inf(-1)
		}
		if t+1 < f.times {
			for i, parent := range stats.Resample(r.Uniform(), weights, particles) {
				f.parents[t+1][i] = int32(parent)
			}
		}
		for i := 1; i < particles; i++ {
			weights[i] += weights[i-1]
		}
	}
	return logEvidence
}

// pick draws particles of time t by their weights.
func (f *filter) pick(r *rng.Stream, t int, picks []int32) {
	cumulative := f.cumulative[t]
	for i := range picks {
		at, _ := slices.BinarySearch(cumulative, r.Uniform()*cumulative[len(cumulative)-1])
		picks[i] = int32(at)
	}
}

// backward draws paths from the last time to the first. Following parents alone would lead them all to a few
// early particles, so each may change its ancestor by Metropolis steps (Bunch and Godsill, 2013).
func (f *filter) backward(r *rng.Stream) {
	chosen, offered := make([]int32, IslandUnit), make([]int32, IslandUnit)
	scores, offeredScores := make([]float64, IslandUnit), make([]float64, IslandUnit)
	score := func(t int, particles []int32, sum []float64) {
		f.recall(t, particles)
		clear(sum)
		for s := t + 1; s < f.times && s <= t+f.Lag; s++ {
			f.model.Score(s, f.window(s), sum)
		}
	}
	f.pick(r, f.times-1, chosen)
	f.recall(f.times-1, chosen)
	for t := f.times - 2; t >= 0 && f.ctx.Err() == nil; t-- {
		for i, child := range chosen {
			chosen[i] = f.parents[t+1][child]
		}
		score(t, chosen, scores)
		for range backwardMoves {
			f.pick(r, t, offered)
			score(t, offered, offeredScores)
			for i, offeredScore := range offeredScores {
				if -r.Exponential() < offeredScore-scores[i] {
					chosen[i], scores[i] = offered[i], offeredScore
				}
			}
		}
		f.recall(t, chosen)
	}
}

package samplers

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/base/parallel"
	"github.com/mcl-lang/mcl/internal/base/progress"
	"github.com/mcl-lang/mcl/internal/base/rng"
)

// trialBlock is the number of trials that a Proposer is asked for at a time.
const trialBlock = 256

// Importance is a Sampler that weights the draws of a proposal. Its LogWeights are the log ratios.
type Importance struct {
	run                Run
	dim, block         int
	create             func(worker int) Proposer
	proposers          []Proposer // of each worker, made when first needed
	streams            *parallel.Scratch[*rng.Stream]
	points, logWeights []float64 // whole blocks
	count              int
}

// NewImportance prepares a run. It draws nothing until Extend.
func NewImportance(run Run, p Proposal) *Importance {
	block := trialBlock
	if p.Costly {
		block /= 8
	}
	return newImportance(run, p.Dim, block, func(int) Proposer { return p.New() })
}

func newImportance(run Run, dim, block int, create func(worker int) Proposer) *Importance {
	return &Importance{
		run: run, dim: dim, block: block, create: create,
		proposers: make([]Proposer, max(run.Threads, 1)), streams: newStreams(run),
	}
}

// newStreams gives each worker a stream, to be reset for each piece of work.
func newStreams(run Run) *parallel.Scratch[*rng.Stream] {
	return parallel.NewScratch(run.Threads, run.Key.Stream)
}

// Extend goes on until there are exactly that many draws, unless there are more already.
func (s *Importance) Extend(draws int) error {
	if err := s.share(draws); err != nil {
		return err
	}
	first := len(s.logWeights) / s.block
	blocks := max(0, ceilDiv(draws, s.block)-first)
	s.resize(first + blocks)
	counter := progress.Stage(s.run.Context, "draws", first*s.block, draws)
	done := s.fill(first, s.points[first*s.block*s.dim:], s.logWeights[first*s.block:], counter)
	s.resize(first + done)
	s.count = max(s.count, min(draws, len(s.logWeights)))
	if done < blocks {
		return s.run.Context.Err()
	}
	return nil
}

// fill draws whole blocks, numbered from first, and counts the leading ones that it finishes.
func (s *Importance) fill(first int, points, logWeights []float64, counter *progress.Counter) int {
	return parallel.For(s.run.Context, s.run.Threads, len(logWeights)/s.block, func(worker, i int) {
		r, at := s.streams.Of(worker), i*s.block
		r.Reset(s.run.Key.Split(first + i))
		if s.proposers[worker] == nil {
			s.proposers[worker] = s.create(worker)
		}
		s.proposers[worker].Propose(r, points[at*s.dim:(at+s.block)*s.dim], logWeights[at:at+s.block])
		counter.Add(s.block)
	})
}

func (s *Importance) resize(blocks int) {
	s.points, s.logWeights = resize(s.points, blocks*s.block*s.dim), resize(s.logWeights, blocks*s.block)
}

// Sample returns the draws so far. They share memory with the sampler, and must not be changed.
func (s *Importance) Sample() Sample {
	return Sample{
		Dim: s.dim, Count: s.count,
		Points: slices.Clip(s.points[:s.count*s.dim]), LogWeights: slices.Clip(s.logWeights[:s.count]),
	}
}

func resize(x []float64, n int) []float64 { return slices.Grow(x, max(0, n-len(x)))[:n] }

func ceilDiv(a, b int) int { return (a + b - 1) / b }

// newRows allocates a matrix as rows that share one array.
func newRows(rows, columns int) [][]float64 { return splitRows(make([]float64, rows*columns), rows) }

// splitRows views a matrix as its rows.
func splitRows(flat []float64, count int) [][]float64 {
	rows := make([][]float64, count)
	for i := range rows {
		n := len(flat) / count
		rows[i] = flat[i*n : (i+1)*n : (i+1)*n]
	}
	return rows
}

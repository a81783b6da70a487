package samplers

import (
	"errors"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/parallel"
	"github.com/mcl-lang/mcl/internal/base/progress"
	"github.com/mcl-lang/mcl/internal/base/rng"
)

// ErrTrials is returned by Rejection.Extend when MaxTrials is spent. The draws accepted so far are kept.
var ErrTrials = errors.New("rejection sampling used all its trials before it had accepted enough draws")

var errInfiniteRatio = errors.New("rejection sampling needs a bound on the ratio of the target to the proposal, but the ratio is infinite at some point")

// RejectionOptions tunes rejection sampling.
type RejectionOptions struct {
	// LogBound is the supposed maximum of the log ratio. With -Inf it is learnt from the trials.
	LogBound float64
	// MaxTrials bounds the work. The default is a hundred million.
	MaxTrials int
	// GiveUp ends a run with ErrTrials as soon as its acceptance rate shows that MaxTrials will not do.
	GiveUp bool
}

// Rejection is a Sampler of independent draws of equal weight. If a trial exceeds the bound, it
// raises the bound and thins the earlier draws, as if the higher bound had held from the start.
type Rejection struct {
	run       Run
	dim       int
	maxTrials int
	giveUp    bool
	found     [][]candidate // of each block of a round
	workers   *parallel.Scratch[*rejectionWorker]
	shards    []screened // in a merge

	logBound float64
	points   []float64
	levels   []float64   // of the accepted draws
	ratios   []float64   // their log ratios
	pending  []candidate // proposed, and not yet judged
	blocks   int         // proposed
	trials   int         // judged
}

// candidate is a trial that the bound of its time did not rule out.
type candidate struct {
	trial    int
	logRatio float64
	level    float64 // log ratio - log uniform: the highest bound under which it is accepted
	point    []float64
}

type rejectionWorker struct {
	proposer         Proposer
	stream           *rng.Stream
	points, logRatio []float64
	found            []candidate
}

// NewRejection prepares a run. It draws nothing until Extend.
func NewRejection(run Run, p Proposal, o RejectionOptions) *Rejection {
	if o.MaxTrials <= 0 {
		o.MaxTrials = defaultMaxTrials
	}
	if math.IsNaN(o.LogBound) {
		o.LogBound = math.Inf(-1)
	}
	workers := parallel.NewScratch(run.Threads, func() *rejectionWorker {
		return &rejectionWorker{p.New(), run.Key.Stream(), make([]float64, trialBlock*p.Dim), make([]float64, trialBlock), nil}
	})
	return &Rejection{run: run, dim: p.Dim, maxTrials: o.MaxTrials, giveUp: o.GiveUp, workers: workers, logBound: o.LogBound}
}

// Extend goes on until exactly that many draws are accepted, unless there are more already.
func (s *Rejection) Extend(draws int) error {
	if err := s.share(draws); err != nil {
		return err
	}
	for len(s.levels) < draws {
		if len(s.pending) > 0 {
			if err := s.judge(s.pending[0]); err != nil {
				return err
			}
			s.pending = s.pending[1:]
			continue
		}
		s.trials = min(s.blocks*trialBlock, s.maxTrials)
		if s.trials == s.maxTrials || s.giveUp && s.hopeless(draws) {
			return ErrTrials
		}
		if err := s.run.Context.Err(); err != nil {
			return err
		}
		progress.Stage(s.run.Context, "draws", len(s.levels), draws)
		s.propose(s.blocksFor(draws))
	}
	return nil
}

// hopeless reports whether maxTrials would be too few, even at an acceptance rate three standard errors above the one
// seen.
func (s *Rejection) hopeless(draws int) bool {
	accepted := float64(len(s.levels))
	return (accepted+3*math.Sqrt(accepted)+7)*float64(s.maxTrials) < float64(draws)*float64(s.trials)
}

// blocksFor guesses how many blocks to propose next. The guess affects the speed, and never the result.
func (s *Rejection) blocksFor(draws int) int {
	const most = 512
	accepted := len(s.levels)
	trials := float64(draws-accepted) * float64(s.trials+1) / float64(accepted+1)
	blocks := int(min(trials/trialBlock+1, float64(4*s.blocks+4), most))
	return min(blocks, (s.maxTrials-1)/trialBlock+1-s.blocks)
}

func (s *Rejection) propose(blocks int) {
	s.found = slices.Grow(s.found[:0], blocks)
	found := s.found[:blocks]
	done := parallel.For(s.run.Context, s.run.Threads, blocks, func(worker, i int) {
		found[i] = s.candidates(worker, s.blocks+i)
	})
	s.pending = slices.Concat(found[:done]...)
	s.blocks += done
}

// screen runs a block of trials. The bound only rises, so those that it rejects now can be forgotten.
func (s *Rejection) screen(w *rejectionWorker, block int) []candidate {
	w.stream.Reset(s.run.Key.Split(block))
	w.proposer.Propose(w.stream, w.points, w.logRatio)
	found, first, logBound := w.found[:0], block*trialBlock, s.logBound
	for i, logRatio := range w.logRatio[:min(trialBlock, s.maxTrials-first)] {
		// The first terms of exp(gap) reject most trials without a logarithm.
		u, gap := w.stream.Uniform(), logBound-logRatio
		if u*(1+gap*(1+gap*(0.5+gap*(1.0/6)))) > 1+1e-9 {
			continue
		}
		if level := logRatio - math.Log(u); level >= logBound && !math.IsInf(level, -1) {
			found = append(found, candidate{trial: first + i, logRatio: logRatio, level: level})
		}
	}
	points := make([]float64, len(found)*s.dim)
	for i, c := range found {
		found[i].point = points[i*s.dim:][:s.dim]
		copy(found[i].point, w.points[(c.trial-first)*s.dim:])
	}
	w.found = found
	return slices.Clone(found)
}

func (s *Rejection) judge(c candidate) error {
	if math.IsInf(c.logRatio, 1) {
		return errInfiniteRatio
	}
	s.trials = c.trial + 1
	if c.logRatio > s.logBound {
		s.raise(c.logRatio)
	}
	if c.level >= s.logBound {
		s.points, s.levels = append(s.points, c.point...), append(s.levels, c.level)
		s.ratios = append(s.ratios, c.logRatio)
	}
	return nil
}

func (s *Rejection) raise(logBound float64) {
	s.logBound = logBound
	kept := 0
	for i, level := range s.levels {
		if level >= logBound {
			s.levels[kept], s.ratios[kept] = level, s.ratios[i]
			copy(s.points[kept*s.dim:], s.points[i*s.dim:][:s.dim])
			kept++
		}
	}
	s.points, s.levels, s.ratios = s.points[:kept*s.dim], s.levels[:kept], s.ratios[:kept]
}

// Sample returns a copy of the draws accepted so far.
func (s *Rejection) Sample() Sample {
	return Sample{Dim: s.dim, Count: len(s.levels), Points: slices.Clone(s.points)}
}

// Trials counts the trials up to the last acceptance, or all of them if Extend ended early.
func (s *Rejection) Trials() int { return s.trials }

// LogBound is the bound under which the draws were accepted.
func (s *Rejection) LogBound() float64 { return s.logBound }

// LogRatios are those of the accepted draws. They may not be changed.
//
// Deprecated: It is a hook for mcl's method chooser. Use LogBound instead.
func (s *Rejection) LogRatios() []float64 { return s.ratios }

// Acceptance is the share of the trials that were accepted.
func (s *Rejection) Acceptance() float64 { return float64(len(s.levels)) / float64(max(s.trials, 1)) }

package samplers

import (
	"errors"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/parallel"
	"github.com/mcl-lang/mcl/internal/num/dense"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// LaplaceOptions tunes the Laplace sampler.
type LaplaceOptions struct {
	// Plain asks for the normal approximation at the mode, with no weights to correct it.
	Plain bool
	// Prior, if not nil, gives up to that many draws from the prior, which say where to look for distant mass.
	//
	// Deprecated: It is a hook for mcl's method chooser. Leave it nil.
	Prior func(count int) [][]float64
	// Scouts is the number of draws in the first stage of the search for distant mass.
	//
	// Deprecated: It is a hook for mcl's method chooser. Leave it zero.
	Scouts int
}

// Laplace is a Sampler of independent weighted draws from a heavy-tailed proposal that starts as the
// normal approximation at a mode, and is refined from pilot draws. The proposal is normalised,
// so the mean of the weights estimates the integral of the target.
type Laplace struct {
	run           Run
	dim           int
	options       LaplaceOptions
	densities     *parallel.Scratch[Density]
	first         *skewT // nil if the mode has no covariance
	chosen        *pilot
	components    []*skewT
	tailsSearched bool
	count         int
	refits        int
	discarded     int // evaluations other than the chosen pilot's
}

// pilot is a proposal with its first draws.
type pilot struct {
	proposal    *skewT
	draws       *Importance
	essFraction float64
	spread      float64 // of the log weights, which shows progress even while a few draws hold all the weight
}

var errNoCovariance = errors.New("the Laplace approximation needs a peak that curves downward in every direction, and none was found")

// NewLaplace prepares a run. The first call of Pilot or Extend refines the proposal.
func NewLaplace(run Run, target Target, mode Mode, o LaplaceOptions) *Laplace {
	s := &Laplace{run: run, dim: target.Dim, options: o, densities: parallel.NewScratch(run.Threads, target.New)}
	if factor := mode.factor(); factor != nil {
		s.first = &skewT{mode.Point, factor, slices.Repeat([]sides{newSides(0)}, s.dim), tails{usualDF(s.dim), 1}}
		if o.Plain {
			s.first.tails.df = math.Inf(1)
		}
	}
	return s
}

// factor is the lower Cholesky factor of the covariance, or nil if there is none.
func (m *Mode) factor() []float64 {
	if m == nil || len(m.Covariance) == 0 {
		return nil
	}
	factor := slices.Clone(m.Covariance)
	if !dense.Cholesky(factor, len(m.Point)) {
		return nil
	}
	return factor
}

// usualDF costs a normal target about the same few percent of efficiency in any dimension.
func usualDF(dim int) float64 { return float64(8 + 4*dim) }

// Pilot gives the ESS fraction and the Pareto k of the first weights under the final proposal.
// They are 0 and +Inf if there are no weights to judge, and k is +Inf if the ESS is too low to go on.
//
// Deprecated: It is a hook for mcl's method chooser. Judge the weights of the Sample instead.
func (s *Laplace) Pilot() (essFraction, paretoK float64) {
	if s.options.Plain || s.prepare() != nil {
		return 0, math.Inf(1)
	}
	if s.chosen.essFraction < poorFraction || s.chosen.draws.Extend(judgedDraws) != nil {
		return s.chosen.essFraction, math.Inf(1)
	}
	logWeights := s.chosen.draws.logWeights[:judgedDraws]
	return essFractionOf(logWeights), stats.ParetoK(logWeights)
}

// Extend goes on until there are exactly that many draws, unless there are more already.
func (s *Laplace) Extend(draws int) error {
	if err := s.prepare(); err != nil {
		return err
	}
	err := s.chosen.draws.Extend(draws)
	s.count = max(s.count, min(draws, s.chosen.draws.count))
	return err
}

// Sample returns the draws so far. They share memory with the sampler, and must not be changed.
func (s *Laplace) Sample() Sample {
	sample := Sample{Dim: s.dim, Count: s.count}
	if s.count > 0 {
		sample.Points = slices.Clip(s.chosen.draws.points[:s.count*s.dim])
		if !s.options.Plain {
			sample.LogWeights = slices.Clip(s.chosen.draws.logWeights[:s.count])
		}
	}
	return sample
}

// Evaluations counts the densities and gradients computed, including those of the pilots.
func (s *Laplace) Evaluations() int {
	if s.chosen == nil || s.options.Plain {
		return s.discarded
	}
	return s.discarded + len(s.chosen.draws.logWeights)
}

// Refit fits a new proposal to all the draws so far, and discards them. It reports false if it cannot.
//
// Deprecated: It is a hook for mcl's method chooser. Extend refines the proposal by itself.
func (s *Laplace) Refit() bool {
	if s.chosen == nil || s.chosen.proposal == nil || s.count < pilotDraws {
		return false
	}
	proposal := refine(s.chosen.proposal, s.Sample(), nil)
	if proposal == nil {
		return false
	}
	s.restart(proposal)
	return true
}

// Widen is Refit, but also gives a share of the draws to much wider proposals, so that the far tails get even weights.
//
// Deprecated: It is a hook for mcl's method chooser. Extend refines the proposal by itself.
func (s *Laplace) Widen() bool {
	if s.chosen == nil || s.chosen.proposal == nil {
		return false
	}
	p := s.chosen.proposal
	s.components = append(s.components, newComponent(p.mean, p.factor, wideScale), newComponent(p.mean, p.factor, widerScale))
	if !s.Refit() {
		s.restart(p)
	}
	return true
}

func (s *Laplace) restart(p *skewT) {
	s.refits++
	s.discarded += len(s.chosen.draws.logWeights)
	s.chosen, s.count = s.try(p, maxRefinements+s.refits), 0
	if s.searchTails() {
		s.restart(p)
	}
}

// prepare refines the proposal for as long as that helps.
func (s *Laplace) prepare() error {
	switch {
	case s.chosen != nil:
		return nil
	case s.first == nil:
		return errNoCovariance
	case s.options.Plain:
		s.chosen = &pilot{draws: s.newDraws(s.first, 0)}
		return nil
	}
	if s.chosen = s.tryTable(); s.chosen != nil {
		return nil
	}
	best := s.try(s.first, 0)
	for round := 1; round <= maxRefinements && best.essFraction < goodFraction && best.spread < hopelessSpread; round++ {
		sample := best.draws.Sample()
		proposal := refine(best.proposal, sample, s.gradients(sample))
		if proposal == nil {
			break
		}
		next := s.try(proposal, round)
		s.discarded += sample.Count
		closer := next.spread < clearlyLess*best.spread
		// A pilot that misses a tail overstates its ESS, so the newer proposal is kept unless it is clearly worse.
		if next.essFraction < clearlyLess*best.essFraction && next.spread > noLess*best.spread {
			break
		}
		gained := next.essFraction > clearlyMore*max(best.essFraction, poorFraction) && next.essFraction < fairFraction
		if best = next; !gained && (!closer || next.essFraction > fairFraction) {
			break
		}
	}
	if err := s.run.Context.Err(); err != nil {
		return err
	}
	components, evaluations := best.proposal.scanAxes(s.densities.Of(0), s.first.mean)
	s.chosen, s.components, s.discarded = best, components, s.discarded+evaluations
	if s.searchTails() || components != nil {
		s.restart(best.proposal)
	}
	return s.run.Context.Err()
}

// newDraws gives each worker one of the sampler's own densities, which may be costly to make.
func (s *Laplace) newDraws(p *skewT, round int) *Importance {
	run, components := s.run, s.components
	run.Key = run.Key.Split(round)
	return newImportance(run, s.dim, laplaceBlock, func(worker int) Proposer {
		if s.options.Plain {
			return newSkewProposer(p, nil)
		}
		if components != nil {
			return newMixtureProposer(p, components, s.densities.Of(worker))
		}
		return newSkewProposer(p, s.densities.Of(worker))
	})
}

// tryTable returns nil unless the target has one dimension, and a table of it makes a good proposal.
func (s *Laplace) tryTable() *pilot {
	if s.dim != 1 {
		return nil
	}
	table := newTableProposal(s.densities.Of(0), s.first.mean[0], s.first.factor[0])
	if table == nil {
		return nil
	}
	s.discarded += len(table.heights)
	draws := newImportance(s.run, 1, laplaceBlock, func(worker int) Proposer {
		return tableProposer{table, s.densities.Of(worker), make([]float64, laplaceBlock)}
	})
	if draws.Extend(pilotDraws) != nil || essFractionOf(draws.logWeights) < goodFraction {
		return nil
	}
	return &pilot{draws: draws, essFraction: essFractionOf(draws.logWeights)}
}

func (s *Laplace) try(p *skewT, round int) *pilot {
	result := &pilot{proposal: p, draws: s.newDraws(p, round), spread: math.Inf(1)}
	if result.draws.Extend(max(pilotDraws, 2*s.dim/laplaceBlock*laplaceBlock)) != nil {
		return result
	}
	logWeights := result.draws.logWeights
	result.essFraction = essFractionOf(logWeights)
	possible := slices.DeleteFunc(slices.Clone(logWeights), func(w float64) bool { return !vec.Finite(w) })
	if n := len(possible); n >= 16 {
		slices.Sort(possible)
		result.spread = (possible[n*5/6] - possible[n/6]) / 2
	}
	return result
}

func essFractionOf(logWeights []float64) float64 {
	if ess := stats.KishESS(stats.Weights(logWeights)); ess > 0 {
		return ess / float64(len(logWeights))
	}
	return 0
}

// gradients returns a column for each coordinate, with zeros where there is no gradient. It returns nil
// if the support seems to have an edge, where the identities that make gradients useful do not hold.
func (s *Laplace) gradients(sample Sample) [][]float64 {
	impossible := 0
	for _, w := range sample.LogWeights {
		if !vec.Finite(w) {
			impossible++
		}
	}
	if impossible > sample.Count/drawsPerImpossible {
		return nil
	}
	const batch = 32
	grads := make([]float64, len(sample.Points))
	parallel.For(s.run.Context, s.run.Threads, sample.Count/batch, func(worker, b int) {
		for i := b * batch; i < (b+1)*batch; i++ {
			grad := grads[i*s.dim : (i+1)*s.dim]
			logDensity := s.densities.Of(worker).Gradient(sample.Points[i*s.dim:(i+1)*s.dim], grad)
			if !vec.Finite(logDensity) || slices.ContainsFunc(grad, func(g float64) bool { return !(math.Abs(g) < 1e100) }) {
				clear(grad)
			}
		}
	})
	s.discarded += sample.Count
	return toColumns(grads, s.dim)
}

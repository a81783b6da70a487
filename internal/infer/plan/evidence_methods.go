package plan

import (
	"errors"
	"fmt"
	"math"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/num/vec"
	"github.com/mcl-lang/mcl/internal/pass/nested"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// With fewer effective draws than this, the error of an evidence is itself unreliable.
const leastEvidenceESS = 50

func (s evidenceSearch) exact() (*logEstimate, error) {
	if closed := s.closed(); closed != nil {
		return &logEstimate{value: closed.logEvidence, method: "exact"}, nil
	}
	if p := s.collapsed(); len(p.Unknowns) > 0 {
		return nil, decline("the integral over %s has no closed form that mcl knows", model.List(p.Unknowns))
	}
	return s.problem.constantEvidence(s.env, s.collapsed())
}

// meanWeight is the log of the mean of importance weights, with the delta-method error.
func meanWeight(method string, logWeights []float64) (*logEstimate, error) {
	n := float64(len(logWeights))
	if math.IsInf(vec.Max(logWeights), -1) {
		return nil, decline("all %d draws make the data impossible", len(logWeights))
	}
	ess, k := stats.KishESS(stats.Weights(logWeights)), stats.ParetoK(logWeights)
	e := &logEstimate{value: stats.LogSumExp(logWeights) - math.Log(n), se: math.Sqrt(max(n/ess-1, 0) / (n - 1)), method: method}
	e.note("draws", n)
	e.note("ess_fraction", ess/n)
	e.note("pareto_k", k)
	if k > mostK {
		e.warn(result.HeavyTails, fmt.Sprintf("a few draws carry most of the weight (Pareto k %.2f), "+
			"so the value is likely too low and its error too small; use method = \"bridge\" or \"smc\"", k))
	}
	if ess < leastEvidenceESS {
		e.warn(result.LowESS, fmt.Sprintf("the weights are worth only %.0f of the %.0f draws, so the error is itself uncertain; "+
			"ask for more draws, or try another method", ess, n))
	}
	return e, nil
}

// priorMean averages the likelihood over draws from the prior, which it does not keep.
func (s evidenceSearch) priorMean() (*logEstimate, error) {
	p := s.simplified()
	if !s.forced && s.collapsed().Undrawable() == nil {
		p = s.collapsed()
	}
	program, err := compile.New(compile.Spec{Outputs: model.Ancestral(p.Unknowns).Nodes([]*graph.Node{p.LogLikelihood(), graph.Const(nil)})})
	if err != nil {
		return nil, err
	}
	sampler := samplers.NewImportance(s.env.run("prior"), proposalOf(program, 0))
	return s.grow(affordable(program.Cost(), 1), func(draws int) (*logEstimate, error) {
		if err := sampler.Extend(draws); err != nil {
			return nil, s.keepWeights("prior", sampler, err)
		}
		e, err := meanWeight("prior", sampler.Sample().LogWeights)
		if err == nil && s.priorMissesMode(e, draws) {
			e.warn(result.Multimodal, "the posterior has a mode that draws from the prior seldom reach, so the value is too low; use method = \"smc\"")
		}
		return e, err
	})
}

// rejection is the acceptance rate of draws from the prior, times the bound on the likelihood.
func (s evidenceSearch) rejection() (*logEstimate, error) {
	trials, err := s.trials()
	if err != nil {
		return nil, err
	}
	draws := float64(s.draws())
	budget := max(draws/goodAcceptance, forcedBudget/float64(trials.cost))
	if _, err := s.pilotAcceptance(trials, draws/budget); err != nil {
		return nil, err
	}
	sampler := samplers.NewRejection(s.env.run("rejection"), trials.proposal,
		samplers.RejectionOptions{LogBound: trials.logBound, MaxTrials: int(3 * budget)})
	if err := sampler.Extend(s.draws()); errors.Is(err, samplers.ErrTrials) {
		return nil, decline("it accepted only %d of %d draws from the prior", sampler.Sample().Count, sampler.Trials())
	} else if err != nil {
		return nil, err
	}
	acceptance := sampler.Acceptance()
	// Even if no trial was rejected, the next might have been.
	e := &logEstimate{value: math.Log(acceptance) + sampler.LogBound(), se: math.Sqrt(max(1-acceptance, 1/draws) / draws), method: "rejection"}
	e.note("acceptance", acceptance)
	e.note("trials", float64(sampler.Trials()))
	return e, nil
}

// peak is the smooth posterior with its highest mode. Unless the method is forced, there must be no other.
func (s evidenceSearch) peak() (*surface, samplers.Mode, error) {
	surface, err := s.smooth()
	if err != nil {
		return nil, samplers.Mode{}, err
	}
	if dim := surface.target.Dim; dim > mostLaplaceDim && !s.forced {
		return nil, samplers.Mode{}, decline("importance weights seldom hold in %d dimensions", dim)
	}
	mode := surface.mode(s.env)
	switch {
	case mode.Failure != "":
		err = decline("%s", mode.Failure)
	case mode.Covariance == nil:
		err = decline("%d dimensions are too many for a full covariance", surface.target.Dim)
	case surface.rivals() > 0 && !s.forced:
		err = decline("the posterior has at least %d modes", surface.rivals()+1)
	}
	return surface, mode, err
}

func (e *logEstimate) checkModes(s *surface) {
	if s.rivals() > 0 {
		e.warn(result.Multimodal, fmt.Sprintf("the posterior has at least %d modes, and this method may miss the mass of some; use method = \"smc\"", s.rivals()+1))
	}
}

func (s evidenceSearch) laplace() (*logEstimate, error) {
	surface, mode, err := s.peak()
	if err != nil {
		return nil, err
	}
	e := &logEstimate{value: mode.LogMass, se: result.NA(), method: "laplace"}
	e.warn(result.Approximate, "the error of Laplace's approximation is unknown; use method = \"importance\" to remove it")
	e.checkModes(surface)
	return e, nil
}

// nestedImportance weighs draws of nested Laplace, whose stand-in keeps every constant. It is nil if that does not
// apply, or if its weights do not hold.
func (s evidenceSearch) nestedImportance() *logEstimate {
	const pilotDraws, leastFraction = 256, 0.2
	standIn := nested.Approximate(s.env.Context, s.smoothForm(), s.firstStart)
	if standIn == nil {
		return nil
	}
	surface, err := s.problem.unconstrained(s.env, standIn.Posterior)
	if err != nil || surface.mode(s.env).Covariance == nil || surface.rivals() > 0 {
		return nil
	}
	sampler := &nestedSampler{fit: s.newFit("laplace", surface.posterior, surface.space), logRatio: standIn.LogRatio,
		outer: samplers.NewLaplace(s.env.run("nested"), surface.target, surface.mode(s.env), samplers.LaplaceOptions{})}
	if fraction, _, err := sampler.weigh(pilotDraws); err != nil || fraction < leastFraction {
		return nil
	}
	e, _ := s.grow(affordable(4*surface.program.Cost(), surface.target.Dim+1), func(draws int) (*logEstimate, error) {
		if err := sampler.Extend(draws); err != nil {
			return nil, err
		}
		return meanWeight("importance", sampler.Sample().LogWeights)
	})
	return e
}

func (s evidenceSearch) importance() (*logEstimate, error) {
	if e := s.nestedImportance(); e != nil {
		return e, nil
	}
	surface, mode, err := s.peak()
	if err != nil {
		return nil, err
	}
	sampler := &vettedLaplace{Laplace: samplers.NewLaplace(s.env.run("laplace"), surface.target, mode, s.laplaceOptions(surface)),
		forced: s.forced, retries: laplaceRetries}
	dim := surface.target.Dim
	return s.grow(affordable(surface.program.Cost()+dim*dim/4, dim+1), func(draws int) (*logEstimate, error) {
		if err := sampler.Extend(draws); err != nil {
			return nil, s.keepWeights("importance", sampler, err)
		}
		e, err := meanWeight("importance", sampler.Sample().LogWeights)
		if err == nil {
			e.checkModes(surface)
		}
		return e, err
	})
}

func (s evidenceSearch) smc() (*logEstimate, error) {
	const evaluationsPerDraw = 100 // over all the steps of a typical run
	p := s.simplified()
	density, err := compile.New(compile.Spec{Inputs: p.Leaves(), Outputs: []*graph.Node{p.LogDensity()}})
	if err != nil {
		return nil, err
	}
	return s.grow(min(drawsCap, affordable(evaluationsPerDraw*density.Cost(), p.Dim()+1)), func(draws int) (*logEstimate, error) {
		sized := *s.search
		sized.request.Draws = draws
		value, se, warnings, err := sized.smcEvidence()
		if refusal := (*diag.Error)(nil); errors.As(err, &refusal) && !s.forced {
			err = decline("%s", refusal.Message)
		}
		e := &logEstimate{value: value, se: se, method: "smc", warnings: warnings}
		e.note("draws", float64(draws))
		return e, err
	})
}

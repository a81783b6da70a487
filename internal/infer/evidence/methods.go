package evidence

import (
	"errors"
	"fmt"
	"math"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/parallel"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/plan"
	"github.com/mcl-lang/mcl/internal/infer/posterior"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/num/vec"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

func (s search) exact() (*Estimate, error) {
	if closed := s.Closed(); closed != nil {
		return &Estimate{Value: closed.LogEvidence, method: "exact"}, nil
	}
	if p := s.Collapsed(); len(p.Unknowns) > 0 {
		return nil, plan.Decline("the integral over %s has no closed form that mcl knows", model.List(p.Unknowns))
	}
	return constantEvidence(s.Problem, s.Env, s.Collapsed())
}

// meanWeight is the log of the mean of importance weights, with the delta-method error.
func meanWeight(method string, logWeights []float64) (*Estimate, error) {
	n := float64(len(logWeights))
	if math.IsInf(vec.Max(logWeights), -1) {
		return nil, plan.Decline("all %d draws make the data impossible", len(logWeights))
	}
	ess, k := stats.KishESS(stats.Weights(logWeights)), stats.ParetoK(logWeights)
	e := &Estimate{Value: stats.LogSumExp(logWeights) - math.Log(n), SE: math.Sqrt(max(n/ess-1, 0) / (n - 1)), method: method}
	e.note("draws", n)
	e.note("ess_fraction", ess/n)
	e.note("pareto_k", k)
	if k > fit.MostK {
		e.warn(result.HeavyTails, fmt.Sprintf("a few draws carry most of the weight (Pareto k %.2f), "+
			"so the value is likely too low and its error too small; use method = \"bridge\" or \"smc\"", k))
	}
	if ess < LeastESS {
		e.warn(result.LowESS, fmt.Sprintf("the weights are worth only %.0f of the %.0f draws, so the error is itself uncertain; "+
			"ask for more draws, or try another method", ess, n))
	}
	return e, nil
}

// priorMean averages the likelihood over draws from the prior, which it does not keep.
func (s search) priorMean() (*Estimate, error) {
	p := s.Simplified()
	if !s.Forced && s.Collapsed().Undrawable() == nil {
		p = s.Collapsed()
	}
	program, err := compile.New(compile.Spec{Outputs: model.Ancestral(p.Unknowns).Nodes([]*graph.Node{p.LogLikelihood(), graph.Const(nil)})})
	if err != nil {
		return nil, err
	}
	sampler := samplers.NewImportance(s.Env.Run("prior"), plan.ProposalOf(program, 0))
	return s.grow(affordable(program.Cost(), 1), func(draws int) (*Estimate, error) {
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
func (s search) rejection() (*Estimate, error) {
	draws := float64(s.Draws())
	sampler, err := plan.NewRejection(s.Search)
	if err != nil {
		return nil, err
	}
	if err := sampler.Extend(s.Draws()); errors.Is(err, samplers.ErrTrials) {
		return nil, plan.Decline("it accepted only %d of %d draws from the prior", sampler.Sample().Count, sampler.Trials())
	} else if err != nil {
		return nil, err
	}
	acceptance := sampler.Acceptance()
	// Even if no trial was rejected, the next might have been.
	e := &Estimate{Value: math.Log(acceptance) + sampler.LogBound(), SE: math.Sqrt(max(1-acceptance, 1/draws) / draws), method: "rejection"}
	e.note("acceptance", acceptance)
	e.note("trials", float64(sampler.Trials()))
	return e, nil
}

// peak is the smooth posterior with its highest mode. Unless the method is forced, there must be no other.
func (s search) peak() (*posterior.Density, samplers.Mode, error) {
	smooth, err := s.Smooth()
	if err != nil {
		return nil, samplers.Mode{}, err
	}
	if dim := smooth.Target.Dim; dim > posterior.MostLaplaceDim && !s.Forced {
		return nil, samplers.Mode{}, plan.Decline("importance weights seldom hold in %d dimensions", dim)
	}
	mode := smooth.Mode(s.Env)
	switch {
	case mode.Failure != "":
		err = plan.Decline("%s", mode.Failure)
	case mode.Covariance == nil:
		err = plan.Decline("%d dimensions are too many for a full covariance", smooth.Target.Dim)
	case smooth.OtherModes() > 0 && !s.Forced:
		err = plan.Decline("the posterior has at least %d modes", smooth.OtherModes()+1)
	}
	return smooth, mode, err
}

func (e *Estimate) checkModes(s *posterior.Density) {
	if s.OtherModes() > 0 {
		e.warn(result.Multimodal, fmt.Sprintf("the posterior has at least %d modes, and this method may miss the mass of some; use method = \"smc\"", s.OtherModes()+1))
	}
}

func (s search) laplace() (*Estimate, error) {
	smooth, mode, err := s.peak()
	if err != nil {
		return nil, err
	}
	e := &Estimate{Value: mode.LogMass, SE: result.NA(), method: "laplace"}
	e.warn(result.Approximate, "the error of Laplace's approximation is unknown; use method = \"importance\" to remove it")
	e.checkModes(smooth)
	return e, nil
}

// nestedImportance weighs draws of nested Laplace, whose stand-in keeps every constant. It is nil if that does not
// apply, or if its weights do not hold.
func (s search) nestedImportance() *Estimate {
	sampler := plan.NewNestedSampler(s.Search)
	if sampler == nil {
		return nil
	}
	e, _ := s.grow(affordable(4*sampler.Hyperparameters.Program.Cost(), sampler.Hyperparameters.Target.Dim+1), func(draws int) (*Estimate, error) {
		if err := sampler.Extend(draws); err != nil {
			return nil, err
		}
		return meanWeight("importance", sampler.Sample().LogWeights)
	})
	return e
}

func (s search) importance() (*Estimate, error) {
	if e := s.nestedImportance(); e != nil {
		return e, nil
	}
	smooth, _, err := s.peak()
	if err != nil {
		return nil, err
	}
	sampler := plan.NewLaplace(s.Search, smooth)
	dim := smooth.Target.Dim
	return s.grow(affordable(smooth.Program.Cost()+dim*dim/4, dim+1), func(draws int) (*Estimate, error) {
		if err := sampler.Extend(draws); err != nil {
			return nil, s.keepWeights("importance", sampler, err)
		}
		e, err := meanWeight("importance", sampler.Sample().LogWeights)
		if err == nil {
			e.checkModes(smooth)
		}
		return e, err
	})
}

func (s search) smc() (*Estimate, error) {
	const evaluationsPerDraw = 100 // over all the steps of a typical run
	p := s.Simplified()
	density, err := compile.New(compile.Spec{Inputs: p.Leaves(), Outputs: []*graph.Node{p.LogDensity()}})
	if err != nil {
		return nil, err
	}
	return s.grow(min(fit.DrawsCap, affordable(evaluationsPerDraw*density.Cost(), p.Dim()+1)), func(draws int) (*Estimate, error) {
		sized := *s.Search
		sized.Request.Draws = draws
		value, se, warnings, err := plan.SMCEvidence(&sized)
		if refusal := (*diag.Error)(nil); errors.As(err, &refusal) && !s.Forced {
			err = plan.Decline("%s", refusal.Message)
		}
		e := &Estimate{Value: value, SE: se, method: "smc", Warnings: warnings}
		e.note("draws", float64(draws))
		return e, err
	})
}

// partialEvidence is an interruption that has left an estimate. Only Of makes use of that.
type partialEvidence struct {
	error
	estimate *Estimate
}

func (p *partialEvidence) Unwrap() error { return p.error }

// keepWeights adds to the error of an interrupted importance sampler the evidence from its complete draws.
func (s search) keepWeights(method string, sampler samplers.Sampler, cause error) error {
	if s.Env.Context.Err() == nil {
		return cause
	}
	logWeights := sampler.Sample().LogWeights
	if logWeights = logWeights[:min(len(logWeights), 8*fit.QuickNumbers)]; len(logWeights) < FewestDraws {
		return cause
	}
	parallel.Finishing(s.Env.Context)
	e, err := meanWeight(method, logWeights)
	if err != nil {
		return cause
	}
	e.warn(result.Interrupted, fmt.Sprintf("the run was interrupted, and this is from %d draws; run it again for the full answer", len(logWeights)))
	return &partialEvidence{cause, e}
}

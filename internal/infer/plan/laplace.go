package plan

import (
	"errors"
	"fmt"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/posterior"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/num/vec"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

const (
	// Below this share of effective draws, NUTS is usually cheaper.
	LeastESSFraction = 0.08
	// A second proposal, fitted to a whole run, often mends the weights in a few dimensions.
	LaplaceRetries = 1
)

func runLaplace(s *Search) (*fit.Fit, error) {
	if fit, err := runNested(s); fit != nil || err != nil {
		return fit, err
	}
	surface, err := s.Smooth()
	if err != nil {
		return nil, err
	}
	if dim := surface.Target.Dim; dim > posterior.MostLaplaceDim && !s.Forced {
		return nil, Decline("importance weights seldom hold in %d dimensions", dim)
	}
	fit, err := weighAroundMode(s, surface)
	if failed := (*Declined)(nil); errors.As(err, &failed) && !s.Forced {
		surface.Multistart(s.Env) // before chains, which would not see another mode
	}
	return fit, err
}

func weighAroundMode(s *Search, surface *posterior.Density) (*fit.Fit, error) {
	mode := surface.Mode(s.Env)
	switch {
	case s.Env.Context.Err() != nil:
		return nil, s.Env.Context.Err()
	case mode.Failure != "" && (mode.Covariance == nil || s.Request.Plain):
		return nil, Decline("%s", mode.Failure)
	case mode.Covariance == nil:
		return nil, Decline("%d dimensions are too many for a full covariance", surface.Target.Dim)
	case surface.OtherModes() > 0 && !s.Forced:
		return nil, Decline("the posterior has at least %d modes", surface.OtherModes()+1)
	}
	sampler := samplers.NewLaplace(s.Env.Run("laplace"), surface.Target, mode, LaplaceOptions(s, surface))
	if !s.Forced {
		if fraction, k := sampler.Pilot(); fraction < LeastESSFraction || k > 1 {
			return nil, notNormal(fraction, k)
		}
	}
	fit, err := drawAroundMode(s, surface, sampler)
	if err != nil {
		return nil, err
	}
	if sampler.MissesRidge() {
		const fault = "the posterior has a thin ridge that bends away from the draws"
		if !s.Forced {
			return nil, Decline(fault)
		}
		fit.Warn(result.Approximate, fault+", so they miss some of its mass; leave out the method")
	}
	if s.Request.Plain {
		fit.SetReason("the draws come from the normal approximation at the mode")
		fit.Warn(result.Approximate, "the errors leave out that of the normal approximation, which is unknown; use correct = true to remove it")
	} else {
		fit.CheckWeights()
		fit.SetReason("draws around the posterior's mode are corrected by importance weights, which keep " +
			FormatRate(fit.Diagnostics[0].Value) + " of their worth")
	}
	fit.Note("evaluations", float64(sampler.Evaluations()))
	if surface.OtherModes() > 0 {
		fit.Warnings = append(fit.Warnings, surface.MultimodalWarning())
	}
	return s.acceptOrDecline(fit)
}

// LaplaceOptions has a cheap model of a few dimensions searched for distant mass.
func LaplaceOptions(s *Search, surface *posterior.Density) samplers.LaplaceOptions {
	const mostCost, budget, overhead, fewest, mostUnsuspected = 2e4, 2e5, 200, 32, 64
	options := samplers.LaplaceOptions{Plain: s.Request.Plain, Scouts: max(fewest, budget/(surface.Program.Cost()+overhead))}
	if !surface.OftenMultimodal {
		options.Scouts = min(options.Scouts, mostUnsuspected)
	}
	if surface.Target.Dim <= posterior.SmallDim && surface.Program.Cost() <= mostCost {
		options.Prior = func(count int) [][]float64 {
			draws := surface.FromPrior(s.Env)
			return draws[:min(count, len(draws))]
		}
	}
	return options
}

// drawAroundMode takes a second, longer look at a tail that seems heavy, since a few large weights can make it seem so.
func drawAroundMode(s *Search, surface *posterior.Density, sampler *samplers.Laplace) (*fit.Fit, error) {
	const longer = 4
	f, vetted := s.NewFit("laplace", surface.Posterior, surface.Space), &CheckedLaplace{Laplace: sampler, Forced: s.Forced, Retries: LaplaceRetries}
	if err := s.sampleToTarget(f, vetted); err != nil {
		return nil, err
	}
	if !f.Warns(result.HeavyTails) || f.Warns(result.Interrupted) || s.Request.Draws > 0 || s.Request.Plain ||
		surface.Target.Dim > posterior.SmallDim || !sampler.Widen() {
		return f, nil
	}
	second, sized := s.NewFit("laplace", surface.Posterior, surface.Space), *s
	sized.Request.Draws = min(longer*f.Sample.Count, fit.DrawsCap)
	if sized.sampleToTarget(second, vetted) != nil || second.Warns(result.LowESS, result.Interrupted) {
		return f, nil
	}
	return second, nil
}

// CheckedLaplace judges the weights before any work is spent on summaries. If they fail it learns from them and
// starts afresh, and if that fails too it declines.
type CheckedLaplace struct {
	*samplers.Laplace
	Forced  bool
	Retries int
}

func (v *CheckedLaplace) Extend(draws int) error {
	for ; ; v.Retries-- {
		if err := v.Laplace.Extend(draws); err != nil {
			return err
		}
		sample := v.Sample()
		if sample.LogWeights == nil {
			return nil
		}
		fraction, k := stats.KishESS(stats.Weights(sample.LogWeights))/float64(sample.Count), stats.ParetoK(sample.LogWeights)
		switch {
		case fit.WeightsHold(fraction, k) && fraction >= LeastESSFraction:
			return nil
		case v.Retries > 0 && sample.Dim <= posterior.SmallDim && v.Refit():
		case v.Forced:
			return nil
		default:
			return notNormal(fraction, k)
		}
	}
}

func notNormal(essFraction, k float64) error {
	tail := ""
	if k > fit.DoubtfulK && vec.Finite(k) {
		tail = fmt.Sprintf(", with Pareto k %.2f", k)
	}
	return Decline("the posterior is too far from normal: the weights keep %s of the draws' worth%s", FormatRate(essFraction), tail)
}

package plan

import (
	"errors"
	"fmt"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

const (
	// Below this share of effective draws, NUTS is usually cheaper.
	leastESSFraction = 0.08
	// A second proposal, fitted to a whole run, often mends the weights in a few dimensions.
	laplaceRetries = 1
)

func runLaplace(s *search) (*Fit, error) {
	if fit, err := s.runNested(); fit != nil || err != nil {
		return fit, err
	}
	surface, err := s.smooth()
	if err != nil {
		return nil, err
	}
	if dim := surface.target.Dim; dim > mostLaplaceDim && !s.forced {
		return nil, decline("importance weights seldom hold in %d dimensions", dim)
	}
	fit, err := s.weighAroundMode(surface)
	if failed := (*declined)(nil); errors.As(err, &failed) && !s.forced {
		surface.survey(s.env) // before chains, which would not see another mode
	}
	return fit, err
}

func (s *search) weighAroundMode(surface *surface) (*Fit, error) {
	mode := surface.mode(s.env)
	switch {
	case s.env.Context.Err() != nil:
		return nil, s.env.Context.Err()
	case mode.Failure != "" && (mode.Covariance == nil || s.request.Plain):
		return nil, decline("%s", mode.Failure)
	case mode.Covariance == nil:
		return nil, decline("%d dimensions are too many for a full covariance", surface.target.Dim)
	case surface.rivals() > 0 && !s.forced:
		return nil, decline("the posterior has at least %d modes", surface.rivals()+1)
	}
	sampler := samplers.NewLaplace(s.env.run("laplace"), surface.target, mode, s.laplaceOptions(surface))
	if !s.forced {
		if fraction, k := sampler.Pilot(); fraction < leastESSFraction || k > 1 {
			return nil, notNormal(fraction, k)
		}
	}
	fit, err := s.drawAroundMode(surface, sampler)
	if err != nil {
		return nil, err
	}
	if sampler.MissesRidge() {
		const fault = "the posterior has a thin ridge that bends away from the draws"
		if !s.forced {
			return nil, decline(fault)
		}
		fit.warn(result.Approximate, fault+", so they miss some of its mass; leave out the method")
	}
	if s.request.Plain {
		fit.explain("the draws come from the normal approximation at the mode")
		fit.warn(result.Approximate, "the errors leave out that of the normal approximation, which is unknown; use correct = true to remove it")
	} else {
		fit.checkWeights()
		fit.explain("draws around the posterior's mode are corrected by importance weights, which keep " +
			rate(fit.diagnostics[0].Value) + " of their worth")
	}
	fit.note("evaluations", float64(sampler.Evaluations()))
	if surface.rivals() > 0 {
		fit.warnings = append(fit.warnings, surface.multimodalWarning())
	}
	return s.settle(fit)
}

// laplaceOptions has a cheap model of a few dimensions searched for distant mass.
func (s *search) laplaceOptions(surface *surface) samplers.LaplaceOptions {
	const mostCost, budget, overhead, fewest, mostUnsuspected = 2e4, 2e5, 200, 32, 64
	options := samplers.LaplaceOptions{Plain: s.request.Plain, Scouts: max(fewest, budget/(surface.program.Cost()+overhead))}
	if !surface.suspect {
		options.Scouts = min(options.Scouts, mostUnsuspected)
	}
	if surface.target.Dim <= mostRetriedDim && surface.program.Cost() <= mostCost {
		options.Prior = func(count int) [][]float64 {
			draws := surface.fromPrior(s.env)
			return draws[:min(count, len(draws))]
		}
	}
	return options
}

// drawAroundMode takes a second, longer look at a tail that seems heavy, since a few large weights can make it seem so.
func (s *search) drawAroundMode(surface *surface, sampler *samplers.Laplace) (*Fit, error) {
	const longer = 4
	fit, vetted := s.newFit("laplace", surface.posterior, surface.space), &vettedLaplace{Laplace: sampler, forced: s.forced, retries: laplaceRetries}
	if err := s.sampleToTarget(fit, vetted); err != nil {
		return nil, err
	}
	if !fit.warns(result.HeavyTails) || fit.warns(result.Interrupted) || s.request.Draws > 0 || s.request.Plain ||
		surface.target.Dim > mostRetriedDim || !sampler.Widen() {
		return fit, nil
	}
	second, sized := s.newFit("laplace", surface.posterior, surface.space), *s
	sized.request.Draws = min(longer*fit.sample.Count, drawsCap)
	if sized.sampleToTarget(second, vetted) != nil || second.warns(result.LowESS, result.Interrupted) {
		return fit, nil
	}
	return second, nil
}

// vettedLaplace judges the weights before any work is spent on summaries. If they fail it learns from them and
// starts afresh, and if that fails too it declines.
type vettedLaplace struct {
	*samplers.Laplace
	forced  bool
	retries int
}

func (v *vettedLaplace) Extend(draws int) error {
	for ; ; v.retries-- {
		if err := v.Laplace.Extend(draws); err != nil {
			return err
		}
		sample := v.Sample()
		if sample.LogWeights == nil {
			return nil
		}
		fraction, k := stats.KishESS(stats.Weights(sample.LogWeights))/float64(sample.Count), stats.ParetoK(sample.LogWeights)
		switch {
		case weightsHold(fraction, k) && fraction >= leastESSFraction:
			return nil
		case v.retries > 0 && sample.Dim <= mostRetriedDim && v.Refit():
		case v.forced:
			return nil
		default:
			return notNormal(fraction, k)
		}
	}
}

func notNormal(essFraction, k float64) error {
	tail := ""
	if k > doubtfulK && !notFinite(k) {
		tail = fmt.Sprintf(", with Pareto k %.2f", k)
	}
	return decline("the posterior is too far from normal: the weights keep %s of the draws' worth%s", rate(essFraction), tail)
}

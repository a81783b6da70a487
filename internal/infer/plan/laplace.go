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

func runLaplace(s *Search) (*fit.Fit, error) {
	if f, err := runNested(s); f != nil || err != nil {
		return f, err
	}
	smooth, err := s.Smooth()
	if err != nil {
		return nil, err
	}
	if dim := smooth.Target.Dim; dim > posterior.MostLaplaceDim && !s.Forced {
		return nil, Decline("importance weights seldom hold in %d dimensions", dim)
	}
	f, err := weighAroundMode(s, smooth)
	if failed := (*Declined)(nil); errors.As(err, &failed) && !s.Forced {
		smooth.Multistart(s.Env) // before chains, which would not see another mode
	}
	return f, err
}

func weighAroundMode(s *Search, smooth *posterior.Density) (*fit.Fit, error) {
	mode := smooth.Mode(s.Env)
	switch {
	case s.Env.Context.Err() != nil:
		return nil, s.Env.Context.Err()
	case mode.Failure != "" && (mode.Covariance == nil || s.Request.Plain):
		return nil, Decline("%s", mode.Failure)
	case mode.Covariance == nil:
		return nil, Decline("%d dimensions are too many for a full covariance", smooth.Target.Dim)
	case smooth.OtherModes() > 0 && !s.Forced:
		return nil, Decline("the posterior has at least %d modes", smooth.OtherModes()+1)
	}
	sampler := NewLaplace(s, smooth)
	if !s.Forced {
		if fraction, k := sampler.Pilot(); fraction < LeastESSFraction || k > mostPilotK {
			return nil, notNormal(fraction, k)
		}
	}
	f, err := drawAroundMode(s, smooth, sampler)
	if err != nil {
		return nil, err
	}
	if sampler.MissesRidge() {
		const fault = "the posterior has a thin ridge that bends away from the draws"
		if !s.Forced {
			return nil, Decline(fault)
		}
		f.Warn(result.Approximate, fault+", so they miss some of its mass; leave out the method")
	}
	if s.Request.Plain {
		f.SetReason("the draws come from the normal approximation at the mode")
		f.Warn(result.Approximate, "the errors leave out that of the normal approximation, which is unknown; use correct = true to remove it")
	} else {
		f.CheckWeights()
		f.SetReason("draws around the posterior's mode are corrected by importance weights, which keep " +
			FormatRate(f.Diagnostics[0].Value) + " of their worth")
	}
	f.Note("evaluations", float64(sampler.Evaluations()))
	if smooth.OtherModes() > 0 {
		f.Warnings = append(f.Warnings, smooth.MultimodalWarning())
	}
	return s.acceptOrDecline(f)
}

// NewLaplace draws around the highest mode. A cheap model of a few dimensions is searched for distant mass too.
func NewLaplace(s *Search, smooth *posterior.Density) *CheckedLaplace {
	const budget, overhead, fewest, mostUnsuspected = 2e5, 200, 32, 64
	options := samplers.LaplaceOptions{Plain: s.Request.Plain, Scouts: max(fewest, budget/(smooth.Program.Cost()+overhead))}
	if !smooth.OftenMultimodal {
		options.Scouts = min(options.Scouts, mostUnsuspected)
	}
	if smooth.Target.Dim <= posterior.SmallDim && smooth.Program.Cost() <= mostTailSearchCost {
		options.Prior = func(count int) [][]float64 {
			draws := smooth.FromPrior(s.Env)
			return draws[:min(count, len(draws))]
		}
	}
	sampler := samplers.NewLaplace(s.Env.Run("laplace"), smooth.Target, smooth.Mode(s.Env), options)
	return &CheckedLaplace{Laplace: sampler, forced: s.Forced, retries: laplaceRetries}
}

// drawAroundMode takes a second, longer look at a tail that seems heavy, since a few large weights can make it seem so.
func drawAroundMode(s *Search, smooth *posterior.Density, sampler *CheckedLaplace) (*fit.Fit, error) {
	f := s.NewFit("laplace", smooth.Posterior, smooth.Space)
	if err := s.sampleToTarget(f, sampler); err != nil {
		return nil, err
	}
	if !f.Warns(result.HeavyTails) || f.Warns(result.Interrupted) || s.Request.Draws > 0 || s.Request.Plain ||
		smooth.Target.Dim > posterior.SmallDim || !sampler.Widen() {
		return f, nil
	}
	second, sized := s.NewFit("laplace", smooth.Posterior, smooth.Space), *s
	sized.Request.Draws = min(widerRunFactor*f.Sample.Count, fit.DrawsCap)
	if sized.sampleToTarget(second, sampler) != nil || second.Warns(result.LowESS, result.Interrupted) {
		return f, nil
	}
	return second, nil
}

// CheckedLaplace judges the weights before any work is spent on summaries. If they fail it learns from them and
// starts afresh, and if that fails too it declines.
type CheckedLaplace struct {
	*samplers.Laplace
	forced  bool
	retries int
}

// Extend returns a *Declined if the weights fail, unless the method is forced.
func (v *CheckedLaplace) Extend(draws int) error {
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
		case fit.WeightsHold(fraction, k) && fraction >= LeastESSFraction:
			return nil
		case v.retries > 0 && sample.Dim <= posterior.SmallDim && v.Refit():
		case v.forced:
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

package plan

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/posterior"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// sampleToTarget runs a sampler for the draws requested or, by default, until the ESS target is met.
func (s *Search) sampleToTarget(f *fit.Fit, sampler samplers.Sampler) error {
	limit := min(fit.DrawsCap, max(fit.DefaultDraws, fit.StorageCap/(f.Space.Point.Size+1)))
	for draws := s.Draws(); ; {
		if err := s.Env.CheckKept(draws, f.Space.Point.Size); err != nil {
			return err
		}
		err := sampler.Extend(draws)
		sample := sampler.Sample()
		if err != nil && errors.Is(err, s.Env.Context.Err()) && sample.Count >= 4*max(sample.Chains, 1) {
			return f.KeepInterrupted(sample)
		} else if err != nil {
			return err
		}
		if err := f.SetSample(s.Env, sample); errors.Is(err, context.Canceled) {
			return f.KeepInterrupted(sample)
		} else if err != nil {
			return s.ExplainOverflow(err)
		}
		shortfall := fit.TargetESS / f.LeastESS.Value
		// A posterior on which NUTS failed has narrow regions that other chains seldom visit, and a short run understates its errors.
		if sample.Chains > 0 && s.FullBudget && s.verdicts["nuts"] != "" {
			shortfall *= lastResortESS
		}
		if sample.Chains > 0 && f.WorstRHat.Value > fit.MostRHat {
			shortfall = max(shortfall, 1.3)
		}
		hopeless := draws > fit.DefaultDraws && float64(draws)*fit.LeastESS/f.LeastESS.Value > hopelessFactor*float64(limit)
		// Chains that wander apart under an improper prior are seldom brought together by more draws.
		hopeless = hopeless || f.WorstRHat.Value > fit.RHatHopeless && s.Problem.Posterior.ImproperPrior() != nil
		if s.Request.Draws > 0 || shortfall <= 1 || draws >= limit || hopeless {
			f.CheckMixing()
			return nil
		}
		const margin, mostGrowth, step = 1.15, 4, 400
		draws = min(limit, int(math.Ceil(float64(draws)*min(margin*shortfall, mostGrowth)/step))*step)
	}
}

// acceptOrDecline makes a warning about the sampling a reason for the chooser to move on.
func (s *Search) acceptOrDecline(f *fit.Fit) (*fit.Fit, error) {
	if s.Forced || f.Warns(result.Interrupted) {
		return f, nil
	}
	for _, w := range f.Warnings {
		// A user who asks for few draws gets a low ESS from every method.
		expected := w.Code == result.LowESS && s.Request.Draws > 0 && f.LeastESS.Value > expectedESSShare*float64(f.Sample.Count)
		if w.Code != result.HeavyTails && w.Code != result.Undefined && w.Code != result.RareEvent && !expected {
			fault, _, _ := strings.Cut(w.Message, ";")
			return nil, &Declined{Reason: fault, fit: f}
		}
	}
	return f, nil
}

// withModelWarnings adds the warnings that are about the model, whatever the method.
func (s *Search) withModelWarnings(f *fit.Fit) *fit.Fit {
	f.WarnOfRoundedDensity()
	if name := f.CollapsedOnto(); name != "" {
		f.Warnings = slices.Insert(f.Warnings, 0, result.Warning{Code: result.Improper, Message: "the draws of " + name +
			" have collapsed onto one value, so the posterior is probably improper, as when a model can fit its data exactly; " +
			"give each scale a prior that keeps it from 0, such as lognormal"})
	}
	if !f.Warns(result.Improper, result.Interrupted) && f.Closed == nil {
		if way := s.ImproperDirection(); way != "" {
			f.Warnings = slices.Insert(f.Warnings, 0, result.Warning{Code: result.Improper, Message: posterior.ImproperTail(way) +
				"; the draws describe only a part of it, so give that unknown a proper prior"})
		}
	}
	if advice := s.SymmetryAdvice(); advice != "" {
		f.Warn(result.LabelSwitching, "%s", advice)
	}
	return f
}

// drawJointly fits a model whose unknowns are all removed: a Gibbs sampler of one block, whose draws are independent.
func (s *Search) drawJointly(method string) (*fit.Fit, error) {
	f := s.NewFit(method, s.Collapsed(), model.Flatten(nil))
	f.SetReason("all the unknowns are drawn as one block from their exact joint distribution, so the draws are independent")
	return f, s.sampleToTarget(f, &emptySampler{})
}

// WorstRHatOf is the highest R-hat among the coordinates of a sample.
func WorstRHatOf(sample samplers.Sample) float64 {
	worst, column := 1.0, make([]float64, sample.Count)
	for j := range sample.Dim {
		for i := range column {
			column[i] = sample.Points[i*sample.Dim+j]
		}
		if rHat := stats.RHat(column, sample.Chains); rHat > worst {
			worst = rHat
		}
	}
	return worst
}

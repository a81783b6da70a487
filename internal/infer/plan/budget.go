package plan

import (
	"errors"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

var errSpent = errors.New("the run is not worth more work")

// chainRun is a sampler of chains with an account of its work.
type chainRun struct {
	samplers.Sampler
	// work is all that has been done once there are that many draws, warm-up included.
	work func(draws int) float64
	// willBeDiscarded, if not nil, reports that the run will be discarded however long it is.
	willBeDiscarded func() bool
}

// sampleChains is sampleToTarget, but the chooser lengthens chains that do not mix only while its budget lasts.
func (s *Search) sampleChains(f *fit.Fit, run chainRun) error {
	if s.Forced {
		return s.sampleToTarget(f, run.Sampler)
	}
	err := s.sampleToTarget(f, &budgetedRun{run, s, f})
	if errors.Is(err, errSpent) {
		f.CheckMixing()
		err = nil
	}
	s.spent += run.work(f.Sample.Count)
	return err
}

// budgetedRun judges each extension by the draws that its fit has taken so far.
type budgetedRun struct {
	chainRun
	search *Search
	fit    *fit.Fit
}

func (t *budgetedRun) Extend(draws int) error {
	s, f := t.search, t.fit
	overBudget := func() bool { return s.spent+t.work(draws) > chooserBudget }
	if have := f.Sample.Count; have > 0 {
		if t.willBeDiscarded != nil && t.willBeDiscarded() || f.LeastESS.Value < mixingShare*float64(have) && overBudget() {
			return errSpent
		}
	} else if s.Request.Draws == 0 {
		if err := t.Sampler.Extend(firstLook); err != nil {
			return err
		}
		if sample := t.Sample(); overBudget() && WorstRHatOf(sample) > fit.RHatHopeless {
			if err := f.SetSample(s.Env, sample); err != nil {
				return err
			}
			if f.WorstRHat.Value > firstLookRHat { // The unknowns that are reported disagree too.
				return errSpent
			}
		}
	}
	return t.Sampler.Extend(draws)
}

// affords reports whether a method may start. One always may if there is no fit to fall back on.
func (s *Search) affords(work float64) bool {
	return s.Forced || s.fallback == nil || work <= max(chooserBudget, 2*s.spent)
}

// onlyShort reports whether chains mix well, and fail their checks only because the user asked for few draws.
// No other method would do better with as many.
func (s *Search) onlyShort(f *fit.Fit) bool {
	draws := float64(f.Sample.Count)
	for _, w := range f.Warnings {
		if w.Code != result.LowESS && w.Code != result.NotConverged && w.Code != result.HeavyTails {
			return false
		}
	}
	return s.Request.Draws > 0 && f.Sample.Chains > 0 && f.LeastESS.Value > wellMixingShare*draws && f.WorstRHat.Value < fit.RHatApart+shortChainSlack/draws
}

package plan

import (
	"errors"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

const (
	// chooserBudget is what the chooser may spend, over all methods, before it gives up on chains that do not mix.
	// It is in units of Program.Cost.
	chooserBudget = 2e9
	// Chains mix if their draws are worth at least this share of as many independent ones.
	mixingShare = 0.01
	firstLook   = 400 // draws
)

// lastResortESS multiplies the target of chains that run after NUTS has failed.
const lastResortESS = 3

var errSpent = errors.New("the run is not worth more work")

// chainRun is a sampler of chains with an account of its work.
type chainRun struct {
	samplers.Sampler
	// work is all that has been done once there are that many draws, warm-up included.
	work func(draws int) float64
	// doomed, if not nil, reports that the run will be discarded however long it is.
	doomed func() bool
}

// sampleChains is sampleToTarget, but the chooser lengthens chains that do not mix only while its budget lasts.
func (s *search) sampleChains(fit *Fit, run chainRun) error {
	if s.forced {
		return s.sampleToTarget(fit, run.Sampler)
	}
	err := s.sampleToTarget(fit, &thriftyRun{run, s, fit})
	if errors.Is(err, errSpent) {
		fit.checkMixing()
		err = nil
	}
	s.spent += run.work(fit.sample.Count)
	return err
}

// thriftyRun judges each extension by the draws that its fit has taken so far.
type thriftyRun struct {
	chainRun
	search *search
	fit    *Fit
}

func (t *thriftyRun) Extend(draws int) error {
	s, fit := t.search, t.fit
	dear := func() bool { return s.spent+t.work(draws) > chooserBudget }
	if have := fit.sample.Count; have > 0 {
		if t.doomed != nil && t.doomed() || fit.leastESS.value < mixingShare*float64(have) && dear() {
			return errSpent
		}
	} else if s.request.Draws == 0 {
		if err := t.Sampler.Extend(firstLook); err != nil {
			return err
		}
		if sample := t.Sample(); dear() && worstRHatOf(sample) > adrift {
			if err := fit.take(s.env, sample); err != nil {
				return err
			}
			if fit.worstRHat.value > 1.5 { // The unknowns that are reported disagree too.
				return errSpent
			}
		}
	}
	return t.Sampler.Extend(draws)
}

// affords reports whether a method may start. One always may if there is no fit to fall back on.
func (s *search) affords(work float64) bool {
	return s.forced || s.fallback == nil || work <= max(chooserBudget, 2*s.spent)
}

// onlyShort reports whether chains mix well, and fail their checks only because the user asked for few draws.
// No other method would do better with as many.
func (s *search) onlyShort(fit *Fit) bool {
	draws := float64(fit.sample.Count)
	for _, w := range fit.warnings {
		if w.Code != result.LowESS && w.Code != result.NotConverged && w.Code != result.HeavyTails {
			return false
		}
	}
	return s.request.Draws > 0 && fit.sample.Chains > 0 && fit.leastESS.value > 5*mixingShare*draws && fit.worstRHat.value < 1.1+40/draws
}

package plan

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/num/vec"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

const lightTailsHint = "use a proposal with heavier tails, such as student_t"

// fixedTrials is the number of trials that the user has asked for in place of draws, or 0.
func fixedTrials(s *Search) int {
	if s.Request.Draws > 0 {
		return 0
	}
	return s.Request.Trials
}

// startBound sets the bound that a named rejection starts with. The trials may raise it.
func startBound(s *Search, t *trialSource, pilot samplers.Sample) error {
	switch {
	case s.Request.Bound > 0:
		t.logBound = math.Log(s.Request.Bound)
	case s.Request.Empirical || math.IsInf(vec.Max(pilot.LogWeights), -1):
		t.logBound = vec.Max(pilot.LogWeights)
	default:
		return findBound(s, t, pilot)
	}
	return nil
}

// runNamedRejection is rejection by name. It needs no long pilot, since the run stops once its acceptance rate shows that it cannot finish.
func runNamedRejection(s *Search, t *trialSource) (*fit.Fit, error) {
	if t.proposal.New == nil {
		return rejectRecycled(s, t)
	}
	if err := t.pilot.Extend(pilotTrials); err != nil {
		return nil, err
	}
	if err := startBound(s, t, t.pilot.Sample()); err != nil {
		return nil, err
	}
	budget := forcedBudget * min(1, float64(s.Draws())/fit.LeastESS) / float64(t.cost+trialOverhead)
	options := samplers.RejectionOptions{LogBound: t.logBound, MaxTrials: int(max(budget, 3*float64(s.Draws())/goodAcceptance)), GiveUp: true}
	if fixedTrials(s) > 0 {
		options.MaxTrials, options.GiveUp = fixedTrials(s), false
	}
	sampler, f := samplers.NewRejection(s.Env.Run("rejection"), t.proposal, options), s.NewFit("rejection", t.posterior, t.space)
	var err error
	if fixedTrials(s) > 0 {
		err = spendTrials(f, sampler)
	} else {
		err = s.sampleToTarget(f, sampler)
	}
	run := rejectionRun{sampler.LogBound(), sampler.Trials(), sampler.LogRatios()}
	if errors.Is(err, samplers.ErrTrials) {
		return nil, tooFewAccepted(s, t, run)
	} else if err != nil {
		return nil, err
	}
	describeRejection(s, f, t, run)
	return f, nil
}

// spendTrials keeps whatever the sampler accepts in all its trials.
func spendTrials(f *fit.Fit, sampler *samplers.Rejection) error {
	most := int(f.Env.Limits.Of(limits.Stored)) / 10 / (f.Space.Point.Size + 2) // the sampler keeps several copies
	err := sampler.Extend(most)
	switch accepted := len(sampler.LogRatios()); {
	case err == nil:
		return f.Env.Limits.Refuse(limits.Stored, "the trials give more than %d draws", most)
	case accepted < 2:
		return err
	case errors.Is(err, samplers.ErrTrials):
		return adoptSample(f, sampler.Sample(), nil)
	case errors.Is(err, f.Env.Context.Err()):
		return f.KeepInterrupted(sampler.Sample())
	}
	return err
}

// rejectionRun is how a run of rejection ended.
type rejectionRun struct {
	logBound  float64
	trials    int
	logRatios []float64 // of the accepted draws
}

func (r rejectionRun) acceptance() float64 {
	return float64(len(r.logRatios)) / float64(max(r.trials, 1))
}

// stillRising reports that the trials raised the bound, and that few came near it. The ratios of a
// bounded f/g cluster just below their supremum, while the largest of an unbounded one stands alone.
func (r rejectionRun) stillRising(logStart float64) bool {
	count := 0
	for _, logRatio := range r.logRatios {
		if logRatio > r.logBound-nearBound {
			count++
		}
	}
	return r.logBound > logStart+1e-6 && count < min(fewestNearBound, 1+len(r.logRatios)/4)
}

func tooFewAccepted(s *Search, t *trialSource, run rejectionRun) error {
	failure := problem.Refuse("method \"rejection\" cannot fit this model: it accepted only %d of %d draws from %s", len(run.logRatios), run.trials, t.origin)
	switch {
	case s.Request.Proposal != nil && run.stillRising(t.logBound):
		return failure.Hintf("the bound keeps rising, so the proposal's tails are too light or it lies far from the target; " + lightTailsHint)
	case fixedTrials(s) > 0:
		return failure.Hintf("ask for more trials")
	case s.Request.Bound > 0 && run.logBound == t.logBound:
		return failure.Hintf("the bound may be far too high: leave it out, or use a proposal that is nearer to the posterior")
	case s.Request.Proposal != nil && t.pilot != nil && stats.KishESS(stats.Weights(t.pilot.Sample().LogWeights)) > pilotTrials/10:
		return failure.Hintf("the ratio of target to proposal reaches %s in a tail or at an edge, and may have no bound; %s", expText(run.logBound), lightTailsHint)
	case math.IsInf(run.logBound, -1):
		failure.Message += ", since they make the data impossible"
	default:
		failure.Message += ", which is too far from the posterior"
	}
	return failure.Hintf("give a proposal that is nearer to the posterior, or leave out the method to let mcl choose")
}

func describeRejection(s *Search, f *fit.Fit, t *trialSource, run rejectionRun) {
	f.Note("acceptance", run.acceptance())
	f.Note("trials", float64(run.trials))
	f.Note("log_bound", run.logBound)
	f.SetReason(fmt.Sprintf("%s is close enough to the posterior that %s of its draws are accepted", t.origin, FormatRate(run.acceptance())))
	if s.Request.Bound > 0 && run.logBound > t.logBound+1e-9*(1+math.Abs(t.logBound)) {
		f.Warn(result.BoundExceeded, "the ratio of target to proposal reached %s, over the bound of %g, so the bound was raised and "+
			"the draws thinned again; give a higher bound, or leave it out", expText(run.logBound), s.Request.Bound)
	}
	if (s.Request.Proposal != nil || s.Request.Empirical) && run.stillRising(t.logBound) {
		f.Warn(result.BoundExceeded, "the bound kept rising, to %s, so the tails of %s may be too light and the draws may miss the target's; %s",
			expText(run.logBound), t.origin, lightTailsHint)
	}
}

// expText writes exp(x), which may be beyond the range of a number.
func expText(x float64) string {
	if slices.Contains([]float64{0, math.Inf(1)}, math.Exp(x)) {
		return fmt.Sprintf("exp(%.5g)", x)
	}
	return fmt.Sprintf("%.5g", math.Exp(x))
}

package plan

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/num/vec"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

const lightTailsHint = "use a proposal with heavier tails, such as student_t"

// fixedTrials is the number of trials that the user has asked for in place of draws, or 0.
func (s *search) fixedTrials() int {
	if s.request.Draws > 0 {
		return 0
	}
	return s.request.Trials
}

// startBound sets the bound that a named rejection starts with. The trials may raise it.
func (s *search) startBound(t *trialSource, pilot samplers.Sample) error {
	switch {
	case s.request.Bound > 0:
		t.logBound = math.Log(s.request.Bound)
	case s.request.Empirical || math.IsInf(vec.Max(pilot.LogWeights), -1):
		t.logBound = vec.Max(pilot.LogWeights)
	default:
		return s.findBound(t, pilot)
	}
	return nil
}

// rejectAsAsked is rejection by name. It needs no long pilot, since the run gives up once it has no hope.
func (s *search) rejectAsAsked(t *trialSource) (*Fit, error) {
	if t.proposal.New == nil {
		return s.rejectRecycled(t)
	}
	if err := t.pilot.Extend(pilotTrials); err != nil {
		return nil, err
	}
	if err := s.startBound(t, t.pilot.Sample()); err != nil {
		return nil, err
	}
	budget := forcedBudget * min(1, float64(s.draws())/leastESS) / float64(t.cost+trialOverhead)
	options := samplers.RejectionOptions{LogBound: t.logBound, MaxTrials: int(max(budget, 3*float64(s.draws())/goodAcceptance)), GiveUp: true}
	if s.fixedTrials() > 0 {
		options.MaxTrials, options.GiveUp = s.fixedTrials(), false
	}
	sampler, fit := samplers.NewRejection(s.env.run("rejection"), t.proposal, options), s.newFit("rejection", t.posterior, t.space)
	var err error
	if s.fixedTrials() > 0 {
		err = fit.spendTrials(sampler)
	} else {
		err = s.sampleToTarget(fit, sampler)
	}
	run := rejectionRun{sampler.LogBound(), sampler.Trials(), sampler.LogRatios()}
	if errors.Is(err, samplers.ErrTrials) {
		return nil, s.tooFewAccepted(t, run)
	} else if err != nil {
		return nil, err
	}
	s.describeRejection(fit, t, run)
	return fit, nil
}

// spendTrials keeps whatever the sampler accepts in all its trials.
func (f *Fit) spendTrials(sampler *samplers.Rejection) error {
	most := int(f.env.Limits.Of(limits.Stored)) / 10 / (f.space.Point.Size + 2) // the sampler keeps several copies
	err := sampler.Extend(most)
	switch accepted := len(sampler.LogRatios()); {
	case err == nil:
		return f.env.Limits.Refuse(limits.Stored, "the trials give more than %d draws", most)
	case accepted < 2:
		return err
	case errors.Is(err, samplers.ErrTrials):
		return f.adopt(sampler.Sample(), nil)
	case errors.Is(err, f.env.Context.Err()):
		return f.keepInterrupted(sampler.Sample())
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
// bounded f/g crowd beneath their supremum, and those of an unbounded one leave each record alone.
func (r rejectionRun) stillRising(logStart float64) bool {
	const near, crowd = 0.2, 10
	count := 0
	for _, logRatio := range r.logRatios {
		if logRatio > r.logBound-near {
			count++
		}
	}
	return r.logBound > logStart+1e-6 && count < min(crowd, 1+len(r.logRatios)/4)
}

func (s *search) tooFewAccepted(t *trialSource, run rejectionRun) error {
	failure := refuse("method \"rejection\" cannot fit this model: it accepted only %d of %d draws from %s", len(run.logRatios), run.trials, t.origin)
	switch {
	case s.request.Proposal != nil && run.stillRising(t.logBound):
		return failure.Hintf("the bound keeps rising, so the proposal's tails are too light or it lies far from the target; " + lightTailsHint)
	case s.fixedTrials() > 0:
		return failure.Hintf("ask for more trials")
	case s.request.Bound > 0 && run.logBound == t.logBound:
		return failure.Hintf("the bound may be far too high: leave it out, or use a proposal that is nearer to the posterior")
	case s.request.Proposal != nil && t.pilot != nil && stats.KishESS(stats.Weights(t.pilot.Sample().LogWeights)) > pilotTrials/10:
		return failure.Hintf("the ratio of target to proposal reaches %s in a tail or at an edge, and may have no bound; %s", expText(run.logBound), lightTailsHint)
	case math.IsInf(run.logBound, -1):
		failure.Message += ", since they make the data impossible"
	default:
		failure.Message += ", which is too far from the posterior"
	}
	return failure.Hintf("give a proposal that is nearer to the posterior, or leave out the method to let mcl choose")
}

func (s *search) describeRejection(fit *Fit, t *trialSource, run rejectionRun) {
	fit.note("acceptance", run.acceptance())
	fit.note("trials", float64(run.trials))
	fit.note("log_bound", run.logBound)
	fit.explain(fmt.Sprintf("%s is close enough to the posterior that %s of its draws are accepted", t.origin, rate(run.acceptance())))
	if s.request.Bound > 0 && run.logBound > t.logBound+1e-9*(1+math.Abs(t.logBound)) {
		fit.warn(result.BoundExceeded, "the ratio of target to proposal reached %s, over the bound of %g, so the bound was raised and "+
			"the draws thinned again; give a higher bound, or leave it out", expText(run.logBound), s.request.Bound)
	}
	if (s.request.Proposal != nil || s.request.Empirical) && run.stillRising(t.logBound) {
		fit.warn(result.BoundExceeded, "the bound kept rising, to %s, so the tails of %s may be too light and the draws may miss the target's; %s",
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

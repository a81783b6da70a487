package plan

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/num/vec"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

func runImportance(s *Search) (*fit.Fit, error) {
	t, err := s.trials()
	if err != nil {
		return nil, err
	}
	if err := checkNormalised(s, t); err != nil {
		return nil, err
	}
	f := s.NewFit("importance", t.posterior, t.space)
	if t.proposal.New == nil {
		err = weighRecycled(s, f, t)
	} else {
		err = weighFresh(s, f, t)
	}
	if err != nil {
		return nil, err
	}
	reason := "draws from the prior are weighted by their likelihood"
	if s.Request.Proposal != nil {
		reason = "draws from " + t.origin + " are weighted by the ratio of the target's density to its own"
	}
	if f.CheckWeights(); f.Warns(result.HeavyTails, result.LowESS) {
		reason += ", though few of them come near the posterior"
	}
	if s.Request.Unnormalized {
		reason += "; means are the plain mean(w * h)"
		f.Note("mean_weight", f.MeanWeight)
		if len(t.posterior.Terms) > 0 && !f.Warns(result.HeavyTails) {
			err = checkMeanWeight(f)
		}
	}
	f.SetReason(reason)
	return f, err
}

func weighFresh(s *Search, f *fit.Fit, t *trialSource) error {
	sampler := samplers.NewImportance(s.Env.Run("importance"), t.proposal)
	if sampler.Extend(s.Draws()) == nil {
		if err := t.checkPossible(sampler.Sample()); err != nil {
			return err
		}
	}
	return s.sampleToTarget(f, sampler)
}

func weighRecycled(s *Search, f *fit.Fit, t *trialSource) error {
	r, err := recycle(s, t, s.Request.Draws)
	if err != nil {
		return err
	}
	sample := r.weighted()
	if err := t.checkPossible(sample); err != nil {
		return err
	}
	return adoptSample(f, sample, r)
}

func (t *trialSource) checkPossible(sample samplers.Sample) error {
	if math.IsInf(vec.Max(sample.LogWeights), -1) {
		return Decline("all %d draws from %s make the data impossible", sample.Count, t.origin)
	}
	return nil
}

const normalizeHint = "leave out normalize = false, to divide by the sum of the weights"

// checkNormalised refuses the plain estimate where the structure shows that a density lacks its constant.
func checkNormalised(s *Search, t *trialSource) error {
	if !s.Request.Unnormalized {
		return nil
	}
	if slices.ContainsFunc(s.Written.Terms, func(term model.Term) bool { return term.Event || term.Site != nil && !term.OfPrior() }) {
		return problem.Refuse("the plain estimate needs a normalised target, but this one is conditioned on data").Hintf(normalizeHint)
	}
	if s.Request.Proposal != nil && t.proposal.New == nil && len(s.Request.Proposal.Problem().Posterior.Terms) > 0 {
		return problem.Refuse("the plain estimate needs a normalised proposal, but this one is a posterior").Hintf(normalizeHint)
	}
	return nil
}

// checkMeanWeight refuses the plain estimate if the weights show that the model's factors do not integrate to 1.
func checkMeanWeight(f *fit.Fit) error {
	mean, se, _ := stats.NewSummarizer(f.Sample.Count, f.Design()).Mean(slices.Repeat([]float64{1}, f.Sample.Count))
	if math.Abs(mean-1) > meanWeightErrors*se+1e-9 {
		return problem.Refuse("the plain estimate needs a normalised target, but this one integrates to %.4g ± %.2g", mean, se).Hintf(normalizeHint)
	}
	return nil
}

package plan

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/num/vec"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

func runImportance(s *search) (*Fit, error) {
	t, err := s.trials()
	if err != nil {
		return nil, err
	}
	if err := s.checkNormalised(t); err != nil {
		return nil, err
	}
	fit := s.newFit("importance", t.posterior, t.space)
	if t.proposal.New == nil {
		err = s.weighRecycled(fit, t)
	} else {
		err = s.weighFresh(fit, t)
	}
	if err != nil {
		return nil, err
	}
	reason := "draws from the prior are weighted by their likelihood"
	if s.request.Proposal != nil {
		reason = "draws from " + t.origin + " are weighted by the ratio of the target's density to its own"
	}
	if fit.checkWeights(); fit.warns(result.HeavyTails, result.LowESS) {
		reason += ", though few of them come near the posterior"
	}
	if s.request.Unnormalized {
		reason += "; means are the plain mean(w * h)"
		fit.note("mean_weight", fit.meanWeight)
		if len(t.posterior.Terms) > 0 && !fit.warns(result.HeavyTails) {
			err = fit.checkMeanWeight()
		}
	}
	fit.explain(reason)
	return fit, err
}

func (s *search) weighFresh(fit *Fit, t *trialSource) error {
	sampler := samplers.NewImportance(s.env.run("importance"), t.proposal)
	if sampler.Extend(s.draws()) == nil {
		if err := t.checkPossible(sampler.Sample()); err != nil {
			return err
		}
	}
	return s.sampleToTarget(fit, sampler)
}

func (s *search) weighRecycled(fit *Fit, t *trialSource) error {
	r, err := s.recycle(t, s.request.Draws)
	if err != nil {
		return err
	}
	sample := r.weighted()
	if err := t.checkPossible(sample); err != nil {
		return err
	}
	return fit.adopt(sample, r)
}

func (t *trialSource) checkPossible(sample samplers.Sample) error {
	if math.IsInf(vec.Max(sample.LogWeights), -1) {
		return decline("all %d draws from %s make the data impossible", sample.Count, t.origin)
	}
	return nil
}

const normalizeHint = "leave out normalize = false, to divide by the sum of the weights"

// checkNormalised refuses the plain estimate where the structure shows that a density lacks its constant.
func (s *search) checkNormalised(t *trialSource) error {
	if !s.request.Unnormalized {
		return nil
	}
	if slices.ContainsFunc(s.written.Terms, func(term model.Term) bool { return term.Event || term.Site != nil && !term.OfPrior() }) {
		return refuse("the plain estimate needs a normalised target, but this one is conditioned on data").Hintf(normalizeHint)
	}
	if s.request.Proposal != nil && t.proposal.New == nil && len(s.request.Proposal.problem().posterior.Terms) > 0 {
		return refuse("the plain estimate needs a normalised proposal, but this one is a posterior").Hintf(normalizeHint)
	}
	return nil
}

// checkMeanWeight refuses the plain estimate if the weights show that the model's factors do not integrate to 1.
func (f *Fit) checkMeanWeight() error {
	mean, se, _ := stats.NewSummarizer(f.sample.Count, f.design()).Mean(slices.Repeat([]float64{1}, f.sample.Count))
	if math.Abs(mean-1) > 6*se+1e-9 {
		return refuse("the plain estimate needs a normalised target, but this one integrates to %.4g ± %.2g", mean, se).Hintf(normalizeHint)
	}
	return nil
}

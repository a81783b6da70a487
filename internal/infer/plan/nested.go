package plan

import (
	"fmt"

	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/posterior"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/pass/nested"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// runNested is Laplace for a latent Gaussian model. It draws the hyperparameters around their mode, and the
// effects from a normal approximation given them; one weight corrects both. It returns nil, nil if it does not apply.
func runNested(s *Search) (*fit.Fit, error) {
	if s.Request.Plain {
		return nil, nil
	}
	sampler := NewNestedSampler(s)
	if sampler == nil {
		return nil, s.Env.Context.Err()
	}
	f := sampler.fit
	if err := s.sampleToTarget(f, sampler); err != nil {
		return nil, s.Env.Context.Err()
	}
	f.CheckWeights()
	f.Note("evaluations", float64(sampler.outer.Evaluations()))
	f.SetReason(fmt.Sprintf("%s drawn from a normal approximation given the other unknowns, and importance weights, which keep %s of "+
		"the draws' worth, correct it", model.Subject(sampler.effects), FormatRate(f.Diagnostics[0].Value)))
	if f, err := s.acceptOrDecline(f); err == nil {
		return f, nil
	}
	return nil, nil
}

// NestedSampler adds to the weights of the hyperparameters those of the effects that the fit draws given them.
type NestedSampler struct {
	Hyperparameters *posterior.Density
	effects         []*model.Site
	fit             *fit.Fit
	logRatio        *graph.Node
	outer           *samplers.Laplace
	sample          samplers.Sample
}

// NewNestedSampler is nil if nested Laplace does not apply, or if the weights of its pilot are too uneven.
func NewNestedSampler(s *Search) *NestedSampler {
	standIn := nested.Approximate(s.Env.Context, s.SmoothForm(), s.FirstStart)
	if standIn == nil {
		return nil
	}
	hyper, err := posterior.Unconstrained(s.Problem, s.Env, standIn.Posterior)
	if err != nil || hyper.Mode(s.Env).Covariance == nil || hyper.OtherModes() > 0 {
		return nil
	}
	n := &NestedSampler{Hyperparameters: hyper, effects: standIn.Effects, fit: s.NewFit("laplace", hyper.Posterior, hyper.Space), logRatio: standIn.LogRatio,
		outer: samplers.NewLaplace(s.Env.Run("nested"), hyper.Target, hyper.Mode(s.Env), samplers.LaplaceOptions{})}
	if fraction, _, err := n.weigh(nestedPilotDraws); err != nil || fraction < leastNestedFraction {
		return nil
	}
	return n
}

// Sample has the hyperparameters, with the whole weights.
func (n *NestedSampler) Sample() samplers.Sample { return n.sample }

// Extend returns a *Declined if the weights fail.
func (n *NestedSampler) Extend(draws int) error {
	fraction, k, err := n.weigh(draws)
	if err == nil && (!fit.WeightsHold(fraction, k) || fraction < LeastESSFraction) {
		return notNormal(fraction, k)
	}
	return err
}

func (n *NestedSampler) weigh(draws int) (essFraction, k float64, err error) {
	if err := n.outer.Extend(draws); err != nil {
		return 0, 0, err
	}
	sample := n.outer.Sample()
	n.fit.Sample = sample
	columns, err := n.fit.Columns(n.fit.Env, n.logRatio)
	if err != nil {
		return 0, 0, err
	}
	for i, outer := range sample.LogWeights {
		columns[0][i] = compile.Possible(columns[0][i] + outer)
	}
	sample.LogWeights = columns[0]
	n.sample = sample
	return stats.KishESS(stats.Weights(sample.LogWeights)) / float64(sample.Count), stats.ParetoK(sample.LogWeights), nil
}

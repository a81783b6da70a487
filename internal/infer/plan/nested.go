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
	const pilotDraws, leastFraction = 256, 0.2
	if s.Request.Plain {
		return nil, nil
	}
	standIn := nested.Approximate(s.Env.Context, s.SmoothForm(), s.FirstStart)
	if standIn == nil {
		return nil, nil
	}
	surface, err := posterior.Unconstrained(s.Problem, s.Env, standIn.Posterior)
	if err != nil {
		return nil, nil
	}
	mode := surface.Mode(s.Env)
	if mode.Covariance == nil || surface.OtherModes() > 0 {
		return nil, nil
	}
	fit := s.NewFit("laplace", surface.Posterior, surface.Space)
	sampler := &NestedSampler{Fit: fit, LogRatio: standIn.LogRatio,
		Outer: samplers.NewLaplace(s.Env.Run("nested"), surface.Target, mode, samplers.LaplaceOptions{})}
	if fraction, _, err := sampler.Weigh(pilotDraws); err != nil || fraction < leastFraction {
		return nil, s.Env.Context.Err()
	}
	if err := s.sampleToTarget(fit, sampler); err != nil {
		return nil, s.Env.Context.Err()
	}
	fit.CheckWeights()
	fit.Note("evaluations", float64(sampler.Outer.Evaluations()))
	fit.SetReason(fmt.Sprintf("%s drawn from a normal approximation given the other unknowns, and importance weights, which keep %s of "+
		"the draws' worth, correct it", model.Subject(standIn.Effects), FormatRate(fit.Diagnostics[0].Value)))
	if fit, err := s.acceptOrDecline(fit); err == nil {
		return fit, nil
	}
	return nil, nil
}

// NestedSampler adds to the weights of the hyperparameters those of the effects that the fit draws given them.
type NestedSampler struct {
	Fit      *fit.Fit
	LogRatio *graph.Node
	Outer    *samplers.Laplace
	sample   samplers.Sample
}

func (n *NestedSampler) Sample() samplers.Sample { return n.sample }

func (n *NestedSampler) Extend(draws int) error {
	fraction, k, err := n.Weigh(draws)
	if err == nil && (!fit.WeightsHold(fraction, k) || fraction < LeastESSFraction) {
		return notNormal(fraction, k)
	}
	return err
}

func (n *NestedSampler) Weigh(draws int) (essFraction, k float64, err error) {
	if err := n.Outer.Extend(draws); err != nil {
		return 0, 0, err
	}
	sample := n.Outer.Sample()
	n.Fit.Sample = sample
	columns, err := n.Fit.Columns(n.Fit.Env, n.LogRatio)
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

package plan

import (
	"fmt"

	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/pass/nested"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// runNested is Laplace for a latent Gaussian model. It draws the hyperparameters around their mode, and the
// effects from a normal approximation given them; one weight corrects both. It returns nil, nil if it does not apply.
func (s *search) runNested() (*Fit, error) {
	const pilotDraws, leastFraction = 256, 0.2
	if s.request.Plain {
		return nil, nil
	}
	standIn := nested.Approximate(s.env.Context, s.smoothForm(), s.firstStart)
	if standIn == nil {
		return nil, nil
	}
	surface, err := s.problem.unconstrained(s.env, standIn.Posterior)
	if err != nil {
		return nil, nil
	}
	mode := surface.mode(s.env)
	if mode.Covariance == nil || surface.rivals() > 0 {
		return nil, nil
	}
	fit := s.newFit("laplace", surface.posterior, surface.space)
	sampler := &nestedSampler{fit: fit, logRatio: standIn.LogRatio,
		outer: samplers.NewLaplace(s.env.run("nested"), surface.target, mode, samplers.LaplaceOptions{})}
	if fraction, _, err := sampler.weigh(pilotDraws); err != nil || fraction < leastFraction {
		return nil, s.env.Context.Err()
	}
	if err := s.sampleToTarget(fit, sampler); err != nil {
		return nil, s.env.Context.Err()
	}
	fit.checkWeights()
	fit.note("evaluations", float64(sampler.outer.Evaluations()))
	fit.explain(fmt.Sprintf("%s drawn from a normal approximation given the other unknowns, and importance weights, which keep %s of "+
		"the draws' worth, correct it", model.Subject(standIn.Effects), rate(fit.diagnostics[0].Value)))
	if fit, err := s.settle(fit); err == nil {
		return fit, nil
	}
	return nil, nil
}

// nestedSampler adds to the weights of the hyperparameters those of the effects that the fit draws given them.
type nestedSampler struct {
	fit      *Fit
	logRatio *graph.Node
	outer    *samplers.Laplace
	sample   samplers.Sample
}

func (n *nestedSampler) Sample() samplers.Sample { return n.sample }

func (n *nestedSampler) Extend(draws int) error {
	fraction, k, err := n.weigh(draws)
	if err == nil && (!weightsHold(fraction, k) || fraction < leastESSFraction) {
		return notNormal(fraction, k)
	}
	return err
}

func (n *nestedSampler) weigh(draws int) (essFraction, k float64, err error) {
	if err := n.outer.Extend(draws); err != nil {
		return 0, 0, err
	}
	sample := n.outer.Sample()
	n.fit.sample = sample
	columns, err := n.fit.columns(n.fit.env, n.logRatio)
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

package eval

import (
	"cmp"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/evidence"
	"github.com/mcl-lang/mcl/internal/infer/fit"
)

func evidenceQueries() []*builtin {
	return []*builtin{
		{
			signature: `evidence(method = "auto", draws = 4000)`, query: true, gives: &result.Estimate{}, sizedBy: []string{"draws"}, run: runEvidence,
			doc: "The natural log of the marginal likelihood, with its Monte Carlo error. Every prior must be proper. " +
				"The methods are exact, prior, rejection, importance, laplace, bridge and smc. auto adds draws, up to a cap, until the error is at most 0.005.",
			example: "y = [4.9, 5.6]; y ~ normal(mu, 1); mu ~ normal(0, 10); evidence()",
		},
		{
			signature: `bayes_factor(m1, m2, method = "auto", draws = 4000)`, query: true, gives: &result.Estimate{}, run: runBayesFactor,
			doc: "The natural log of the evidence of m1 over that of m2, which must describe the same data. The methods are those of evidence, " +
				"but rejection runs between the two posteriors, which must differ only in their priors.",
			example: "y = 1; model null { y ~ normal(0, 1) }; model free { y ~ normal(mu, 1); mu ~ normal(0, 1) }; bayes_factor(null, free)",
		},
	}
}

func (c *invocation) evidenceOptions() (method string, draws int) {
	return c.option("method", evidence.Methods()...), c.bounded("draws", limits.Draws, evidence.FewestDraws, 0)
}

func runEvidence(c *invocation) value {
	method, draws := c.evidenceOptions()
	return c.answer(evidence.Of(c.problem(), c.session().env(), method, draws, planFit(cmp.Or(c.asked, c.inst.latest))))
}

// planFit is nil for no fit.
func planFit(made *fitValue) *fit.Fit {
	if made == nil {
		return nil
	}
	return made.Fit
}

func runBayesFactor(c *invocation) value {
	method, draws := c.evidenceOptions()
	first, firstFit := c.comparedModel("m1")
	second, secondFit := c.comparedModel("m2")
	env := c.session().env()
	return c.answer(evidence.BayesFactor(env, first.prepare(c.pos), second.prepare(c.pos), method, draws, [2]*fit.Fit{firstFit, secondFit}))
}

// comparedModel demands a model, or a fit, which stands for its model. It gives the fit too, if there is one.
func (c *invocation) comparedModel(name string) (*instance, *fit.Fit) {
	pos, v, role := c.described(name)
	switch v := v.(type) {
	case *instance:
		return v, planFit(v.latest)
	case *fitValue:
		return v.inst, v.Fit
	}
	panic(diag.Errorf(pos, "%s must be a model, but it is %s", role, v.kind()).Hintf("name one with model m { … }, or vary one with m.with(B = 1)"))
}

package eval

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/query"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

func posteriorQueries() []*builtin {
	return []*builtin{
		{
			signature: "expect(expr, draws=, antithetic=, control=, control_mean=, rao_blackwell=)",
			query:     true, gives: &result.Estimate{}, sizedBy: []string{"draws"}, run: func(c *invocation) value { return c.estimate("expr", false) },
			doc:     "The posterior mean of each element of expr, with its Monte Carlo error. draws asks for a new run of exactly that size. To lower the error: antithetic = true pairs each draw with its mirror image, control is a quantity whose mean is known to be control_mean, and rao_blackwell = true averages the mean given the other unknowns.",
			example: "x ~ normal(0, 1); expect(x^2)",
		},
		{
			signature: "prob(event, draws=, antithetic=, control=, control_mean=, rao_blackwell=)",
			query:     true, gives: &result.Estimate{}, sizedBy: []string{"draws"}, run: func(c *invocation) value { return c.estimate("event", true) },
			doc:     "The posterior probability of an event, with its Monte Carlo error. draws asks for a new run of exactly that size.",
			example: "x ~ normal(0, 1); prob(x > 1)",
		},
		{
			signature: "summary(x…, NAME=…)", query: true, gives: &result.Table{}, run: runSummary,
			doc:     "A table with a row like a fit's for each element of any quantities. NAME = expr names its row.",
			example: "x ~ normal(0, 1); summary(x, square = x^2)",
		},
		{
			signature: "draws(x…, NAME=…)", query: true, run: runDraws,
			doc:     "A table of equally weighted draws of any quantities, one to a row. NAME = expr names its column.",
			example: "x ~ normal(0, 1); mean(draws(x).rows.x)",
		},
	}
}

func (c *invocation) estimate(name string, isProbability bool) value {
	options := query.ExpectOptions{Probability: isProbability, Draws: c.bounded("draws", limits.Draws, 1, 0)}
	options.RaoBlackwell, options.Antithetic = c.flag("rao_blackwell", false), c.flag("antithetic", false)
	if c.has("control") != c.has("control_mean") {
		panic(diag.Errorf(c.pos, "control and control_mean go together").Hintf("write control = u, control_mean = 0.5"))
	}
	if c.has("control") {
		options.ControlMean, options.Control = c.number("control_mean", 0), c.quantities(c.arg("control"))[0]
		if len(options.Control.Shape) > 0 || !vec.Finite(options.ControlMean) {
			panic(diag.Errorf(options.Control.Pos, "the control must be a single number, and control_mean a finite one"))
		}
	}
	q := c.quantities(c.arg(name))[0]
	made := c.posterior()
	return c.answer(query.Expect(made.Fit, c.session().env(), q, options))
}

func runSummary(c *invocation) value {
	quantities, made := c.quantities(slices.Concat(c.rest, c.settings)...), c.posterior()
	return c.answer(made.Summary(c.session().env(), quantities))
}

func runDraws(c *invocation) value {
	quantities, made := c.quantities(slices.Concat(c.rest, c.settings)...), c.posterior()
	return c.answer(made.DrawsTable(c.session().env(), quantities))
}

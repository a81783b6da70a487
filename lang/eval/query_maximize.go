package eval

import (
	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/likelihood"
	"github.com/mcl-lang/mcl/internal/infer/query"
)

func likelihoodQueries() []*builtin {
	return []*builtin{{
		signature: `maximize(x…, method = "auto", start=)`, query: true, gives: &result.Optimum{}, run: runMaximize,
		doc: "Maximum likelihood for the named unknowns, whose priors give only their range, with all other unknowns integrated out. " +
			"The methods are direct, laplace, em, aitken, squarem, mcem and mcmle. start has a value for each element, in the order of the names.",
		example: "y = [1, 2, 3]; y ~ normal(z, 1); z[1:3] ~ normal(mu, 1); mu ~ flat(); maximize(mu)",
	}}
}

func runMaximize(c *invocation) value {
	if len(c.rest) == 0 {
		panic(diag.Errorf(c.pos, "maximize needs the names of the unknowns to estimate").Hintf("write maximize(mu, sigma)"))
	}
	method := c.option("method", likelihood.Methods()...)
	var start []float64
	if c.has("start") {
		start = append([]float64{}, c.constant(c.arg("start").pos, c.numbers("start"), c.role("start")).node.Values...)
	}
	named := c.quantities(c.rest...)
	return c.answer(query.Maximize(c.problem(), c.session().env(), named, method, start))
}

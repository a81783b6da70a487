package eval

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/each"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/query"
)

func looQueries() []*builtin {
	return []*builtin{
		{
			signature: "loo(pointwise = false)", query: true, gives: &result.Estimate{}, run: runLoo,
			doc: "The expected log predictive density (elpd) of each observation given the others, summed, by Pareto-smoothed importance sampling. " +
				"Where that fails, it integrates out an observation's own unknown or refits. " +
				"se is its sampling error. With pointwise = true, a table of each observation's elpd, Pareto k and method.",
			example: "y = [4.9, 5.6, 3.2, 7.1, 5.0]; y ~ normal(mu, 2); mu ~ normal(0, 10); loo()",
		},
		{
			signature: "compare(models…, NAME=…)", query: true, gives: &result.Table{}, run: runCompare,
			doc:     "A table of models or fits, best first by the loo of the responses that they share, each with its difference from the best and the error of that. NAME = model names its row.",
			example: "y = [4.9, 5.6, 3.2, 7.1, 5.0]; B = 10; y ~ normal(mu, 2); mu ~ normal(0, B); compare(wide = with(B = 10), narrow = with(B = 1))",
		},
	}
}

func (c *invocation) loo(made *fitValue, variables ...string) *query.Loo {
	env := c.session().env()
	env.Key = made.key.Named("loo") // so that one fit always gives one answer
	loo, err := query.NewLoo(made.Fit, env, variables...)
	c.session().checkRun(c.pos, err)
	return loo
}

func runLoo(c *invocation) value {
	pointwise := c.flag("pointwise", false)
	loo := c.loo(c.posterior())
	if pointwise {
		return outcome{loo.Pointwise()}
	}
	return outcome{loo.Estimate()}
}

func runCompare(c *invocation) value {
	args := slices.Concat(c.rest, c.settings)
	if len(args) < 2 {
		panic(diag.Errorf(c.pos, "compare needs two models or more").Hintf("write compare(m1, m2), or loo() for one model"))
	}
	names, asks := make([]string, len(args)), make([]invocation, len(args))
	for i, arg := range args {
		asks[i] = *c
		switch v := c.evaluated(arg).(type) {
		case *instance:
			asks[i].inst, asks[i].asked = v, nil
		case *fitValue:
			asks[i].inst, asks[i].asked = v.inst, v
		default:
			panic(diag.Errorf(arg.pos, "compare takes models or fits, but this is %s", v.kind()).Hintf("name one with model m { … }, or vary one with with(B = 1)"))
		}
		if names[i] = arg.name; arg.name == "" {
			names[i] = sourceOf(arg.expr)
		}
	}
	made, fits := make([]*fitValue, len(args)), make([]*fit.Fit, len(args))
	for i := range asks {
		if k := c.session().fork; k != nil {
			k.inheritLatest(asks[i].inst)
		}
		made[i] = asks[i].posterior()
		fits[i] = made[i].Fit
	}
	shared, err := query.SharedResponses(names, fits)
	check(c.pos, err)
	loos := each.Map(made, func(one *fitValue) *query.Loo { return c.loo(one, shared...) })
	return outcome{query.Compare(names, loos)}
}

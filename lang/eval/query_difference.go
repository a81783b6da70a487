package eval

import (
	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/query"
)

func differenceQueries() []*builtin {
	return []*builtin{{
		signature: "difference(m1, m2, expr, common = true, draws = 4000)", query: true, takesModels: true,
		gives: &result.Estimate{}, run: runDifference,
		doc:     "The mean of expr under m1 less that under m2. With common, both use the same random numbers, which lowers the error. Two predictions from one fit are compared draw by draw.",
		example: "model a { x ~ normal(0, 1) }; model b { x ~ normal(0.1, 1) }; difference(b, a, exp(x))",
	}}
}

func runDifference(c *invocation) value {
	common, draws := c.flag("common", true), c.bounded("draws", limits.Draws, 2, 0)
	var sides [2]query.Side
	for i, name := range []string{"m1", "m2"} {
		pos, v, role := c.described(name)
		inst, ok := v.(*instance)
		made, isFit := v.(*fitValue)
		if isFit {
			inst = made.inst
		} else if !ok {
			panic(diag.Errorf(pos, "%s must be a model, but it is %s", role, v.kind()).Hintf("name one with model m { … }, or make one with with(…)"))
		}
		asked, expr := *c, *c.arg("expr")
		asked.inst, asked.model = inst, inst
		if asked.replicates = nil; isFit && made.Generated() {
			asked.replicates = made
			sides[i] = query.Side{Quantity: asked.quantities(&expr)[0], Draws: made.Fit}
			continue
		}
		sides[i] = query.Side{Quantity: asked.quantities(&expr)[0], Problem: asked.problem()}
	}
	return c.answer(query.Difference(c.session().env(), sides, common, draws))
}

package eval

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/query"
	"github.com/mcl-lang/mcl/internal/ir/graph"
)

func settingQueries() []*builtin {
	return []*builtin{
		{
			signature: "with(NAME=…)", query: true, stream: noStream, replacesConstants: true, needsNoFit: true, run: runWith,
			doc:     "The model with some of its constants replaced.",
			example: "B = 10; mu ~ normal(0, B); with(B = 1).prob(mu > 1)",
		},
		{
			signature: "sensitivity(NAME=…)", query: true, gives: &result.Table{}, replacesConstants: true, run: runSensitivity,
			doc:     "A table of each unknown under each value of a constant, by reweighting the draws or, where the weights fail, by a new fit. Several names give their grid. With no arguments, how far each unknown moves when the top-level priors, or the likelihood, are raised to a power near 1: over 0.05 for both suggests that prior and data conflict.",
			example: "y = [4.9, 5.6]; y ~ normal(mu, 1); mu ~ normal(0, B); B = 10; sensitivity(B = [3, 30])",
		},
	}
}

// replacement gives the value of an argument that replaces a constant of the model.
func (c *invocation) replacement(arg *argument) value {
	c.inst.checkReplaceable(arg.pos, arg.name)
	known := c.inst.knownValue(arg.pos, c.evaluated(arg))
	if known == nil {
		panic(diag.Errorf(arg.pos, "the new value of %s must be a constant, but it depends on unknowns", arg.name))
	}
	return known
}

// replacements are the new values that the call's NAME=… arguments give.
func (c *invocation) replacements() map[string]value {
	settings := map[string]value{}
	for _, arg := range c.settings {
		settings[arg.name] = c.replacement(arg)
	}
	return settings
}

func runWith(c *invocation) value { return c.inst.with(c.replacements()) }

func runSensitivity(c *invocation) value {
	if len(c.settings) == 0 {
		made := c.posterior()
		return c.answer(query.PowerScaling(made.Fit, c.session().env()))
	}
	grid := settingGrid(c)
	c.problem()
	settings := make([]query.Setting, len(grid))
	for i, point := range grid {
		values := map[string]value{}
		for _, item := range point {
			values[item.name] = item.value
		}
		settings[i] = query.Setting{Values: c.datum(c.pos, point, "a setting").(result.Record), Problem: c.inst.with(values).prepare(c.pos)}
	}
	made := c.posterior()
	return c.answer(query.Sensitivity(made.Fit, c.session().env(), settings))
}

// settingGrid has every combination of the values to try. The last name varies fastest.
func settingGrid(c *invocation) []record {
	grid := []record{nil}
	for _, arg := range c.settings {
		values := alternativesOf(c, arg)
		if len(values) == 0 {
			panic(diag.Errorf(arg.pos, "sensitivity is given no values of %s to try", arg.name))
		}
		c.limiter().limit(arg.pos, limits.Settings, float64(len(grid)*len(values)), "this makes %s settings")
		var wider []record
		for _, point := range grid {
			for _, v := range values {
				wider = append(wider, append(slices.Clone(point), field{arg.name, v}))
			}
		}
		grid = wider
	}
	return grid
}

// alternativesOf are the items of a list, the rows of an array, or a single value.
func alternativesOf(c *invocation, arg *argument) list {
	v := c.replacement(arg)
	if items, ok := v.(list); ok {
		return items
	}
	a, ok := v.(*array)
	if !ok || len(a.shape) == 0 {
		return list{v}
	}
	c.limiter().limit(arg.pos, limits.Settings, float64(a.shape[0]), "this makes %s settings")
	rows, width := make(list, a.shape[0]), a.shape[1:].Size()
	for i := range rows {
		rows[i] = c.rearranged(arg.pos, a, a.shape[1:], graph.Range(i*width, width))
	}
	return rows
}

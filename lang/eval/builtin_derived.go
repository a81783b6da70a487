package eval

import (
	"math"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/lang/ast"
)

// derivedBuiltins make distributions from other distributions, or from functions.
func derivedBuiltins() []*builtin {
	return []*builtin{
		{
			signature: "ordered(d)", run: runOrdered,
			doc: "A vector of draws from d, restricted to increase and renormalised. Its length is that of d's parameters, or else of the left side of ~. " +
				"Elements that differ must have constant parameters, unless they are two normals.",
			example: "logpdf(ordered(normal(0, 1)), [-1, 0.5])",
		},
		{
			signature: "censored(d, lower=, upper=, left=, right=)", rowEffect: flagsRows, run: runCensored,
			doc: "A draw from d that is not always seen. A value at lower or upper means at or beyond it. " +
				"Or give flags: where left or right is true, the true value lies below or above the recorded one, and a draw is a true value.",
			example: "logpdf(censored(normal(0, 1), lower = 0), [0, 1])",
		},
		{
			signature: "mixture(weights, components, lower=, upper=)", run: runMixture,
			doc: "A draw from one of a list of distributions, chosen with weights that sum to 1. " +
				"One distribution whose parameters have an element for each weight stands for such a list.",
			example: "cdf(mixture([0.3, 0.7], [normal(0, 1), normal(4, 2)]), 1)",
		},
		{
			signature: "distribution(logpdf, draw=, quantile=, lower=, upper=)", run: runCustom,
			doc: "Your own continuous distribution, from its normalised log density between lower and upper. The functions may use unknowns. " +
				"It can be drawn from if it has draw or quantile, and has a cdf if it has quantile.",
			example: "cdf(distribution(logpdf = x -> log(2 * x), quantile = u -> sqrt(u), lower = 0, upper = 1), 0.5)",
		},
	}
}

func runCensored(c *invocation) value {
	d, pos := c.distribution("d"), c.arg("d").pos
	limits, flags := c.has("lower") || c.has("upper"), c.has("left") || c.has("right")
	switch checkComponent(c, d); {
	case limits == flags:
		panic(diag.Errorf(c.pos, "censored takes either limits (lower=, upper=) or flags (left=, right=)"))
	case d.family.Joint != nil:
		panic(diag.Errorf(pos, "censored takes a distribution whose draw and parameters are single numbers, but it is given %s", d.family.Name))
	case d.family.LogCDF == nil:
		panic(diag.Errorf(pos, "censored needs a cdf, but this %s distribution has none", d.family.Name).Hintf("give distribution its quantile="))
	case limits:
		lower, upper := c.bound("lower", math.Inf(-1)), c.bound("upper", math.Inf(1))
		for _, limit := range []*array{lower, upper} {
			if d.family.Discrete && slices.ContainsFunc(limit.node.Values, func(x float64) bool { return x > math.Floor(x) }) {
				panic(diag.Errorf(c.pos, "the limits of a censored %s must be whole numbers", d.family.Name))
			}
		}
		return c.newDistribution(c.pos, d.family.Censored(dist.AtLimits), append(slices.Clone(d.params), lower, upper))
	}
	left, right := c.bound("left", 0), c.bound("right", 0)
	for _, flag := range []*array{left, right} {
		if at := slices.IndexFunc(flag.node.Values, func(x float64) bool { return x != 0 && x != 1 && !math.IsNaN(x) }); at >= 0 {
			panic(diag.Errorf(c.pos, "the flags of censored must be true or false, but one is %s", number(flag.node.Values[at])).
				Hintf("for a limit, use lower= or upper="))
		}
	}
	if both := c.elementwise(c.pos, "censored", ops.Mul, left, right); slices.Contains(both.node.Values, 1) {
		c.fault(diag.Errorf(c.pos, "a value cannot be censored on both the left and the right"))
	}
	return c.newDistribution(c.pos, d.family.Censored(dist.ByFlags), append(slices.Clone(d.params), left, right))
}

// checkComponent demands a distribution that another can be made from.
func checkComponent(c *invocation, d *distribution) {
	switch {
	case d.family.Improper:
		panic(diag.Errorf(c.pos, "%s needs a normalised distribution, but it is given %s", c.callee.name, d.family.Name).Hintf("use uniform(lower, upper)"))
	case d.family.Censoring != dist.Uncensored:
		panic(diag.Errorf(c.pos, "%s cannot be made from a censored distribution", c.callee.name).Hintf("apply censored once, on the outside"))
	case d.lacksLength():
		panic(diag.Errorf(c.pos, "%s is given %s, but nothing gives its length", c.callee.name, d.family.Name).Hintf("give it a vector parameter"))
	}
}

func runMixture(c *invocation) value {
	weights := c.numbers("weights")
	if len(weights.shape) == 0 || weights.size() == 0 {
		panic(diag.Errorf(c.arg("weights").pos, "the weights of mixture must be a vector, with one for each component").Hintf("for two components, write [p, 1 - p]"))
	}
	checkDomain(c.frame, c.arg("weights").pos, "mixture", dist.Param{Name: "weights", Rank: 1, Domain: dist.Simplex}, weights)
	parts := mixtureComponents(c, weights.shape[len(weights.shape)-1])
	families, params := make([]*dist.Family, len(parts)), make([]*array, len(parts)+2)
	least, greatest := scalar(math.Inf(1)), scalar(math.Inf(-1))
	for k, part := range parts {
		if checkComponent(c, part); part.family.Discrete != parts[0].family.Discrete {
			panic(diag.Errorf(c.pos, "a mixture cannot have both discrete and continuous components, as %s and %s are", parts[0].family.Name, part.family.Name))
		}
		if (part.family.Joint == nil) != (parts[0].family.Joint == nil) || part.family.Support.Kind != parts[0].family.Support.Kind || part.family.Support.Kind == dist.Ascending {
			panic(diag.Errorf(c.pos, "%s and %s cannot be components of one mixture", parts[0].family.Name, part.family.Name).
				Hintf("give each draw a label with categorical instead"))
		}
		least = c.elementwise(c.pos, "mixture", ops.Min, least, supportEnd(c, part, part.family.Support.Lower, math.Inf(-1), ops.Max))
		greatest = c.elementwise(c.pos, "mixture", ops.Max, greatest, supportEnd(c, part, part.family.Support.Upper, math.Inf(1), ops.Min))
		families[k], params[k] = part.family, columnOf(weights, k)
		params = append(params, part.params...)
	}
	params[len(parts)], params[len(parts)+1] = least, greatest
	if families[0].Joint == nil && len(params) > dist.MostParams {
		panic(diag.Errorf(c.pos, "this mixture has %d parameters, and the limit is %d", len(params)-2, dist.MostParams-2).
			Hintf("give each draw a label instead, as in z[1:N] ~ categorical(w); y ~ normal(mu[z], sigma[z])"))
	}
	d := c.newDistribution(c.pos, dist.Mixture(families), params)
	if !c.has("lower") && !c.has("upper") {
		return d
	}
	if d.family.Quantile == nil {
		panic(diag.Errorf(c.pos, "this mixture has no cdf, so it cannot be truncated").Hintf("give the bounds to its components"))
	}
	return truncate(c, d, c.bound("lower", math.Inf(-1)), c.bound("upper", math.Inf(1)))
}

// mixtureComponents demands so many distributions: a list, or the last axis of a batch.
func mixtureComponents(c *invocation, count int) (parts []*distribution) {
	const bytesPerComponent = 2000
	pos, v, role := c.described("components")
	c.limiter().reserve(pos, bytesPerComponent*float64(count))
	if d, ok := v.(*distribution); ok && d.family.Joint == nil && len(d.batch.shape) > 0 {
		for k := range d.batch.shape[len(d.batch.shape)-1] {
			params := slices.Clone(d.params)
			for i, param := range params {
				if len(param.shape) > 0 {
					params[i] = columnOf(param, k)
				}
			}
			parts = append(parts, c.newDistribution(pos, d.family, params))
		}
	} else {
		items, _ := v.(list)
		for _, item := range items {
			if d, ok := item.(*distribution); ok {
				parts = append(parts, d)
			}
		}
		if parts == nil || len(parts) < len(items) {
			panic(diag.Errorf(pos, "%s must be a list of distributions, such as [normal(0, 1), normal(3, 1)]", role))
		}
	}
	if len(parts) != count {
		panic(diag.Errorf(pos, "this mixture has %d weights but %d components", count, len(parts)))
	}
	return parts
}

// columnOf takes position k on the last axis of a.
func columnOf(a *array, k int) *array {
	column, width := leadingAxes(a, 1), a.shape[len(a.shape)-1]
	column.over = a.over
	column.node = graph.Gather(a.node, gridPositions(a.node.Size/width, 1, func(row, _ int) int { return row*width + k }))
	return column
}

// supportEnd is the tightest of some bounds of d.
func supportEnd(c *invocation, d *distribution, bounds []dist.Bound, none float64, tighter *ops.Elementwise) *array {
	end := scalar(none)
	for _, bound := range bounds {
		next := scalar(bound.Value)
		switch bound.From {
		case dist.ParamValue:
			next = c.elementwise(c.pos, "mixture", ops.Add, next, d.params[bound.Param])
		case dist.ParamLength:
			next = scalar(bound.Value + float64(d.itemShapes()[bound.Param].Size()))
		case dist.Nothing:
		}
		end = c.elementwise(c.pos, "mixture", tighter, end, next)
	}
	return end
}

// describeDerived writes an ordered, censored or mixture distribution as a call.
func describeDerived(f frame, pos ast.Pos, d *distribution) string {
	family, n := d.family, len(d.params)
	part := func(k, from, to int) string {
		return describeDistribution(f, pos, &distribution{family: family.Parts[k], params: d.params[from:to]})
	}
	param := func(i int) string {
		known := f.constant(pos, d.params[i], "the "+family.Params[i].Name+" of a distribution that is printed")
		return writeNumbers(known.shape, known.node.Values)
	}
	switch {
	case family.Censoring != dist.Uncensored:
		return "censored(" + part(0, 0, n-2) + ", " + family.Params[n-2].Name + " = " + param(n-2) + ", " + family.Params[n-1].Name + " = " + param(n-1) + ")"
	case !family.IsMixture():
		return "ordered(" + part(0, dist.OrderedExtras, n) + ")"
	}
	var weights, parts []string
	for k := range family.Parts {
		from, to := family.PartParams(k)
		weights, parts = append(weights, param(k)), append(parts, part(k, from, to))
	}
	return "mixture([" + strings.Join(weights, ", ") + "], [" + strings.Join(parts, ", ") + "])"
}

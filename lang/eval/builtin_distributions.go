package eval

import (
	"math"
	"slices"
	"strconv"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/stdlib"
)

// distributionBuiltin is the function that makes a distribution. It takes alternatives and bounds by name.
func distributionBuiltin(entry *stdlib.Distribution) *builtin {
	b := &builtin{name: entry.Name, run: func(c *invocation) value { return makeDistribution(c, entry) }}
	b.params = append(make([]stdlib.Param, 0, len(entry.Params)+len(entry.Alternatives)+2), entry.Params...)
	for _, alternative := range entry.Alternatives {
		b.params[alternative.Replaces].Optional = true
		b.params = append(b.params, stdlib.Param{Name: alternative.Name, Optional: true, NameOnly: true})
	}
	if takesBounds(entry) {
		b.params = append(b.params, stdlib.Param{Name: "lower", Optional: true, NameOnly: true}, stdlib.Param{Name: "upper", Optional: true, NameOnly: true})
	}
	return b
}

// takesBounds is false for a multivariate distribution, and for one whose own parameters are its bounds.
func takesBounds(entry *stdlib.Distribution) bool {
	joint := entry.Family.Joint
	return (joint == nil || joint.Rank == 0) && !slices.ContainsFunc(entry.Params, func(p stdlib.Param) bool { return p.Name == "lower" })
}

func makeDistribution(c *invocation, entry *stdlib.Distribution) *distribution {
	family, params, givenAs := entry.Family, make([]*array, len(entry.Params)), make([]string, len(entry.Params))
	for i, param := range entry.Params {
		if c.has(param.Name) {
			params[i], givenAs[i] = c.parameter(param.Name), param.Name
		} else if fallback, err := strconv.ParseFloat(param.Default, 64); err == nil {
			params[i] = scalar(fallback)
		}
	}
	for _, alternative := range entry.Alternatives {
		if !c.has(alternative.Name) {
			continue
		}
		at := alternative.Replaces
		if givenAs[at] != "" {
			panic(diag.Errorf(c.arg(alternative.Name).pos, "%s takes %s or %s, but not both", entry.Name, givenAs[at], alternative.Name))
		}
		if params[at], givenAs[at] = c.parameter(alternative.Name), alternative.Name; alternative.Family != nil {
			family = alternative.Family
		} else {
			params[at] = convertParameter(c, alternative, params[at])
		}
	}
	if at := slices.Index(params, nil); at >= 0 {
		panic(c.callee.missingArgument(c.pos, entry.Name, entry.Params[at].Name))
	}
	if entry.Family.IsMVNormal() && len(params[0].shape) == 0 && len(params[1].shape) >= 2 {
		size := params[1].shape[len(params[1].shape)-1]
		params[0] = c.rearranged(c.pos, params[0], ops.Shape{size}, make([]int32, size))
	}
	d := c.newDistribution(c.pos, family, params)
	if takesBounds(entry) && (c.has("lower") || c.has("upper")) {
		return truncate(c, d, c.bound("lower", math.Inf(-1)), c.bound("upper", math.Inf(1)))
	}
	return d
}

func (c *invocation) parameter(name string) *array {
	arg := c.arg(name)
	return c.asNumbers(arg.pos, arg.value, "the "+name+" of "+c.callee.name)
}

func (c *invocation) bound(name string, none float64) *array {
	if !c.has(name) {
		return scalar(none)
	}
	return c.parameter(name)
}

// convertParameter turns a variance, a precision or a scale into the parameter that the family takes.
func convertParameter(c *invocation, alternative stdlib.Alternative, a *array) *array {
	checkDomain(c.frame, c.arg(alternative.Name).pos, c.callee.name, dist.Param{Name: alternative.Name, Domain: alternative.Domain}, a)
	if math.Abs(alternative.Power) == 0.5 {
		a = c.elementwise(c.pos, "sqrt", ops.Sqrt, a)
	}
	if alternative.Power < 0 {
		a = c.elementwise(c.pos, "/", ops.Div, scalar(1), a)
	}
	return a
}

// truncate restricts a univariate distribution to lie between two bounds.
func truncate(c *invocation, d *distribution, lower, upper *array) *distribution {
	if d.family.Joint == nil {
		return c.newDistribution(c.pos, d.family.Truncated(), append(slices.Clone(d.params), lower, upper))
	}
	return truncateCategories(c, d, lower, upper)
}

// truncateCategories makes a distribution on 1..K the categorical one in which the excluded values have no weight.
func truncateCategories(c *invocation, d *distribution, lower, upper *array) *distribution {
	end := d.family.Support.Upper[0]
	weights := make([]*array, int(end.Value)+d.itemShapes()[end.Param].Size())
	total := scalar(0)
	for k := range weights {
		x := scalar(float64(k + 1))
		density := c.elementwise(c.pos, "+", ops.Add, logDensityAt(c.frame, c.pos, d, x), c.elementwise(c.pos, d.family.Name, ops.Within, x, lower, upper))
		weights[k] = c.elementwise(c.pos, "exp", ops.Exp, density)
		total = c.elementwise(c.pos, "+", ops.Add, total, weights[k])
	}
	if total.node.IsConst() && slices.Contains(total.node.Values, 0) {
		c.fault(diag.Errorf(c.pos, "this %s has no probability between its lower and upper bounds", d.family.Name))
	}
	for k := range weights {
		weights[k] = c.elementwise(c.pos, "/", ops.Div, weights[k], total)
	}
	draws := total.size()
	byDraw := gridPositions(draws, len(weights), func(i, k int) int { return k*draws + i })
	p := c.rearranged(c.pos, c.join(c.pos, weights), append(slices.Clone(total.shape), len(weights)), byDraw)
	return c.newDistribution(c.pos, dist.Categorical, []*array{p})
}

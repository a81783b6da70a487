package eval

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// runCustom makes a family from the user's functions. Their captures become its parameters.
func runCustom(c *invocation) value {
	bounds := []*array{c.bound("lower", math.Inf(-1)), c.bound("upper", math.Inf(1))}
	names := []string{"logpdf"}
	if c.has("quantile") {
		names = append(names, "quantile")
	} else if c.has("draw") {
		names = append(names, "draw")
	}
	functions, results := make([]*graph.Function, len(names)), make([]*array, len(names))
	for i, name := range names {
		functions[i], results[i] = traceCustom(c, name)
	}
	batch := c.commonShape(c.pos, "distribution", results)
	if batch.size() == 0 {
		panic(diag.Errorf(c.pos, "the functions of distribution give no values"))
	}
	for i, f := range functions {
		f.Body = results[i].with(f.Body).broadcast(c.passes, batch.size())
	}
	functions, failed, err := graph.Scalarize(functions)
	if err != nil {
		panic(diag.Errorf(c.arg(names[failed]).pos, "distribution cannot use this %s, because %v", names[failed], err).
			Hintf("add the log density with factor instead"))
	}
	n := len(functions[0].Captures)
	if n+len(bounds) > dist.MostParams {
		panic(diag.Errorf(c.pos, "the functions of distribution use %d values from outside for each draw, and the limit is %d", n, dist.MostParams-len(bounds)).
			Hintf("add the log density with factor instead"))
	}
	var quantile *ops.Elementwise
	var draw func(*rng.Stream, []float64) float64
	if c.has("quantile") {
		quantile = compileFunction(c, functions[1]).Elementwise("quantile")
	} else if c.has("draw") {
		draw = compileFunction(c, functions[1]).Draw
	}
	params := make([]*array, n)
	for i, node := range functions[0].Captures {
		if params[i] = (&array{node: node}); node.Size > 1 {
			params[i] = &array{shape: batch.shape, axes: batch.axes, over: c.passes.orShared(), node: node}
		}
	}
	if len(batch.shape) > 0 && len(bounds[0].shape) == 0 { // the batch survives even if no parameter varies over it
		bounds[0] = c.elementwise(c.pos, "distribution", ops.Add, bounds[0], &array{shape: batch.shape, node: graph.Const(make([]float64, batch.size()))})
	}
	return c.newDistribution(c.pos, dist.Custom(n, compileFunction(c, functions[0]).Elementwise("logpdf"), quantile, draw), slices.Concat(params, bounds))
}

// traceCustom traces one of the functions. draw takes no argument and must be random. The others take a
// scalar and may not be.
func traceCustom(c *invocation, name string) (*graph.Function, *array) {
	own, pos := *c, c.arg(name).pos
	own.tracing = true
	var arguments []*array
	if name != "draw" {
		arguments = []*array{{over: c.passes.orShared()}}
	}
	f, result := traceFunction(&own, name, "the result of "+name, arguments...)
	if random := c.session().search(f.Body, func(n *graph.Node) bool { return n.Kind == graph.KindDraw }); random && name != "draw" {
		panic(diag.Errorf(pos, "the %s of a distribution may not call draw", name))
	} else if !random && name == "draw" {
		panic(diag.Errorf(pos, "the draw of a distribution must be random, but this one always gives the same value").
			Hintf("call draw inside the function, as in () -> sqrt(draw(uniform(0, 1)))"))
	}
	return f, result
}

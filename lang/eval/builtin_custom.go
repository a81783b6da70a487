package eval

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// runCustom calls the user's functions once, on a symbol. What they take from outside becomes the family's parameters.
func runCustom(c *invocation) value {
	x := &array{node: graph.NewLeaf(c.passes.len()), over: c.passes.orShared()}
	c.session().names[x.node] = "argument of the function"
	bounds := []*array{c.bound("lower", math.Inf(-1)), c.bound("upper", math.Inf(1))}
	names, results := []string{"logpdf"}, []*array{c.trace("logpdf", x)}
	if c.has("quantile") {
		names, results = append(names, "quantile"), append(results, c.trace("quantile", x))
	} else if c.has("draw") {
		names, results = append(names, "draw"), append(results, c.trace("draw"))
	}
	batch, tracer, traced := c.commonShape(c.pos, "distribution", results), graph.NewTracer(x.node), make([]*graph.Node, len(results))
	if batch.size() == 0 {
		panic(diag.Errorf(c.pos, "the functions of distribution give no values"))
	}
	for i, result := range results {
		var err error
		if traced[i], err = tracer.Trace(result.broadcast(c.passes, batch.size())); err != nil {
			panic(diag.Errorf(c.arg(names[i]).pos, "distribution cannot use this %s, because %v", names[i], err).Hintf("add the log density with factor instead"))
		}
	}
	n := len(tracer.Params)
	if n+len(bounds) > dist.MostParams {
		panic(diag.Errorf(c.pos, "the functions of distribution use %d values from outside for each draw, and the limit is %d", n, dist.MostParams-len(bounds)).
			Hintf("add the log density with factor instead"))
	}
	inputs := append([]*graph.Node{tracer.Argument}, tracer.Inputs...)
	function := func(i int, inputs []*graph.Node) *compile.Function {
		f, err := compile.NewFunction(traced[i], inputs)
		check(c.pos, err)
		return f
	}
	var quantile *ops.Elementwise
	var draw func(*rng.Stream, []float64) float64
	if c.has("quantile") {
		quantile = function(1, inputs).Elementwise("quantile")
	} else if c.has("draw") {
		draw = function(1, tracer.Inputs).Draw
	}
	params := make([]*array, n)
	for i, node := range tracer.Params {
		if params[i] = (&array{node: node}); node.Size > 1 {
			params[i] = &array{shape: batch.shape, axes: batch.axes, over: c.passes.orShared(), node: node}
		}
	}
	if len(batch.shape) > 0 && len(bounds[0].shape) == 0 { // the batch survives even if no parameter varies over it
		bounds[0] = c.elementwise(c.pos, "distribution", ops.Add, bounds[0], &array{shape: batch.shape, node: graph.Const(make([]float64, batch.size()))})
	}
	return c.newDistribution(c.pos, dist.Custom(n, function(0, inputs).Elementwise("logpdf"), quantile, draw), slices.Concat(params, bounds))
}

// trace calls one of the functions. Only draw, which has no argument, may be random.
func (c *invocation) trace(name string, args ...value) *array {
	f, pos := c.frame, c.arg(name).pos
	f.tracing = true
	result := f.asNumbers(pos, f.invoke(pos, c.callback(name), args...), "the result of "+name)
	if random := c.session().search(result.node, func(n *graph.Node) bool { return n.Kind == graph.KindDraw }); random && len(args) > 0 {
		panic(diag.Errorf(pos, "the %s of a distribution may not call draw", name))
	} else if !random && len(args) == 0 {
		panic(diag.Errorf(pos, "the draw of a distribution must be random, but this one always gives the same value").
			Hintf("call draw inside the function, as in () -> sqrt(draw(uniform(0, 1)))"))
	}
	return result
}

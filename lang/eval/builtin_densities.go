package eval

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/lang/ast"
)

func densityBuiltins() []*builtin {
	return []*builtin{
		{name: "logpdf", run: func(c *invocation) value { return logDensityAt(c.frame, c.pos, c.distribution("d"), c.numbers("x")) }},
		{name: "logcdf", run: func(c *invocation) value { return logTail(c, false) }},
		{name: "logccdf", run: func(c *invocation) value { return logTail(c, true) }},
		{name: "cdf", run: func(c *invocation) value { return c.elementwise(c.pos, "cdf", ops.Exp, logTail(c, false)) }},
		{name: "quantile", rowEffect: summarises, run: runQuantile},
		{name: "draw", fixed: []string{"n"}, random: true, run: runDraw},
	}
}

// logDensityAt has the log density of each draw in x.
func logDensityAt(f frame, pos ast.Pos, d *distribution, x *array) *array {
	if joint := d.family.Joint; joint != nil {
		return atDraws(f, pos, "logpdf", joint.LogPDF, withInferredLength(f, pos, d, x.shape), x)
	}
	return atScalars(f, pos, "logpdf", d.family.LogPDF, d, x)
}

func logTail(c *invocation, upper bool) *array {
	d := c.distribution("d")
	joint := univariate(c, d)
	if upper {
		return alongSupport(c, d, d.family.LogCCDF, joint.LogCCDF, c.numbers("x"))
	}
	return alongSupport(c, d, d.family.LogCDF, joint.LogCDF, c.numbers("x"))
}

// univariate demands a proper distribution of one number. It gives its Joint, or an empty one.
func univariate(c *invocation, d *distribution) dist.Joint {
	if d.lacksLength() {
		panic(diag.Errorf(c.pos, "%s takes a distribution of one number, but a draw from %s is a vector", c.callee.name, d.family.Name))
	}
	if checkProper(c, d); len(d.event) > 0 {
		panic(diag.Errorf(c.pos, "%s takes a distribution of one number, but a draw from %s has %s", c.callee.name, d.family.Name, describeShape(d.event)))
	}
	if d.family.Joint == nil {
		return dist.Joint{}
	}
	return *d.family.Joint
}

func checkProper(c *invocation, d *distribution) {
	if !d.spread(firstOver(d.params), d.batch.size()).Proper() {
		panic(diag.Errorf(c.pos, "%s is improper, so it has no %s", d.family.Name, c.callee.name).Hintf("give it both a lower and an upper bound"))
	}
}

// alongSupport applies whichever form of a function of one number the family has.
func alongSupport(c *invocation, d *distribution, scalarForm *ops.Elementwise, jointForm *ops.Array, x *array) *array {
	switch {
	case jointForm != nil:
		return atDraws(c.frame, c.pos, c.callee.name, jointForm, d, x)
	case scalarForm != nil:
		return atScalars(c.frame, c.pos, c.callee.name, scalarForm, d, x)
	}
	panic(diag.Errorf(c.pos, "this %s distribution has no %s", d.family.Name, c.callee.name))
}

func atScalars(f frame, pos ast.Pos, name string, op *ops.Elementwise, d *distribution, x *array) *array {
	return f.elementwise(pos, name, op, append([]*array{x}, d.params...)...)
}

// atDraws applies a function of one draw and the parameters of a joint family to each draw in x.
func atDraws(f frame, pos ast.Pos, name string, op *ops.Array, d *distribution, x *array) *array {
	leading := leadingAxes(x, len(d.event))
	if !x.shape[len(leading.shape):].Equal(d.event) {
		panic(diag.Errorf(pos, "a draw from this %s has %s, but %s is given %s", d.family.Name, describeShape(d.event), name, describeShape(x.shape)))
	}
	batch, over := f.commonShape(pos, name, []*array{leading, d.batch}), firstOver(append([]*array{x}, d.params...))
	f.checkSize(pos, over.len(), batch.size(), d.event.Size())
	spread, count := d.spread(over, batch.size()), over.len()*batch.size()
	shapes := append([]ops.Shape{d.event}, spread.Shapes...)
	nodes := append([]*graph.Node{x.items(over, d.event.Size(), batch.size())}, spread.Params...)
	var node *graph.Node
	if op == d.family.Joint.LogPDF && nodes[0].Size == count*d.event.Size() {
		node = spread.LogPDF(nodes[0]) // which factors a shared covariance once
	} else {
		node = graph.Apply(op, shapes, count, nodes...)
	}
	if node.IsConst() && slices.ContainsFunc(node.Values, isUndefined) && graph.AllConst(nodes) {
		items := make([]*array, len(nodes))
		for i := range items {
			items[i] = &array{shape: shapes[i], node: nodes[i]}
		}
		node = explainItems(f, pos, op, node.Values, count, items)
	}
	return &array{shape: batch.shape, axes: batch.axes, over: over, node: node}
}

func runQuantile(c *invocation) value {
	p := c.numbers("p")
	checkDomain(c.frame, c.arg("p").pos, "quantile", dist.Param{Name: "probability p", Domain: dist.Probability}, p)
	if d, ok := c.value("x").(*distribution); ok {
		return alongSupport(c, d, d.family.Quantile, univariate(c, d).Quantile, p)
	}
	return c.apply(c.pos, ops.Quantile, c.numbers("x"), p)
}

// runDraw gives a batch of draws, or n batches along a new first axis.
// A batch of n alone stands for n draws, as in draw(normal(a + b * x, 1), length(x)).
func runDraw(c *invocation) value {
	d := *c.distribution("d")
	repeated := c.has("n") && !d.lacksLength()
	if c.has("n") && !repeated {
		d = *withInferredLength(c.frame, c.pos, &d, ops.Shape{c.count("n", 1, 0)})
	}
	d = *withInferredLength(c.frame, c.pos, &d, nil)
	d.params = slices.Clone(d.params)
	s, recurrent := c.session(), false
	for i, param := range d.params {
		switch {
		case c.tracing:
		case awaitsRecurrence(s, param):
			recurrent, s.agenda.afterwards = true, append(s.agenda.afterwards, func() { drawParameter(c, d.family, i, param) })
		default:
			d.params[i] = drawParameter(c, d.family, i, param)
		}
	}
	if checkProper(c, &d); d.family.Undrawable {
		panic(diag.Errorf(c.pos, "this %s distribution has no way to draw", d.family.Name).Hintf("give distribution its draw= or quantile="))
	}
	layout := d.layout()
	drawn := &array{shape: layout.shape, axes: layout.axes, over: c.passes.orShared()}
	if n := c.count("n", 0, 0); repeated && !d.batch.shape.Equal(ops.Shape{n}) {
		if drawn.shape = append(ops.Shape{n}, layout.shape...); drawn.axes != nil {
			drawn.axes = append([]*labels{nil}, layout.axes...)
		}
	}
	c.checkSize(c.pos, append([]int{c.passes.len()}, drawn.shape...)...)
	draws, _ := drawsIn(c.frame, &distribution{batch: &array{}, event: d.event}, drawn.shape)
	if c.tracing {
		return drawn.with(d.spread(c.passes, draws).Draw("", c.passes.len()*drawn.size()))
	}
	if recurrent {
		return drawn.with(sampleLater(c, d.spread(c.passes, draws), draws))
	}
	return drawn.with(graph.Const(sampleNow(c, d.spread(c.passes, draws), draws)))
}

// sampleNow makes so many draws for each pass, from that pass's own stream.
func sampleNow(c *invocation, d model.Dist, draws int) []float64 {
	size, stream := d.Event.Size(), c.path.Stream()
	values := make([]float64, c.passes.len()*draws*size)
	c.session().drawn += len(values)
	scalars, items := make([]float64, len(d.Params)), make([][]float64, len(d.Params))
	draw := func(i int) {
		for j, param := range d.Params {
			scalars[j] = graph.At(param.Values, i)
		}
		values[i] = d.Family.Draw(stream, scalars)
	}
	if joint := d.Family.Joint; joint != nil {
		drawJoint := joint.NewDraw(d.Shapes)
		draw = func(i int) {
			for j, param := range d.Params {
				items[j] = graph.Item(param.Values, d.Shapes[j].Size(), i)
			}
			drawJoint(stream, values[i*size:(i+1)*size], items)
		}
	}
	for pass, key := range c.passes.streams() {
		stream.Reset(c.path.Split(int(key >> 1)))
		for i := pass * draws; i < (pass+1)*draws; i++ {
			if draw(i); i%4096 == 0 {
				c.session().poll()
			}
		}
	}
	if slices.ContainsFunc(values, math.IsNaN) {
		c.fault(undefinedDraw(c.pos, d))
	}
	return values
}

func undefinedDraw(pos ast.Pos, d model.Dist) *diag.Error {
	for i, param := range d.Params {
		if slices.ContainsFunc(param.Values, result.IsNA) {
			return diag.Errorf(pos, "cannot draw from %s, because its %s is missing (NA)", d.Family.Name, d.Family.Params[i].Name)
		}
	}
	if d.Family.Support.Kind == dist.Ascending {
		return diag.Errorf(pos, "cannot draw from %s, because its elements are too seldom in order", d.Family.Name)
	}
	return diag.Errorf(pos, "a draw from %s is not a number (NaN) for these parameters", d.Family.Name)
}

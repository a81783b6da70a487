package eval

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/base/progress"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/fixedpoint"
	"github.com/mcl-lang/mcl/internal/num/integral"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

const (
	// maxIntermediates and maxConstants bound how much of a formula is searched for breakpoints.
	maxIntermediates, maxConstants = 1024, 64
	defaultIntegralDraws           = 4000
)

func numericalBuiltins() []*builtin {
	return []*builtin{
		{
			signature: `integrate(f, lower, upper, method = "quadrature", proposal=, draws=)`, random: true, run: eachPass(runIntegrate),
			doc:     `The integral of f, with its error. Limits may be infinite, and vectors of them give a box. The other methods are "laplace", and "monte_carlo", which takes draws from a proposal, by default uniform.`,
			example: "integrate(x -> x^4 * exp(-x), 0, inf)",
		},
		{
			signature: `fixed_point(f, start, method = "plain")`, workspace: 64, run: eachPass(runFixedPoint),
			doc:     `A record of the value at which f(x) = x, found by iterating from start, and the count of evaluations. The methods "aitken" and "squarem" extrapolate the steps.`,
			example: `fixed_point(cos, 1, method = "aitken")`,
		},
	}
}

func runIntegrate(c *invocation) value {
	method := c.option("method", "quadrature", "laplace", "monte_carlo")
	c.onlyWith("proposal", method, "monte_carlo")
	c.onlyWith("draws", method, "monte_carlo")
	point, box, sign := c.limits()
	progress.Query(c.session().ctx, "integrate")
	f, ctx := newCallable(c, point, nil), c.session().ctx
	var estimate *result.Estimate
	var err error
	switch {
	case sign == 0:
		estimate = &result.Estimate{Value: []float64{0}, SE: []float64{0}, Method: "exact"}
	case method == "quadrature":
		estimate, err = integral.Quadrature(ctx, f.integrand(c), box)
	case method == "laplace":
		estimate, err = integral.Laplace(ctx, f.integrand(c), box)
	default:
		estimate, err = integral.MonteCarlo(ctx, f.integrand(c), box, c.integralProposal(point, box), c.bounded("draws", limits.Draws, 2, defaultIntegralDraws))
	}
	if f.failure != nil && (errors.Is(err, integral.ErrUndefined) || err != nil && method == "laplace") {
		panic(f.failure)
	}
	c.session().checkRun(c.pos, err)
	estimate.Value[0] *= sign
	estimate.Warnings = append(estimate.Warnings, firstOfEachCode(c.session().inherited)...)
	return outcome{estimate}
}

// limits gives the layout of a point, the box, and -1 if an odd number of limits are reversed or 0 if any two meet.
func (c *invocation) limits() (point *array, box integral.Box, sign float64) {
	var limits []*array
	for _, name := range []string{"lower", "upper"} {
		limit := c.constant(c.arg(name).pos, c.numbers(name), c.role(name))
		if len(limit.shape) > 1 || limit.size() == 0 || slices.ContainsFunc(limit.node.Values, math.IsNaN) {
			panic(diag.Errorf(c.arg(name).pos, "%s must be a number or a vector of them, with none missing", c.role(name)))
		}
		limits = append(limits, limit)
	}
	point, sign = c.commonShape(c.pos, "integrate", limits), 1
	for i := range point.size() {
		a, b := graph.At(limits[0].node.Values, i), graph.At(limits[1].node.Values, i)
		box.Lower, box.Upper, sign = append(box.Lower, min(a, b)), append(box.Upper, max(a, b)), sign*float64(cmp.Compare(b, a))
	}
	return point, box, sign
}

// integrand returns f with the intermediate results and the constants of its body, in which quadrature looks
// for breakpoints. If there are too many, the smallest arrays are kept.
func (f *callable) integrand(c *invocation) integral.Integrand {
	in := integral.Integrand{At: func(x []float64) float64 { return f.at(x)[0] }, Intermediates: f.at, Cost: f.cost}
	if f.function == nil {
		return in
	}
	body := f.function.Body
	nodes := slices.Concat(graph.Components(body)...)
	slices.SortStableFunc(nodes, func(a, b *graph.Node) int { return cmp.Compare(a.Size, b.Size) })
	parts, size := []*graph.Node{body}, 1
	for _, n := range nodes {
		isComputed := n.Kind == graph.KindMap || n.Kind == graph.KindSumRows || n.Kind == graph.KindApply
		if isComputed && n != body && size+n.Size <= maxIntermediates {
			parts, size = append(parts, n), size+n.Size
		}
		for _, arg := range n.Args {
			if arg.IsConst() && len(in.Constants)+arg.Size <= maxConstants {
				in.Constants = append(in.Constants, arg.Values...)
			}
		}
	}
	in.Intermediates = compileCallable(c, &graph.Function{Inputs: f.function.Inputs, Body: graph.Concat(parts...)}).at
	return in
}

// integralProposal draws points from the given distribution, or else uniformly from the box.
func (c *invocation) integralProposal(point *array, box integral.Box) integral.Proposal {
	var d *distribution
	switch {
	case c.has("proposal"):
		d = withInferredLength(c.frame, c.arg("proposal").pos, c.distribution("proposal"), point.shape)
	case math.IsInf(slices.Min(box.Lower), 0) || math.IsInf(slices.Max(box.Upper), 0):
		panic(diag.Errorf(c.pos, "monte_carlo needs a proposal where a limit is infinite").Hintf("add one with heavy tails, such as proposal = cauchy(0, 1)"))
	default:
		d = c.invoke(c.pos, c.session().builtins["uniform"], point.with(graph.Const(box.Lower)), point.with(graph.Const(box.Upper))).(*distribution)
	}
	d, isConstant := c.inst.knownValue(c.pos, d).(*distribution)
	if !isConstant || d.family.Discrete || d.family.Undrawable || !d.spread(nil, d.batch.size()).Proper() {
		panic(diag.Errorf(c.pos, "the proposal must be a proper, continuous distribution that can be drawn from, and that depends on no unknown"))
	}
	perPoint, fits := drawsIn(c.frame, d, point.shape)
	if !fits {
		panic(diag.Errorf(c.pos, "a draw from the proposal has %s, but the limits have %s", describeShape(d.layout().shape), describeShape(point.shape)))
	}
	return integral.Proposal{
		Draw: func(block, n int) []float64 {
			own := *c
			own.path = c.path.Named("proposal").Split(block)
			return sampleNow(&own, d.spread(nil, n*perPoint), n*perPoint)
		},
		LogPDF: func(points []float64) []float64 {
			n := len(points) / point.size()
			if n == 0 {
				return nil
			}
			return graph.SumRows(d.spread(nil, n*perPoint).LogPDF(graph.Const(points)), n).Values
		},
	}
}

func runFixedPoint(c *invocation) value {
	methods := map[string]fixedpoint.Method{"plain": fixedpoint.Plain, "aitken": fixedpoint.Aitken, "squarem": fixedpoint.Squarem}
	options := fixedpoint.Options{Method: methods[c.option("method", "plain", "aitken", "squarem")], Tolerance: 1e-10}
	start := c.constant(c.arg("start").pos, c.numbers("start"), c.role("start"))
	if start.size() == 0 || !vec.AllFinite(start.node.Values) {
		panic(diag.Errorf(c.arg("start").pos, "%s must hold finite numbers", c.role("start")))
	}
	f := newCallable(c, start, slices.Concat(ops.Shape{}, start.shape))
	options.MaxEvaluations = min(max(400_000_000/(f.cost+1), 10_000), 1_000_000)
	found := fixedpoint.Iterate(c.session().ctx, func(x []float64) []float64 { return slices.Clone(f.at(x)) }, start.node.Values, options)
	c.session().poll()
	switch last := writeNumbers(start.shape, found.Point); {
	case found.Status == fixedpoint.Converged:
		return record{{"value", start.with(graph.Const(found.Point))}, {"evaluations", scalar(float64(found.Evaluations))}}
	case found.Status != fixedpoint.Diverged:
		panic(diag.Errorf(c.pos, "the iteration has not converged after %d evaluations, and is now at %s", found.Evaluations, last).
			Hintf("f may have no fixed point that attracts; try another method, or the damped map x -> (x + f(x)) / 2"))
	case f.failure != nil:
		panic(f.failure)
	default:
		panic(diag.Errorf(c.pos, "the iteration diverges: f is not finite at %s", last).Hintf("start nearer to the fixed point"))
	}
}

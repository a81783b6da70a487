package eval

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// interpretedCost is the work of one call of a function that could not be compiled, in arithmetic operations.
const interpretedCost = 20_000

// callable is a user's function of one array and of no unknown, for an algorithm that calls it many times.
type callable struct {
	at   func(x []float64) []float64 // its result lasts until the next call
	cost int
	// function has no captures. It is nil if the user's function is interpreted at each call.
	function *graph.Function
	// failure is the first error of an interpreted call, which gave NaN instead.
	failure *diag.Error
}

// eachPass runs a builtin that works on one pass of a loop at a time.
func eachPass(run func(*invocation) value) func(*invocation) value {
	return func(c *invocation) value {
		return c.inGroups(c.singly(), nil, func(f frame, _ []value) value {
			single := *c
			single.frame, single.given = f, slices.Clone(c.given)
			for i, arg := range c.given {
				if arg != nil {
					lifted := *arg
					lifted.value, single.given[i] = f.lift(arg.value), &lifted
				}
			}
			return run(&single)
		})
	}
}

// traceFunction turns the function that was given as the argument name into a graph, by calling it once on
// leaves that are laid out like arguments. It also returns the traced result, whose node is still part of
// the enclosing graph. The role names that result in errors.
func traceFunction(c *invocation, name, role string, arguments ...*array) (*graph.Function, *array) {
	s, pos := c.session(), c.arg(name).pos
	inputs, args := make([]*graph.Node, len(arguments)), make([]value, len(arguments))
	for i, layout := range arguments {
		inputs[i] = graph.NewLeaf(layout.over.len() * layout.size())
		args[i], s.names[inputs[i]] = layout.with(inputs[i]), "argument of the function"
		defer delete(s.names, inputs[i])
	}
	result := c.asNumbers(pos, c.invoke(pos, c.callback(name), args...), role)
	return graph.NewFunction(inputs, result.node), result
}

// compileFunction compiles f, and reports a failure at the call.
func compileFunction(c *invocation, f *graph.Function) *compile.Function {
	compiled, err := compile.NewFunction(f)
	check(c.pos, err)
	return compiled
}

// newCallable prepares the argument f, a function from arrays like argument to those of a shape. It is compiled,
// unless it needs its argument as a constant: for a range, a query or another integral.
func newCallable(c *invocation, argument *array, shape ops.Shape) *callable {
	pos, function := c.arg("f").pos, c.callback("f")
	role := "the result of the function given to " + c.callee.name
	interpret := func(x []float64) *array {
		return c.constant(pos, c.asNumbers(pos, c.invoke(pos, function, argument.with(graph.Const(x))), role), role)
	}
	checkShape := func(result *array) {
		if !result.shape.Equal(shape) {
			panic(diag.Errorf(pos, "%s must have %s, but it has %s", role, describeShape(shape), describeShape(result.shape)))
		}
	}
	var f *graph.Function
	var traced *array
	if attempt(func() { f, traced = traceFunction(c, "f", role, argument) }) == nil {
		checkShape(traced)
		if len(f.Captures) > 0 { // observed variables count as constants
			f = graph.NewFunction(f.Inputs, graph.Substitute(c.session().data).Node(traced.node))
		}
		if len(f.Captures) > 0 {
			interpret(slices.Repeat([]float64{0.5}, argument.size())) // its error names the unknowns
			panic(diag.Errorf(pos, "%s must depend on its argument and on constants alone", role))
		}
		return compileCallable(c, f)
	}
	interpreted, undefined := &callable{cost: interpretedCost}, slices.Repeat([]float64{math.NaN()}, shape.Size())
	interpreted.at = func(x []float64) []float64 {
		var result *array
		if err := attempt(func() { result = interpret(slices.Clone(x)) }); err != nil {
			interpreted.failure = cmp.Or(interpreted.failure, err)
			return undefined
		}
		checkShape(result)
		return result.node.Values
	}
	return interpreted
}

// compileCallable compiles a function of one input and no captures.
func compileCallable(c *invocation, f *graph.Function) *callable {
	compiled := compileFunction(c, f)
	e := compiled.Evaluator()
	return &callable{function: f, cost: compiled.Cost(), at: func(x []float64) []float64 { return e.Call(x) }}
}

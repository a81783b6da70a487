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

// callable is a user's function of one array, for an algorithm that calls it many times.
type callable struct {
	at   func(x []float64) []float64 // its result lasts until the next call
	cost int
	// input and output are nil if the function is interpreted at each call.
	input, output *graph.Node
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

// callable prepares the function f, from arrays like argument to those of a shape. It is compiled, unless it needs
// its argument as a constant: for a range, a query or another integral.
func (c *invocation) callable(argument *array, shape ops.Shape) *callable {
	s, pos, function := c.session(), c.arg("f").pos, c.callback("f")
	role := "the result of the function given to " + c.callee.name
	call := func(x *graph.Node) *array {
		return c.asNumbers(pos, c.invoke(pos, function, argument.with(x)), role)
	}
	checkShape := func(result *array) {
		if !result.shape.Equal(shape) {
			panic(diag.Errorf(pos, "%s must have %s, but it has %s", role, describeShape(shape), describeShape(result.shape)))
		}
	}
	leaf := graph.NewLeaf(argument.size())
	s.names[leaf] = "argument of the function"
	defer delete(s.names, leaf)
	var traced *array
	if attempt(func() { traced = call(leaf) }) == nil {
		checkShape(traced)
		if s.search(traced.node, func(n *graph.Node) bool { return n != leaf && isUnknown(n) || isUnbound(n) }) {
			c.constant(pos, call(graph.Const(slices.Repeat([]float64{0.5}, leaf.Size))), role)
			panic(diag.Errorf(pos, "%s must depend on its argument and on constants alone", role))
		}
		compiled := &callable{input: leaf, output: graph.Substitute(s.data).Node(traced.node)}
		compiled.at, compiled.cost = compiled.evaluator(c, compiled.output)
		return compiled
	}
	interpreted, undefined := &callable{cost: interpretedCost}, slices.Repeat([]float64{math.NaN()}, shape.Size())
	interpreted.at = func(x []float64) []float64 {
		var result *array
		if err := attempt(func() { result = c.constant(pos, call(graph.Const(slices.Clone(x))), role) }); err != nil {
			interpreted.failure = cmp.Or(interpreted.failure, err)
			return undefined
		}
		checkShape(result)
		return result.node.Values
	}
	return interpreted
}

// evaluator compiles a node of the function's graph.
func (f *callable) evaluator(c *invocation, node *graph.Node) (at func([]float64) []float64, cost int) {
	program, err := compile.New(compile.Spec{Inputs: []*graph.Node{f.input}, Outputs: []*graph.Node{node}})
	check(c.pos, err)
	m := program.Machine()
	m.Prepare()
	return func(x []float64) []float64 {
		copy(m.Input(0), x)
		m.Rerun()
		return m.Output(0)
	}, program.Cost()
}

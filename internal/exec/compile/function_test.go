package compile

import (
	"math"
	"slices"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

func mustCompile(t *testing.T, f *graph.Function) *Function {
	t.Helper()
	compiled, err := NewFunction(f)
	if err != nil {
		t.Fatal(err)
	}
	return compiled
}

func mustEval(t *testing.T, n *graph.Node, leaves map[*graph.Node][]float64) []float64 {
	t.Helper()
	values, err := Eval(n, leaves)
	if err != nil {
		t.Fatal(err)
	}
	return values
}

// checkFunction closes body over its other leaves, and calls one Evaluator at several points. Its values must be
// those of the open graph, its products must match central differences, and it must allocate nothing.
func checkFunction(t *testing.T, g generator, inputs []*graph.Node, body *graph.Node) {
	t.Helper()
	f := graph.NewFunction(inputs, body)
	e := mustCompile(t, f).Evaluator()
	for range 3 {
		leaves := map[*graph.Node][]float64{}
		for _, leaf := range graph.Leaves(append(slices.Clone(inputs), body)...) {
			leaves[leaf] = g.normals(leaf.Size)
		}
		var args [][]float64
		for _, n := range slices.Concat(inputs, f.Captures) {
			args = append(args, slices.Clone(mustEval(t, n, leaves)))
		}
		x, captures := args[:len(inputs)], args[len(inputs):]
		call := func() []float64 { setCaptures(e, captures); return e.Call(x...) }
		want := mustEval(t, body, leaves)
		for _, got := range [][]float64{slices.Clone(call()), e.Record(x...)} {
			if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= 1e-10*(1+math.Abs(b)) }) {
				t.Fatalf("value %v, want %v", got, want)
			}
		}
		// Both products come from the one Record.
		cotangents := [][]float64{g.normals(body.Size), g.normals(body.Size)}
		products := [][]float64{slices.Concat(e.VJP(cotangents[0])...), slices.Concat(e.VJP(cotangents[1])...)}
		for k, cotangent := range cotangents {
			checkDifferences(t, args, products[k], func() float64 { return vec.Dot(call(), cotangent) })
		}
		if n := testing.AllocsPerRun(2, func() { call(); e.Record(x...); e.VJP(cotangents[0]) }); n > 0 {
			t.Fatalf("a call makes %v allocations", n)
		}
	}
}

// checkDifferences compares a gradient by all the elements of args with central differences of value, which reads args.
func checkDifferences(t *testing.T, args [][]float64, gradient []float64, value func() float64) {
	t.Helper()
	const h = 1e-6
	for i, arg := range args {
		for j := 0; j < len(arg); j += 1 + len(arg)/16 {
			at := arg[j]
			arg[j] = at + h
			above := value()
			arg[j] = at - h
			slope := (above - value()) / (2 * h)
			arg[j] = at
			if !(math.Abs(gradient[j]-slope) <= 1e-6*(1+math.Abs(slope)+math.Abs(above))) {
				t.Fatalf("the product by element %d of argument %d is %v, want %v", j, i, gradient[j], slope)
			}
		}
		gradient = gradient[len(arg):]
	}
}

func TestGeneratedFunctions(t *testing.T) {
	for seed := range 300 {
		time, state, unknown := graph.NewLeaf(1), graph.NewLeaf(2), graph.NewLeaf(generatedDim-3)
		g := generator{rng.Key(seed).Stream(), graph.Concat(time, state, unknown)}
		size := 1 + g.r.IntN(6)
		if seed%20 == 0 {
			size += longAdjoint // so that adjoints share buffers
		}
		checkFunction(t, g, []*graph.Node{time, state}, g.expression(size, 4).node)
	}
}

func TestFunctionsOfEachForm(t *testing.T) {
	x, a, b := graph.NewLeaf(3), graph.NewLeaf(1), graph.NewLeaf(3)
	damped := func(first, rate *graph.Node) *graph.Node {
		return recurrence(3, first, func(earlier *graph.Node) *graph.Node {
			return graph.Add(graph.Mul(rate, graph.Map(ops.Tanh, earlier)), first)
		})
	}
	for name, body := range map[string]*graph.Node{
		"the input":              x,
		"a slice of the input":   graph.Slice(x, 1, 2),
		"a capture":              graph.Map(ops.Exp, b),
		"a constant":             graph.Const([]float64{1, 2}),
		"a recurrence":           damped(graph.Sum(x), graph.Map(ops.Exp, a)),
		"a captured recurrence":  graph.Mul(x, damped(graph.Sum(b), a)),
		"a constant recurrence":  graph.Mul(x, damped(graph.Scalar(1), graph.Scalar(0.5))),
		"a total of log density": graph.Mul(b, graph.Total(dist.Normal, nil, []*graph.Node{x, b, graph.Map(ops.Exp, a)})),
	} {
		t.Run(name, func(t *testing.T) { checkFunction(t, generator{r: rng.Key(1).Stream()}, []*graph.Node{x}, body) })
	}
}

func TestCapturesAreTheLargestOuterExpressions(t *testing.T) {
	x, unfinished := graph.NewLeaf(1), graph.NewRef(4)
	rate, earlier := graph.Map(ops.Exp, graph.Slice(graph.NewLeaf(100), 7, 1)), graph.Slice(unfinished, 2, 1)
	f := graph.NewFunction([]*graph.Node{x}, graph.Add(graph.Mul(rate, graph.Sub(graph.Mul(x, graph.Scalar(2)), rate)), earlier))
	if !slices.Equal(f.Captures, []*graph.Node{rate, earlier}) {
		t.Fatalf("the %d captures are not the rate and the element of the recurrence", len(f.Captures))
	}
	e := mustCompile(t, f).Evaluator()
	setCaptures(e, [][]float64{{3}, {10}})
	if got := e.Call([]float64{5})[0]; got != 3*(5*2-3)+10 {
		t.Errorf("value %v, want 31", got)
	}
}

// A solver passes its inputs one by one, which must not put them on the heap.
func TestListedInputsDoNotAllocate(t *testing.T) {
	time, state := graph.NewLeaf(1), graph.NewLeaf(2)
	e := mustCompile(t, graph.NewFunction([]*graph.Node{time, state}, graph.Mul(time, state))).Evaluator()
	if n := testing.AllocsPerRun(2, func() {
		e.Call([]float64{1}, []float64{2, 3})
		e.Record([]float64{1}, []float64{2, 3})
		e.VJP([]float64{1, 0})
	}); n > 0 {
		t.Errorf("a call makes %v allocations", n)
	}
}

func TestVJPRefusesAStaleRecord(t *testing.T) {
	x := graph.NewLeaf(1)
	e := mustCompile(t, graph.NewFunction([]*graph.Node{x}, graph.Map(ops.Exp, x))).Evaluator()
	e.Record([]float64{1})
	e.Call([]float64{2})
	defer func() {
		if recover() == nil {
			t.Error("VJP ran after a Call")
		}
	}()
	e.VJP([]float64{1})
}

func TestScalarizedFunctionsShareTheirCaptures(t *testing.T) {
	x, u, rates := graph.NewLeaf(3), graph.NewLeaf(3), graph.NewLeaf(3)
	weights := graph.Const([]float64{1, 2, 4})
	scalars, _, err := graph.Scalarize([]*graph.Function{
		graph.NewFunction([]*graph.Node{x}, graph.Mul(x, rates)),
		graph.NewFunction([]*graph.Node{u}, graph.Sub(graph.Mul(u, weights), rates)),
	})
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range [][]float64{{15, 3, 5, 0}, {7, 2, -1, 5}} { // the value, and then the partials
		if !slices.Equal(scalars[i].Captures, []*graph.Node{rates, weights}) {
			t.Fatalf("function %d does not capture the rates and the weights, once each", i)
		}
		op, args, got := mustCompile(t, scalars[i]).Elementwise("f"), []float64{5, 3, 2}, make([]float64, 4)
		got[0] = op.Value(args)
		if op.Partials(args, got[0], math.MaxUint64, got[1:]); !slices.Equal(got, want) {
			t.Errorf("function %d gives %v, want %v", i, got, want)
		}
	}
}

// setCaptures fills the trailing inputs, which later calls keep.
func setCaptures(e *Evaluator, values [][]float64) {
	for i, buffer := range e.machine.inputs[len(e.machine.inputs)-len(values):] {
		copy(buffer, values[i])
	}
}

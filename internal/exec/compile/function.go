package compile

import (
	"slices"
	"sync"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// Function is a compiled graph.Function. Any number of goroutines may share it, each with its own Evaluator.
type Function struct {
	program *Program  // its inputs are those of the function, and then the captures
	pool    sync.Pool // of Evaluators, for Draw and Elementwise
}

// NewFunction compiles f. Its only error is a *CycleError.
func NewFunction(f *graph.Function) (*Function, error) {
	program, err := New(Spec{Inputs: slices.Concat(f.Inputs, f.Params), Outputs: []*graph.Node{f.Body}})
	if err != nil {
		return nil, err
	}
	compiled := &Function{program: program}
	compiled.pool.New = func() any { return compiled.Evaluator() }
	return compiled, nil
}

// Cost is a rough count of the arithmetic in one call.
func (f *Function) Cost() int { return f.program.Cost() }

// Evaluator is one worker's buffers for a Function without Draw nodes. Only its first Record allocates.
// The slices that it returns are its own: they may not be changed, and later calls overwrite them.
type Evaluator struct {
	machine  *Machine
	recorded bool
}

// Evaluator makes a worker's evaluator.
func (f *Function) Evaluator() *Evaluator {
	m := f.program.Machine()
	m.Prepare()
	return &Evaluator{machine: m}
}

func (e *Evaluator) load(inputs [][]float64) {
	for i, values := range inputs {
		copy(e.machine.inputs[i], values)
	}
	e.recorded = false
}

// Call returns the value of the function at its inputs and then its captures. Those left out keep their values.
func (e *Evaluator) Call(inputs ...[]float64) []float64 {
	e.load(inputs)
	e.machine.Rerun()
	return e.machine.outputs[0]
}

// Record is Call, and also prepares for any number of VJPs at these inputs, such as one for each row of a Jacobian.
func (e *Evaluator) Record(inputs ...[]float64) []float64 {
	e.load(inputs)
	e.machine.record()
	e.recorded = true
	return e.machine.outputs[0]
}

// VJP is the vector-Jacobian product: the gradient of the value's dot product with cotangent, by each input and
// then by each capture. It must follow Record, with no Call in between.
func (e *Evaluator) VJP(cotangent []float64) [][]float64 {
	if !e.recorded {
		panic("compile: VJP without Record")
	}
	e.machine.pullBack(cotangent)
	return e.machine.slopes
}

// borrow takes an Evaluator from the pool, and sets its inputs and then its captures, all scalars.
func (f *Function) borrow(args []float64) *Evaluator {
	e := f.pool.Get().(*Evaluator)
	for i, buffer := range e.machine.inputs {
		buffer[0] = args[i]
	}
	return e
}

// Draw evaluates a function of scalars at its inputs and then its captures, with r as the stream of its Draw nodes.
func (f *Function) Draw(r *rng.Stream, args []float64) float64 {
	e := f.borrow(args)
	defer f.pool.Put(e)
	e.machine.Use(r)
	e.machine.Run()
	return e.machine.outputs[0][0]
}

// Elementwise returns a function of scalars as an operation on its inputs and then its captures.
func (f *Function) Elementwise(name string) *ops.Elementwise {
	return &ops.Elementwise{
		Name: name, Arity: len(f.program.inputs),
		Value: func(args []float64) float64 {
			e := f.borrow(args)
			defer f.pool.Put(e)
			return e.Call()[0]
		},
		Partials: func(args []float64, _ float64, _ uint64, d []float64) {
			e := f.borrow(args)
			defer f.pool.Put(e)
			e.Record()
			for i, slope := range e.VJP(one) {
				d[i] = slope[0]
			}
		},
	}
}

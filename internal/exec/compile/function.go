package compile

import (
	"sync"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// Function is a scalar graph of scalar leaves, which any number of goroutines may evaluate at once.
type Function struct {
	arity    int
	machines sync.Pool
}

// NewFunction compiles output as a function of the inputs.
func NewFunction(output *graph.Node, inputs []*graph.Node) (*Function, error) {
	program, err := New(Spec{Inputs: inputs, Outputs: []*graph.Node{output}})
	if err != nil {
		return nil, err
	}
	f := &Function{arity: len(inputs)}
	f.machines.New = func() any { return program.Machine() }
	return f, nil
}

func (f *Function) load(args []float64) *Machine {
	m := f.machines.Get().(*Machine)
	for i := range f.arity {
		m.Input(i)[0] = args[i]
	}
	return m
}

// Draw evaluates the function, with r as the stream of any Draw nodes.
func (f *Function) Draw(r *rng.Stream, args []float64) float64 {
	m := f.load(args)
	defer f.machines.Put(m)
	if r != nil {
		m.Use(r)
	}
	m.Run()
	return m.Output(0)[0]
}

// Elementwise is the operation that evaluates a function without Draw nodes.
func (f *Function) Elementwise(name string) *ops.Elementwise {
	return &ops.Elementwise{
		Name: name, Arity: f.arity,
		Value: func(args []float64) float64 { return f.Draw(nil, args) },
		Partials: func(args []float64, _ float64, _ uint64, d []float64) {
			m := f.load(args)
			defer f.machines.Put(m)
			m.Prepare()
			m.Gradient()
			for i := range f.arity {
				d[i] = m.Slope(i)[0]
			}
		},
	}
}

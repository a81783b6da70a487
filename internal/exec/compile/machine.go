package compile

import (
	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// Machine is one worker's buffers and closures for a Program.
type Machine struct {
	program         *Program
	values          map[*graph.Node][]float64
	inputs, outputs [][]float64
	fixed, varying  []func()
	sources         []*source

	// These are made on the first call of Gradient, since many machines never need them.
	adjoints            map[*graph.Node][]float64
	adjointArena        []float64
	slopes              [][]float64
	seed                []float64
	recording, backward []func()
}

// source is where one Draw node gets its random numbers.
type source struct {
	name   int
	own    *rng.Stream
	stream *rng.Stream
}

// Machine makes a worker's evaluator.
func (p *Program) Machine() *Machine {
	m := &Machine{program: p}
	m.values, _ = allocate(p.nodes, func(*graph.Node) bool { return true })
	for _, input := range p.inputs {
		m.inputs = append(m.inputs, m.value(input))
	}
	for _, output := range p.outputs {
		m.outputs = append(m.outputs, m.value(output))
	}
	for _, s := range p.stages {
		if forward := s.bind(m).forward; s.varies {
			m.varying = append(m.varying, forward)
		} else {
			m.fixed = append(m.fixed, forward)
		}
	}
	return m
}

func allocate(nodes []*graph.Node, wanted func(*graph.Node) bool) (map[*graph.Node][]float64, []float64) {
	const cacheLine = 8 // of padding, so that two workers never write to one line
	size := 0
	for _, n := range nodes {
		if wanted(n) {
			size += n.Size
		}
	}
	arena := vec.Make(size + 2*cacheLine)[cacheLine : cacheLine+size]
	buffers, start := make(map[*graph.Node][]float64, len(nodes)), 0
	for _, n := range nodes {
		if wanted(n) {
			buffers[n] = arena[start : start+n.Size : start+n.Size]
			start += n.Size
		}
	}
	return buffers, arena
}

// Input is the buffer of the i-th input, which the caller fills.
func (m *Machine) Input(i int) []float64 { return m.inputs[i] }

// Output is the buffer of the i-th output. The caller may not change it.
func (m *Machine) Output(i int) []float64 { return m.outputs[i] }

// Run works out the outputs from the inputs.
func (m *Machine) Run() {
	m.Prepare()
	m.Rerun()
}

// RunAt copies in the leading inputs, runs, and returns the first Output.
func (m *Machine) RunAt(inputs ...[]float64) []float64 {
	for i, values := range inputs {
		copy(m.inputs[i], values)
	}
	m.Run()
	return m.outputs[0]
}

// Prepare works out whatever does not depend on the varying inputs.
func (m *Machine) Prepare() {
	for _, forward := range m.fixed {
		forward()
	}
}

// Rerun is Run, given that only the varying inputs have changed since the last Run or Prepare.
func (m *Machine) Rerun() {
	for _, forward := range m.varying {
		forward()
	}
}

// Gradient is Rerun, and also finds the gradient of the first output, a scalar, which it returns.
func (m *Machine) Gradient() float64 {
	m.record()
	m.pullBack(one)
	return m.outputs[0][0]
}

// record is Rerun, and also keeps what pullBack needs.
func (m *Machine) record() {
	if m.adjoints == nil {
		m.bindBackward()
	}
	for _, forward := range m.recording {
		forward()
	}
}

// pullBack sets the slopes to the gradient of the first output's dot product with cotangent.
func (m *Machine) pullBack(cotangent []float64) {
	clear(m.adjointArena)
	copy(m.seed, cotangent)
	for i := len(m.backward) - 1; i >= 0; i-- {
		m.backward[i]()
	}
}

// Slope is the gradient by the i-th input, a varying one, after Gradient.
func (m *Machine) Slope(i int) []float64 { return m.slopes[i] }

func (m *Machine) bindBackward() {
	p := m.program
	var fresh [][][]float64
	m.adjoints, m.adjointArena, fresh = p.allocateAdjoints()
	for _, input := range p.inputs {
		m.slopes = append(m.slopes, m.adjoint(input))
	}
	m.seed = m.adjoint(p.outputs[0])
	for i, s := range p.stages {
		if !s.varies {
			continue
		}
		bound := s.bind(m)
		if bound.recording == nil {
			bound.recording = bound.forward
		}
		m.recording = append(m.recording, bound.recording)
		if bound.backward != nil {
			m.backward = append(m.backward, bound.backward)
		}
		for _, buffer := range fresh[i] {
			m.backward = append(m.backward, func() { clear(buffer) }) // the steps run last first
		}
	}
}

// value is the buffer that holds a node's values.
func (m *Machine) value(n *graph.Node) []float64 {
	if n.IsConst() {
		return n.Values
	}
	return window(m.values, n)
}

// adjoint is the buffer of the gradient by a node, or nil if none is wanted.
func (m *Machine) adjoint(n *graph.Node) []float64 {
	if m.adjoints == nil || !m.program.varies[n] {
		return nil
	}
	return window(m.adjoints, n)
}

func window(buffers map[*graph.Node][]float64, n *graph.Node) []float64 {
	if buffer, ok := buffers[n]; ok {
		return buffer
	}
	whole := n.Args[0].Values
	if !n.Args[0].IsConst() {
		whole = window(buffers, n.Args[0])
	}
	if n.Kind == graph.KindRef {
		return whole
	}
	return whole[n.Index[0]:][:n.Size:n.Size]
}

func (m *Machine) arguments(n *graph.Node) (values, adjoints [][]float64) {
	values, adjoints = make([][]float64, len(n.Args)), make([][]float64, len(n.Args))
	for i, a := range n.Args {
		values[i], adjoints[i] = m.value(a), m.adjoint(a)
	}
	return values, adjoints
}

func (m *Machine) newSource(sampler *graph.Sampler) *source {
	key := rng.Key(0).Named(sampler.Name)
	s := &source{name: int(key), own: key.Stream()}
	s.stream, m.sources = s.own, append(m.sources, s)
	return s
}

// Seed restarts the stream of each Draw node from key and the node's name,
// so that a node takes the same values in every program that holds it.
func (m *Machine) Seed(key rng.Key) {
	for _, s := range m.sources {
		s.stream = s.own
		s.own.Reset(key.Split(s.name))
	}
}

// Mirror switches the streams that Seed restarts to their antithetic twins.
func (m *Machine) Mirror() {
	for _, s := range m.sources {
		s.own.Mirror()
	}
}

// Use makes every Draw node draw from r.
func (m *Machine) Use(r *rng.Stream) {
	for _, s := range m.sources {
		s.stream = r
	}
}

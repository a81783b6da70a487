package compile

import (
	"math"

	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// scan is a recurrence as straight-line code over scalar registers, each written once. Only the work
// that is on the cycle is here: whatever feeds it, or reads it, still runs over whole arrays.
type scan struct {
	registers int
	code      []instruction
	operands  []int32       // the registers that calls read
	callees   []*graph.Node // the nodes that calls evaluate one element or item of
	imports   []scanImport
	results   []scanResult
}

type opcode int32

const (
	add opcode = iota
	subtract
	multiply
	call // a is the callee, and b is where its operands start
)

type instruction struct {
	code      opcode
	out, a, b int32
}

type scanImport struct {
	node  *graph.Node
	start int
}

type scanResult struct {
	node      *graph.Node
	registers []int32
}

// callee evaluates one element or item of a node, from the registers in operands to those from out on.
type callee struct {
	forward, backward func(out int32, operands []int32)
}

func (s *scan) bind(m *Machine) step {
	values := make([]float64, s.registers)
	var adjoints []float64
	if m.adjoints != nil {
		adjoints = make([]float64, s.registers)
	}
	callees := make([]callee, len(s.callees))
	for i, n := range s.callees {
		callees[i] = bindCallee(m, n, values, adjoints)
	}
	var inputs, inputGrads, outputs, outputAdjoints [][]float64
	for _, from := range s.imports {
		inputs, inputGrads = append(inputs, m.value(from.node)), append(inputGrads, m.adjoint(from.node))
	}
	for _, result := range s.results {
		outputs, outputAdjoints = append(outputs, m.value(result.node)), append(outputAdjoints, m.adjoint(result.node))
	}
	return step{
		forward: func() {
			for i, from := range s.imports {
				copy(values[from.start:], inputs[i])
			}
			s.forward(values, callees)
			for i, result := range s.results {
				vec.Gather(outputs[i], values, result.registers)
			}
		},
		backward: func() {
			clear(adjoints)
			for i, result := range s.results {
				vec.ScatterAdd(adjoints, outputAdjoints[i], result.registers)
			}
			s.backward(values, adjoints, callees)
			for i, from := range s.imports {
				if grad := inputGrads[i]; grad != nil {
					vec.Accumulate(grad, adjoints[from.start:][:len(grad)])
				}
			}
		},
	}
}

func (s *scan) forward(v []float64, callees []callee) {
	for _, in := range s.code {
		switch in.code {
		case add:
			v[in.out] = v[in.a] + v[in.b]
		case subtract:
			v[in.out] = v[in.a] - v[in.b]
		case multiply:
			v[in.out] = v[in.a] * v[in.b]
		case call:
			callees[in.a].forward(in.out, s.operands[in.b:])
		}
	}
}

func (s *scan) backward(v, d []float64, callees []callee) {
	for i := len(s.code) - 1; i >= 0; i-- {
		in := s.code[i]
		switch adjoint := d[in.out]; {
		case in.code == call:
			callees[in.a].backward(in.out, s.operands[in.b:])
		case adjoint == 0:
		case in.code == multiply:
			d[in.a] += adjoint * v[in.b]
			d[in.b] += adjoint * v[in.a]
		case in.code == add:
			d[in.a] += adjoint
			d[in.b] += adjoint
		default:
			d[in.a] += adjoint
			d[in.b] -= adjoint
		}
	}
}

func bindCallee(m *Machine, n *graph.Node, values, adjoints []float64) callee {
	switch n.Kind {
	case graph.KindMap:
		return mapCallee(m, n, values, adjoints)
	case graph.KindPick:
		return pickCallee(n, values, adjoints)
	default:
		return itemCallee(m, n, values, adjoints)
	}
}

func mapCallee(m *Machine, n *graph.Node, values, adjoints []float64) callee {
	point, partials := make([]float64, len(n.Args)), make([]float64, len(n.Args))
	var wanted uint64
	for i, a := range n.Args {
		if m.program.varies[a] {
			wanted |= 1 << i
		}
	}
	load := func(operands []int32) {
		for i := range point {
			point[i] = values[operands[i]]
		}
	}
	return callee{
		forward: func(out int32, operands []int32) {
			load(operands)
			values[out] = n.Op.Value(point)
		},
		backward: func(out int32, operands []int32) {
			if adjoints[out] == 0 || n.Op.Partials == nil {
				return
			}
			load(operands)
			n.Op.Partials(point, values[out], wanted, partials)
			for i, partial := range partials {
				if wanted>>i&1 == 1 {
					adjoints[operands[i]] += adjoints[out] * partial
				}
			}
		},
	}
}

// pickCallee reads the choice and then the candidates.
func pickCallee(n *graph.Node, values, adjoints []float64) callee {
	return callee{
		forward: func(out int32, operands []int32) {
			values[out] = math.NaN()
			if choice := values[operands[0]]; n.Picked(0, choice) >= 0 {
				values[out] = values[operands[int(choice)]]
			}
		},
		backward: func(out int32, operands []int32) {
			if choice := values[operands[0]]; n.Picked(0, choice) >= 0 {
				adjoints[operands[int(choice)]] += adjoints[out]
			}
		},
	}
}

// itemCallee runs one item of an Apply or a Draw.
func itemCallee(m *Machine, n *graph.Node, values, adjoints []float64) callee {
	width, sizes, size := n.Size/n.Batch, itemSizes(n), 0
	for _, s := range sizes {
		size += s
	}
	flat, flatGrads := make([]float64, size), make([]float64, size)
	args, grads := make([][]float64, len(sizes)), make([][]float64, len(sizes))
	for i, start := 0, 0; i < len(sizes); i, start = i+1, start+sizes[i] {
		if args[i] = flat[start:][:sizes[i]]; m.program.varies[n.Args[i]] {
			grads[i] = flatGrads[start:][:sizes[i]]
		}
	}
	var run func(out []float64)
	bound := callee{
		forward: func(out int32, operands []int32) {
			vec.Gather(flat, values, operands[:size])
			run(values[out:][:width])
		},
		backward: func(int32, []int32) {},
	}
	switch {
	case n.Kind == graph.KindApply:
		kernel := n.Array.New(n.Shapes)
		run = func(out []float64) { kernel.Forward(out, args) }
		bound.backward = func(out int32, operands []int32) {
			vec.Gather(flat, values, operands[:size])
			clear(flatGrads)
			kernel.Backward(grads, adjoints[out:][:width], values[out:][:width], args)
			vec.ScatterAdd(adjoints, flatGrads, operands[:size])
		}
	case n.Sampler.Scalar != nil:
		from := m.newSource(n.Sampler)
		run = func(out []float64) { out[0] = n.Sampler.Scalar(from.stream, flat) }
	default:
		from, draw := m.newSource(n.Sampler), n.Sampler.New()
		run = func(out []float64) { draw(from.stream, out, args) }
	}
	return bound
}

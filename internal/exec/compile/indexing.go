package compile

import (
	"math"

	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

func bindGather(m *Machine, n *graph.Node) step {
	out, adjoint := m.value(n), m.adjoint(n)
	source, grad := m.value(n.Args[0]), m.adjoint(n.Args[0])
	if len(source) == 1 {
		return step{forward: func() { vec.Fill(out, source[0]) }, backward: func() { grad[0] += vec.Sum(adjoint) }}
	}
	x := newIndexing(n.Index)
	return step{forward: func() { x.gather(out, source) }, backward: func() { x.scatterAdd(grad, adjoint, one) }}
}

func bindConcat(m *Machine, n *graph.Node) step {
	type part struct{ to, from, adjoint, grad []float64 }
	out, adjoint := m.value(n), m.adjoint(n)
	var changing, wanted []part
	for i, a := range n.Args {
		p := part{to: out[n.Index[i]:][:a.Size], from: m.value(a), grad: m.adjoint(a)}
		if a.IsConst() {
			copy(p.to, p.from)
			continue
		}
		if changing = append(changing, p); p.grad != nil {
			p.adjoint = adjoint[n.Index[i]:][:a.Size]
			wanted = append(wanted, p)
		}
	}
	return step{
		forward: func() {
			for i := range changing {
				if p := &changing[i]; len(p.to) == 1 {
					p.to[0] = p.from[0]
				} else {
					copy(p.to, p.from)
				}
			}
		},
		backward: func() {
			for i := range wanted {
				if p := &wanted[i]; len(p.grad) == 1 {
					p.grad[0] += p.adjoint[0]
				} else {
					vec.Accumulate(p.grad, p.adjoint)
				}
			}
		},
	}
}

func bindPick(m *Machine, n *graph.Node) step {
	out, adjoint := m.value(n), m.adjoint(n)
	source, grad, choice := m.value(n.Args[0]), m.adjoint(n.Args[0]), m.value(n.Args[1])
	bound := step{forward: func() {
		for i := range out {
			if at := n.Picked(i, graph.At(choice, i)); at >= 0 {
				out[i] = source[at]
			} else {
				out[i] = math.NaN()
			}
		}
	}}
	if grad != nil {
		bound.backward = func() {
			for i := range out {
				if at := n.Picked(i, graph.At(choice, i)); at >= 0 {
					grad[at] += adjoint[i]
				}
			}
		}
	}
	return bound
}

func bindSumRows(m *Machine, n *graph.Node) step {
	const narrow = 8 // rows up to this width are not worth a vector call
	out, adjoint := m.value(n), m.adjoint(n)
	source, grad := m.value(n.Args[0]), m.adjoint(n.Args[0])
	width := len(source) / len(out)
	if width > narrow {
		return step{
			forward: func() {
				for i := range out {
					out[i] = vec.Sum(source[i*width:][:width])
				}
			},
			backward: func() {
				for i, a := range adjoint {
					row := grad[i*width:][:width]
					vec.AddScalar(row, row, a)
				}
			},
		}
	}
	return step{
		forward: func() {
			for i := range out {
				sum := 0.0
				for _, v := range source[i*width:][:width] {
					sum += v
				}
				out[i] = sum
			}
		},
		backward: func() {
			for i, a := range adjoint {
				row := grad[i*width:][:width]
				for j := range row {
					row[j] += a
				}
			}
		},
	}
}

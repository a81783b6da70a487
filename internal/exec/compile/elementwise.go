package compile

import (
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

func bindMap(m *Machine, n *graph.Node) step {
	out, adjoint := m.value(n), m.adjoint(n)
	args, grads := m.arguments(n)
	if n.Size == 1 {
		return bindScalar(n.Op, out, adjoint, args, grads)
	}
	kernel := n.Op.Kernel()
	bound := step{forward: func() { kernel.Forward(out, args) }}
	if n.Op.Partials != nil {
		bound.backward = func() { kernel.Backward(grads, adjoint, out, args) }
	}
	return bound
}

// bindScalar spares small models the overhead of the vector forms.
func bindScalar(op *ops.Elementwise, out, adjoint []float64, args, grads [][]float64) step {
	sink := make([]float64, 1) // takes the gradients that are not wanted
	cell := func(buffer []float64) *float64 {
		if buffer == nil {
			return &sink[0]
		}
		return &buffer[0]
	}
	last := len(args) - 1
	z, dz, x, dx, y, dy := &out[0], cell(adjoint), &args[0][0], cell(grads[0]), &args[last][0], cell(grads[last])
	switch op {
	case ops.Add:
		return step{forward: func() { *z = *x + *y }, backward: func() { *dx += *dz; *dy += *dz }}
	case ops.Sub:
		return step{forward: func() { *z = *x - *y }, backward: func() { *dx += *dz; *dy -= *dz }}
	case ops.Mul:
		return step{forward: func() { *z = *x * *y }, backward: func() {
			if *dz != 0 {
				*dx += *dz * *y
				*dy += *dz * *x
			}
		}}
	}
	point, partials := make([]float64, len(args)), make([]float64, len(args))
	wanted := ops.WantedBits(grads)
	bound := step{forward: func() {
		for i, arg := range args {
			point[i] = arg[0]
		}
		*z = op.Value(point)
	}}
	if op.Partials != nil {
		bound.backward = func() {
			if *dz == 0 {
				return
			}
			op.Partials(point, *z, wanted, partials)
			for i, grad := range grads {
				if grad != nil && partials[i] != 0 {
					grad[0] += *dz * partials[i]
				}
			}
		}
	}
	return bound
}

package compile

import "github.com/mcl-lang/mcl/internal/ir/graph"

// items points views at the parts of whole that item b of a batch sees.
func items(views, whole [][]float64, sizes []int, b int) {
	for i, values := range whole {
		if values != nil {
			views[i] = graph.Item(values, sizes[i], b)
		}
	}
}

func itemSizes(n *graph.Node) []int {
	sizes := make([]int, len(n.Args))
	for i := range sizes {
		sizes[i] = n.Shapes[i].Size()
	}
	return sizes
}

func bindApply(m *Machine, n *graph.Node) step {
	out, adjoint := m.value(n), m.adjoint(n)
	args, grads := m.arguments(n)
	kernel := n.Array.New(n.Shapes)
	if n.Batch == 1 {
		return step{forward: func() { kernel.Forward(out, args) }, backward: func() { kernel.Backward(grads, adjoint, out, args) }}
	}
	width, sizes := n.Size/n.Batch, itemSizes(n)
	argViews, gradViews := make([][]float64, len(args)), make([][]float64, len(args))
	return step{
		forward: func() {
			for b := range n.Batch {
				items(argViews, args, sizes, b)
				kernel.Forward(out[b*width:][:width], argViews)
			}
		},
		backward: func() {
			for b := range n.Batch {
				items(argViews, args, sizes, b)
				items(gradViews, grads, sizes, b)
				kernel.Backward(gradViews, adjoint[b*width:][:width], out[b*width:][:width], argViews)
			}
		},
	}
}

func bindDraw(m *Machine, n *graph.Node) step {
	out := m.value(n)
	args, _ := m.arguments(n)
	from := m.newSource(n.Sampler)
	if draw := n.Sampler.Scalar; draw != nil {
		point := make([]float64, len(args))
		return step{forward: func() {
			for i := range out {
				for j, arg := range args {
					point[j] = graph.At(arg, i)
				}
				out[i] = draw(from.stream, point)
			}
		}}
	}
	draw, views := n.Sampler.New(), make([][]float64, len(args))
	width, sizes := n.Size/n.Batch, itemSizes(n)
	return step{forward: func() {
		for b := range n.Batch {
			items(views, args, sizes, b)
			draw(from.stream, out[b*width:][:width], views)
		}
	}}
}

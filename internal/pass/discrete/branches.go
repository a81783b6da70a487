package discrete

import (
	"math"

	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// Choice is some of the summed unknowns, which have so many joint states.
type Choice struct {
	States int
	// Given is the log of the part of the sum in which they have one of those states.
	Given func(state int) *graph.Node
}

// Choices lists ways to split a node that is the log of a sum over discrete unknowns. It is nil for any other node.
// Up to few labels that meet no other are each a choice, and more of them are one, in which all are alike.
// A chain of over few labels gives none.
func Choices(n *graph.Node, few int) (choices []Choice) {
	if n.Kind != graph.KindApply || n.Array.Name != sumName || n.Batch != 1 {
		return nil
	}
	kernel, ok := n.Array.New(n.Shapes).(sumKernel)
	if !ok {
		return nil
	}
	// State s has the width cells from offset + s*stride.
	add := func(states, offset, stride, width int) {
		choices = append(choices, Choice{states, func(state int) *graph.Node {
			mask := make([]float64, n.Args[0].Size)
			for other := range states {
				if other != state {
					vec.Fill(mask[offset+other*stride:][:width], math.Inf(-1))
				}
			}
			return n.With([]*graph.Node{graph.Add(n.Args[0], graph.Const(mask))})
		}})
	}
	for _, b := range kernel.batches {
		count := len(b.components)
		add(b.states, b.offset, count, count)
		for i := 0; count <= few && i < count; i++ {
			add(b.states, b.offset+i, count, 1)
		}
	}
	seen := map[int32]bool{}
	for _, c := range kernel.joined {
		for _, f := range c.factors {
			if c.size <= few && !seen[f.offset] {
				seen[f.offset] = true
				add(f.size, int(f.offset), 1, 1)
			}
		}
	}
	return choices
}

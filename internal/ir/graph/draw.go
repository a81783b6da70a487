package graph

import (
	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// Sampler makes one random item from its arguments.
type Sampler struct {
	// Name selects the node's random stream, so that it takes the same values in every program that holds it.
	Name string
	// Family is set if the items are draws from a scalar family, with the arguments as its parameters.
	Family *dist.Family
	// Joint is set instead if they are draws from a joint family.
	Joint *dist.Family
	// Scalar is set if the item and every argument are scalars. Else New prepares one worker's sampler.
	Scalar func(r *rng.Stream, args []float64) float64
	New    func() func(r *rng.Stream, out []float64, args [][]float64)
}

// Random is a batch of random items, size elements in all. Arguments are laid out as for Apply.
// It is drawn afresh in each evaluation, and has no gradient.
func Random(sampler *Sampler, size int, shapes []ops.Shape, batch int, args ...*Node) *Node {
	if size == 0 {
		return Const(nil)
	}
	return &Node{Kind: KindDraw, Size: size, Sampler: sampler, Shapes: shapes, Batch: batch, Args: args}
}

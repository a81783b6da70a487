package compile

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// The adjoint of a node of at least this size is needed only from its last user's backward step to its own. Such
// nodes take turns with a few buffers, which then stay in the cache.
const longAdjoint = 1024

// allocateAdjoints gives every varying node a buffer. The arena is to be cleared before a backward pass, and
// fresh[i] before the backward step of stage i.
func (p *Program) allocateAdjoints() (buffers map[*graph.Node][]float64, arena []float64, fresh [][][]float64) {
	long := map[*graph.Node]bool{} // has a key for each node with a buffer of its own
	for i, n := range p.nodes {
		long[n] = i >= len(p.inputs) && p.varies[n] && n.Size >= longAdjoint
	}
	ownerOf := func(n *graph.Node) *graph.Node {
		for _, owns := long[n]; !owns && !n.IsConst(); _, owns = long[n] {
			n = n.Args[0]
		}
		return n
	}
	// The seed is written before any step.
	long[ownerOf(p.outputs[0])] = false
	buffers, arena = allocate(p.nodes, func(n *graph.Node) bool { return p.varies[n] && !long[n] })
	fresh = make([][][]float64, len(p.stages))
	var free spares
	for i, s := range slices.Backward(p.stages) {
		for _, n := range slices.Concat(s.writes, s.reads) {
			if n = ownerOf(n); long[n] && buffers[n] == nil {
				buffers[n] = free.take(n.Size)
				fresh[i] = append(fresh[i], buffers[n])
			}
		}
		for _, n := range s.writes {
			if long[n] {
				free = append(free, buffers[n])
			}
		}
	}
	return buffers, arena, fresh
}

// spares are buffers that are free again, the latest last.
type spares [][]float64

func (s *spares) take(size int) []float64 {
	const slack = 8 // lets arrays that differ by an element or two share
	for i, buffer := range slices.Backward(*s) {
		if size <= cap(buffer) && cap(buffer) <= 2*size {
			*s = slices.Delete(*s, i, i+1)
			return buffer[:size]
		}
	}
	return vec.Make(size + slack)[: size : size+slack]
}

package analysis

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/graph"
)

// Past this much work the rows are so entangled that their sets would be of little use.
const maxReachWork = 1 << 26

// reach finds which elements of one leaf, its units, each element of a node may depend on.
// Sets of units are shared between elements, and never change.
type reach struct {
	leaf *graph.Node
	sets map[*graph.Node][][]int32 // nil for a node that does not depend on the leaf
	all  []int32
	work int

	// These belong to the union being made.
	seen           []int
	stamp          int
	union, largest []int32
}

// Reach has, for each element of each root, the elements of leaf that it may depend on. The sets may not be changed.
// It is nil if they would take too long to find.
func Reach(leaf *graph.Node, roots []*graph.Node) map[*graph.Node][][]int32 {
	r := &reach{leaf: leaf, sets: map[*graph.Node][][]int32{}, all: graph.Range(0, leaf.Size), seen: make([]int, leaf.Size), stamp: 1}
	dependence := graph.DependenceOn(leaf)
	for _, component := range graph.Components(roots...) {
		for _, n := range component {
			switch {
			case !dependence.Has(n):
			case graph.IsRecurrence(component), n.Kind == graph.KindTotal:
				r.sets[n] = slices.Repeat([][]int32{r.all}, n.Size)
			default:
				if r.sets[n] = r.of(n); r.work > maxReachWork {
					return nil
				}
			}
		}
	}
	return r.sets
}

func (r *reach) of(n *graph.Node) [][]int32 {
	return Propagate(n, r.sets, func(items [][]int32, reads []Read) {
		sets := make([][][]int32, len(reads))
		for j, read := range reads {
			sets[j] = r.sets[read.Node]
		}
		for i := 0; i < len(items) && r.work <= maxReachWork; i++ {
			for j := range reads {
				// A zero coefficient passes on a NaN, which the leaf itself never holds.
				if read := &reads[j]; read.Coef == nil || read.Node != r.leaf || graph.At(read.Coef, i) != 0 {
					r.add(sets[j], read, i)
				}
			}
			if items[i] = r.take(); n == r.leaf {
				items[i] = r.all[i : i+1]
			}
		}
	})
}

// add puts into the union the sets of the elements that an item reads.
func (r *reach) add(sets [][]int32, read *Read, item int) {
	for k := 0; sets != nil && k < read.Count && len(r.largest) < len(r.all); k++ {
		set := sets[read.At(item, k)]
		if len(set) > len(r.largest) {
			r.largest = set
		}
		if len(set) == len(r.all) {
			return
		}
		r.work += len(set)
		for _, unit := range set {
			if r.seen[unit] != r.stamp {
				r.seen[unit], r.union = r.stamp, append(r.union, unit)
			}
		}
	}
}

// take returns the union, and begins another.
func (r *reach) take() []int32 {
	set := r.largest
	if len(r.union) == len(r.all) {
		set = r.all
	} else if len(r.union) > len(set) {
		set = slices.Clone(r.union)
	}
	r.stamp, r.union, r.largest = r.stamp+1, r.union[:0], nil
	return set
}

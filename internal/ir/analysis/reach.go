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
			case graph.IsRecurrence(component):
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
	sets := make([][]int32, n.Size)
	switch n.Kind {
	case graph.KindLeaf:
		for i := range sets {
			sets[i] = r.all[i : i+1]
		}
	case graph.KindConcat:
		for i, part := range n.Args {
			copy(sets[n.Index[i]:], r.sets[part])
		}
	case graph.KindApply, graph.KindDraw:
		width := n.Size / n.Batch
		for b := 0; b < n.Batch && r.work <= maxReachWork; b++ {
			for j, a := range n.Args {
				size := n.Shapes[j].Size()
				r.add(a, b*size, size, 1)
			}
			set := r.take()
			for i := range width {
				sets[b*width+i] = set
			}
		}
	default:
		for i := 0; i < n.Size && r.work <= maxReachWork; i++ {
			r.addNeeds(n, i)
			sets[i] = r.take()
		}
	}
	return sets
}

func (r *reach) addNeeds(n *graph.Node, i int) {
	switch n.Kind {
	case graph.KindGather:
		r.add(n.Args[0], int(n.Index[i]), 1, 1)
	case graph.KindMap, graph.KindRef:
		for _, a := range n.Args {
			r.add(a, i, 1, 1)
		}
	case graph.KindSumRows:
		width := n.Args[0].Size / n.Size
		r.add(n.Args[0], i*width, width, 1)
	case graph.KindPick:
		r.add(n.Args[0], int(n.Index[i]), n.Extent, n.Stride)
		r.add(n.Args[1], i, 1, 1)
	case graph.KindLinear:
		for _, term := range n.Linear.Terms {
			// A zero coefficient passes on a NaN, which the leaf itself never holds.
			if a := n.Args[term.Arg]; a != r.leaf || graph.At(term.Coef, i) != 0 {
				r.add(a, int(graph.At(term.Index, i)), 1, 1)
			}
		}
	default:
		r.largest = r.all
	}
}

// add puts into the union the sets of count elements of a node. Positions wrap, as a shared argument needs.
func (r *reach) add(n *graph.Node, start, count, stride int) {
	sets := r.sets[n]
	for k := 0; sets != nil && k < count && len(r.largest) < len(r.all); k++ {
		set := sets[(start+k*stride)%len(sets)]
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

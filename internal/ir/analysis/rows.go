package analysis

import (
	"math"

	"github.com/mcl-lang/mcl/internal/ir/graph"
)

// RowKeys gives each element of a node a 64-bit key, such that two elements with one key are the same
// expression. The chance that any two of a million different elements collide is about 3e-8.
type RowKeys struct{ known map[*graph.Node][]uint64 }

// NewRowKeys returns a RowKeys that has seen no node.
func NewRowKeys() *RowKeys { return &RowKeys{known: map[*graph.Node][]uint64{}} }

// Of has a key for each element of n. The caller may not change them.
func (r *RowKeys) Of(n *graph.Node) []uint64 {
	if known, ok := r.known[n]; ok {
		return known
	}
	keys := make([]uint64, n.Size)
	r.known[n] = keys
	own := graph.Mix(uint64(len(r.known)), uint64(n.Kind))
	for i := range keys {
		keys[i] = own
	}
	switch n.Kind {
	case graph.KindConst:
		for i, v := range n.Values {
			keys[i] = math.Float64bits(v)
		}
	case graph.KindGather:
		copy(keys, graph.Take(r.Of(n.Args[0]), n.Index))
	case graph.KindConcat:
		for p, part := range n.Args {
			copy(keys[n.Index[p]:], r.Of(part))
		}
	case graph.KindMap:
		for _, a := range n.Args {
			r.MixItems(keys, a, 1)
		}
	case graph.KindSumRows:
		r.MixItems(keys, n.Args[0], n.Args[0].Size/n.Size)
	case graph.KindPick:
		r.mixCandidates(keys, n)
	case graph.KindApply:
		r.mixBatch(keys, n)
	case graph.KindLinear:
		r.mixLinear(keys, n)
	default:
		for i := range keys {
			keys[i] = graph.Mix(own, uint64(i))
		}
	}
	return keys
}

// Assume gives a node's elements their keys, before any node that depends on it is seen.
func (r *RowKeys) Assume(n *graph.Node, keys []uint64) { r.known[n] = keys }

// MixItems folds into keys[i] the i-th item of n, whose items have that size. One item is shared by all.
func (r *RowKeys) MixItems(keys []uint64, n *graph.Node, size int) {
	if n.Size == size {
		return
	}
	elements := r.Of(n)
	for i := range keys {
		for _, key := range elements[i*size : (i+1)*size] {
			keys[i] = graph.Mix(keys[i], key)
		}
	}
}

func (r *RowKeys) mixCandidates(keys []uint64, pick *graph.Node) {
	r.MixItems(keys, pick.Args[1], 1)
	for i := range keys {
		keys[i] = graph.Mix(keys[i], uint64(pick.Index[i]))
	}
}

func (r *RowKeys) mixBatch(keys []uint64, apply *graph.Node) {
	items := make([]uint64, apply.Batch)
	for i, a := range apply.Args {
		r.MixItems(items, a, apply.Shapes[i].Size())
	}
	width := apply.Size / apply.Batch
	for i := range keys {
		keys[i] = graph.Mix(graph.Mix(keys[i], items[i/width]), uint64(i%width))
	}
}

func (r *RowKeys) mixLinear(keys []uint64, n *graph.Node) {
	for i := range keys {
		keys[i] = graph.Mix(keys[i], math.Float64bits(graph.At(n.Linear.Offset, i)))
	}
	for _, term := range n.Linear.Terms {
		source := r.Of(n.Args[term.Arg])
		for i := range keys {
			keys[i] = graph.Mix(graph.Mix(keys[i], math.Float64bits(graph.At(term.Coef, i))), source[graph.At(term.Index, i)])
		}
	}
}

// Classes returns the first position of each distinct key, and the class of each position.
func Classes(keys []uint64) (first, class []int32) {
	size := 4
	for size < 2*len(keys) {
		size *= 2
	}
	table := make([]int32, size) // open addressing: a class plus one, or 0 if empty
	class = make([]int32, len(keys))
	for i, key := range keys {
		slot := int(graph.Mix(key, 0)) & (size - 1)
		for table[slot] != 0 && keys[first[table[slot]-1]] != key {
			slot = (slot + 1) & (size - 1)
		}
		if table[slot] == 0 {
			first = append(first, int32(i))
			table[slot] = int32(len(first))
		}
		class[i] = table[slot] - 1
	}
	return first, class
}

package graph

import (
	"hash/maphash"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// Share returns the roots with equal subexpressions made into one node.
func Share(roots ...*Node) []*Node {
	seed := maphash.MakeSeed() // decides only the layout of the table
	table := map[uint64][]*Node{}
	sharer := NewRewriter(func(*Node) *Node { return nil })
	sharer.after = func(n *Node) *Node {
		if n.Kind == KindLeaf || n.Kind == KindRef {
			return n
		}
		key := Mix(uint64(n.Kind), uint64(n.Size))
		for _, a := range n.Args {
			key = Mix(key, identityKey(seed, a))
		}
		key = Mix(Mix(key, maphash.Comparable(seed, n.Op)), sampleKey(n))
		for _, other := range table[key] {
			if sameOperation(n, other) && slices.EqualFunc(n.Args, other.Args, sameArgument) {
				return other
			}
		}
		table[key] = append(table[key], n)
		return n
	}
	return sharer.Nodes(roots)
}

// Constructors make scalar constants of their own, so those are compared by value.
func identityKey(seed maphash.Seed, n *Node) uint64 {
	if n.IsConst() && n.Size == 1 {
		return math.Float64bits(n.Values[0])
	}
	return maphash.Comparable(seed, n)
}

func sameArgument(a, b *Node) bool {
	return a == b || a.IsConst() && a.Size == 1 && sameOperation(a, b)
}

// sampleKey hashes a few of a node's values and positions, which is enough to tell most apart.
func sampleKey(n *Node) (key uint64) {
	const samples = 16
	for i := 0; i < len(n.Values); i += 1 + len(n.Values)/samples {
		key = Mix(key, math.Float64bits(n.Values[i]))
	}
	for i := 0; i < len(n.Index); i += 1 + len(n.Index)/samples {
		key = Mix(key, uint64(n.Index[i]))
	}
	return key
}

// Mix folds one more number into a hash.
func Mix(key, next uint64) uint64 {
	z := (key ^ key>>29) * 0xbf58476d1ce4e5b9
	z = (z + next + 0x9e3779b97f4a7c15) * 0x94d049bb133111eb
	z = (z ^ z>>32) * 0xd6e8feb86659fd93
	return z ^ z>>31
}

// sameOperation compares two nodes but for their arguments.
func sameOperation(a, b *Node) bool {
	sameBits := func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) }
	return a.Kind == b.Kind && a.Size == b.Size && len(a.Args) == len(b.Args) &&
		a.Op == b.Op && a.Array == b.Array && a.Family == b.Family && a.Linear == b.Linear && a.Sampler == b.Sampler &&
		a.Stride == b.Stride && a.Extent == b.Extent && a.Batch == b.Batch &&
		slices.Equal(a.Index, b.Index) && slices.EqualFunc(a.Values, b.Values, sameBits) &&
		slices.EqualFunc(a.Shapes, b.Shapes, ops.Shape.Equal)
}

// Equal reports whether two nodes are the same expression in the same leaves.
func Equal(a, b *Node) bool {
	assumed := map[[2]*Node]bool{}
	var equal func(a, b *Node) bool
	equal = func(a, b *Node) bool {
		if a == b || assumed[[2]*Node{a, b}] {
			return true
		}
		assumed[[2]*Node{a, b}] = true
		switch {
		case a.Kind == KindRef && a.Args != nil:
			return equal(a.Args[0], b)
		case b.Kind == KindRef && b.Args != nil:
			return equal(a, b.Args[0])
		}
		return a.Kind != KindLeaf && sameOperation(a, b) && slices.EqualFunc(a.Args, b.Args, equal)
	}
	return equal(a, b)
}

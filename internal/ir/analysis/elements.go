package analysis

import "github.com/mcl-lang/mcl/internal/ir/graph"

// Element is one element of a node.
type Element struct {
	Node *graph.Node
	At   int
}

// Source follows element i of n back through gathers and concatenations, to the node that holds or computes it.
// A scalar is broadcast.
func Source(n *graph.Node, i int) (*graph.Node, int) {
	switch i %= n.Size; n.Kind {
	case graph.KindGather:
		return Source(n.Args[0], int(n.Index[i]))
	case graph.KindConcat:
		part, at := n.Locate(i)
		return Source(n.Args[part], at)
	default:
		return n, i
	}
}

// ItemSize is how many consecutive elements of n are computed together, and so read the same elements. They form an item.
func ItemSize(n *graph.Node) int {
	if n.Batch > 0 {
		return n.Size / n.Batch
	}
	return 1
}

// Read says which elements of an argument each item of a node reads: Count of them, of which At gives the positions.
type Read struct {
	Node  *graph.Node
	Count int
	// Coef is what a Linear node multiplies them by, and otherwise nil.
	Coef []float64
	// An item starts at its entry of index, or if that is nil at item*step.
	index        []int32
	step, stride int
}

// ReadItems reads n in consecutive items of that size. If n has only one, all share it.
func ReadItems(n *graph.Node, size int) Read {
	if n.Size == size {
		return Read{Node: n, Count: size, stride: 1}
	}
	return Read{Node: n, Count: size, step: size, stride: 1}
}

// At is the position of the k-th element that an item reads.
func (r *Read) At(item, k int) int {
	if r.index != nil {
		return int(graph.At(r.index, item)) + k*r.stride
	}
	return item*r.step + k*r.stride
}

// Shared reports whether all items read the same elements.
func (r *Read) Shared() bool { return len(r.index) <= 1 && r.step == 0 }

// Reads says what the items of n read. This is the one place that knows it for every kind of node.
// A Pick reads its choice first.
func Reads(n *graph.Node) (reads []Read) {
	switch n.Kind {
	case graph.KindMap, graph.KindRef:
		for _, a := range n.Args {
			reads = append(reads, ReadItems(a, 1))
		}
	case graph.KindGather:
		reads = append(reads, Read{Node: n.Args[0], Count: 1, index: n.Index})
	case graph.KindConcat: // has no pattern that its elements share: each copies the one that Locate finds
	case graph.KindPick:
		reads = append(reads, ReadItems(n.Args[1], 1), Read{Node: n.Args[0], Count: n.Extent, index: n.Index, stride: n.Stride})
	case graph.KindSumRows:
		reads = append(reads, ReadItems(n.Args[0], n.Args[0].Size/n.Size))
	case graph.KindApply, graph.KindDraw:
		for j, a := range n.Args {
			reads = append(reads, ReadItems(a, n.Shapes[j].Size()))
		}
	case graph.KindLinear:
		for _, term := range n.Linear.Terms {
			reads = append(reads, Read{Node: n.Args[term.Arg], Count: 1, Coef: term.Coef, index: term.Index})
		}
	default:
		for _, a := range n.Args {
			reads = append(reads, ReadItems(a, a.Size))
		}
	}
	return reads
}

// Operands appends the elements that e is computed from, in order, given the Reads of its node.
func (e Element) Operands(operands []Element, reads []Read) []Element {
	n, item := e.Node, e.At
	if n.Kind == graph.KindConcat {
		part, at := n.Locate(e.At)
		return append(operands, Element{n.Args[part], at})
	}
	if n.Batch > 0 {
		item /= ItemSize(n)
	}
	for j := range reads {
		for k := range reads[j].Count {
			operands = append(operands, Element{reads[j].Node, reads[j].At(item, k)})
		}
	}
	return operands
}

// Propagate gives a fact for each element of n, from those known of its arguments' elements.
// join fills in the fact of each item from what the item reads.
func Propagate[T any](n *graph.Node, known map[*graph.Node][]T, join func(items []T, reads []Read)) []T {
	facts := make([]T, n.Size)
	if n.Kind == graph.KindConcat {
		for i, part := range n.Args {
			copy(facts[n.Index[i]:], known[part])
		}
		return facts
	}
	size := max(ItemSize(n), 1)
	join(facts[:n.Size/size], Reads(n))
	for i := n.Size - 1; size > 1 && i > 0; i-- {
		facts[i] = facts[i/size]
	}
	return facts
}

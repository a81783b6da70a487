package graph

import "slices"

// Select has the values of Gather(n, index), but takes the elements before the work is done rather
// than after, so that it computes, and depends on, little more than those elements need.
func Select(n *Node, index []int32) *Node {
	return selection{}.of(n, index)
}

// selection remembers what was selected from each node, so that a shared node is not expanded for each use.
type selection map[*Node][]selected

type selected struct {
	index []int32
	node  *Node
}

func (s selection) of(n *Node, index []int32) *Node {
	if n.Size == 1 || len(index) == 0 || len(index) == n.Size && isRange(index, 0) {
		return Gather(n, index)
	}
	return s.once(n, index, func() *Node {
		distinct, positions := Distinct(index, n.Size)
		switch len(distinct) {
		case len(index):
			return s.push(n, index)
		case n.Size:
			return Gather(n, index)
		}
		return Gather(s.push(n, distinct), positions)
	})
}

// once returns what build gave for these elements of n, and calls it only the first time.
func (s selection) once(n *Node, index []int32, build func() *Node) *Node {
	for _, earlier := range s[n] {
		if slices.Equal(earlier.index, index) {
			return earlier.node
		}
	}
	node := build()
	s[n] = append(s[n], selected{index, node})
	return node
}

func (s selection) push(n *Node, index []int32) *Node {
	broadcast := func(a *Node) *Node {
		if a.Size == 1 {
			return a
		}
		return s.of(a, index)
	}
	switch n.Kind {
	case KindMap:
		args := make([]*Node, len(n.Args))
		for i, a := range n.Args {
			args[i] = broadcast(a)
		}
		return Map(n.Op, args...)
	case KindGather:
		return s.of(n.Args[0], Take(n.Index, index))
	case KindConcat:
		return s.parts(n, index)
	case KindPick:
		return Pick(n.Args[0], broadcast(n.Args[1]), Take(n.Index, index), n.Stride, n.Extent)
	case KindSumRows:
		return SumRows(s.of(n.Args[0], Expand(index, n.Args[0].Size/n.Size)), len(index))
	case KindApply:
		return s.items(n, index)
	case KindLinear:
		return selectLinear(n, index)
	default:
		return Gather(n, index)
	}
}

func (s selection) parts(concat *Node, index []int32) *Node {
	var touched []int
	wanted, places := map[int][]int32{}, map[int][]int{}
	for i, at := range index {
		part, element := concat.Locate(int(at))
		if wanted[part] == nil {
			touched = append(touched, part)
		}
		wanted[part], places[part] = append(wanted[part], int32(element)), append(places[part], i)
	}
	pieces, order, next := make([]*Node, len(touched)), make([]int32, len(index)), int32(0)
	for i, part := range touched {
		pieces[i] = s.of(concat.Args[part], wanted[part])
		for _, place := range places[part] {
			order[place] = next
			next++
		}
	}
	return Gather(Concat(pieces...), order)
}

// items keeps only the items of a batch that index touches.
func (s selection) items(apply *Node, index []int32) *Node {
	width := int32(apply.Size / apply.Batch)
	itemOf := make([]int32, len(index))
	for i, at := range index {
		itemOf[i] = at / width
	}
	items, positions := Distinct(itemOf, apply.Batch)
	if len(items) == apply.Batch {
		return Gather(apply, index)
	}
	args := slices.Clone(apply.Args)
	for i, a := range args {
		if size := apply.Shapes[i].Size(); a.Size != size {
			args[i] = s.of(a, Expand(items, size))
		}
	}
	for i, at := range index {
		positions[i] = positions[i]*width + at%width
	}
	return Gather(Apply(apply.Array, apply.Shapes, len(items), args...), positions)
}

// SelectItems selects from a node that holds one shared item of that size, or many in turn.
func SelectItems(n *Node, size int, items []int32) *Node {
	if n.Size == size {
		return n
	}
	return Select(n, Expand(items, size))
}

// Expand turns positions of items of that width into positions of their elements.
func Expand(items []int32, width int) []int32 {
	if width == 1 {
		return items
	}
	index := make([]int32, 0, len(items)*width)
	for _, item := range items {
		for j := range int32(width) {
			index = append(index, item*int32(width)+j)
		}
	}
	return index
}

// Distinct returns the distinct values of index, which are below limit, in order of first appearance,
// and where each entry of index stands among them.
func Distinct(index []int32, limit int) (distinct, positions []int32) {
	positions = make([]int32, len(index))
	if limit > 16*len(index) {
		seen := make(map[int32]int32, len(index))
		for i, at := range index {
			if seen[at] == 0 {
				distinct = append(distinct, at)
				seen[at] = int32(len(distinct))
			}
			positions[i] = seen[at] - 1
		}
		return distinct, positions
	}
	seen := make([]int32, limit)
	for i, at := range index {
		if seen[at] == 0 {
			distinct = append(distinct, at)
			seen[at] = int32(len(distinct))
		}
		positions[i] = seen[at] - 1
	}
	return distinct, positions
}

// NarrowIndex cuts an index whose entries are all the same to one entry.
func NarrowIndex(index []int32) []int32 {
	if slices.ContainsFunc(index, func(i int32) bool { return i != index[0] }) {
		return index
	}
	return index[:min(len(index), 1):min(len(index), 1)]
}

package graph

import (
	"maps"
	"math"
	"slices"
	"sort"

	"github.com/mcl-lang/mcl/internal/num/vec"
)

// Gather is the elements of source at the positions in index, which count from 0.
// The caller may not change index afterwards.
func Gather(source *Node, index []int32) *Node {
	switch {
	case len(index) == 0:
		return Const(nil)
	case len(index) == source.Size && isRange(index, 0):
		return source
	case source.IsConst():
		if start := int(index[0]); isRange(index, start) {
			return Const(source.Values[start : start+len(index)])
		}
		return Const(Take(source.Values, index))
	case source.Kind == KindGather:
		return Gather(source.Args[0], Take(source.Index, index))
	case source.Kind == KindConcat:
		if smaller := gatherParts(source, index); smaller != nil {
			return smaller
		}
	}
	return &Node{Kind: KindGather, Size: len(index), Args: []*Node{source}, Index: index}
}

// Slice is the n elements of source that begin at start.
func Slice(source *Node, start, n int) *Node { return Gather(source, Range(start, n)) }

// Split says what stands for each of some leaves, given a node that holds them end to end.
func Split(whole *Node, leaves []*Node) map[*Node]*Node {
	parts, start := make(map[*Node]*Node, len(leaves)), 0
	for _, leaf := range leaves {
		parts[leaf] = Slice(whole, start, leaf.Size)
		start += leaf.Size
	}
	return parts
}

// SplitValues is Split for numbers.
func SplitValues(whole []float64, leaves []*Node) map[*Node][]float64 {
	parts := make(map[*Node][]float64, len(leaves))
	for _, leaf := range leaves {
		parts[leaf], whole = whole[:leaf.Size], whole[leaf.Size:]
	}
	return parts
}

// Broadcast repeats a scalar. A node that has the size already is returned as it is.
func Broadcast(n *Node, size int) *Node {
	if n.Size == size {
		return n
	}
	must(n.Size == 1, "only a scalar broadcasts")
	return Gather(n, make([]int32, size))
}

// Tile is the whole of n, that many times over.
func Tile(n *Node, times int) *Node {
	return Gather(n, slices.Repeat(Range(0, n.Size), times))
}

// Stretch repeats each element of n that many times.
func Stretch(n *Node, times int) *Node {
	index := make([]int32, n.Size*times)
	for i := range index {
		index[i] = int32(i / times)
	}
	return Gather(n, index)
}

// IsSlice reports whether a Gather takes consecutive elements.
func (n *Node) IsSlice() bool { return n.Kind == KindGather && isRange(n.Index, int(n.Index[0])) }

func isRange(index []int32, start int) bool {
	for i, at := range index {
		if int(at) != start+i {
			return false
		}
	}
	return true
}

// Take is the values at the positions in index.
func Take[T any](values []T, index []int32) []T {
	taken := make([]T, len(index))
	for i, at := range index {
		taken[i] = values[at]
	}
	return taken
}

// gatherParts gathers from only those parts of a Concat that index touches, so that the result does
// not seem to depend on the others. It returns nil if every part is touched.
func gatherParts(concat *Node, index []int32) *Node {
	partOf := make([]int, len(index))
	starts := map[int]int32{}
	for i, at := range index {
		partOf[i], _ = concat.Locate(int(at))
		if i == 0 || partOf[i] != partOf[i-1] {
			starts[partOf[i]] = 0
		}
	}
	if len(starts) == len(concat.Args) {
		return nil
	}
	touched := slices.Sorted(maps.Keys(starts))
	parts, size := make([]*Node, len(touched)), 0
	for i, part := range touched {
		parts[i], starts[part] = concat.Args[part], int32(size)
		size += parts[i].Size
	}
	moved := make([]int32, len(index))
	for i, at := range index {
		moved[i] = at - concat.Index[partOf[i]] + starts[partOf[i]]
	}
	return Gather(Concat(parts...), moved)
}

// Locate finds element i of a Concat among its parts.
func (n *Node) Locate(i int) (part, element int) {
	part = sort.Search(len(n.Args), func(p int) bool { return int(n.Index[p]) > i }) - 1
	return part, i - int(n.Index[part])
}

// Concat joins nodes end to end. Index holds where each part starts.
func Concat(parts ...*Node) *Node {
	joined := &Node{Kind: KindConcat}
	for _, part := range parts {
		pieces := []*Node{part}
		if part.Kind == KindConcat {
			pieces = part.Args
		}
		for _, piece := range pieces {
			if piece.Size > 0 {
				joined.Args = append(joined.Args, piece)
				joined.Index = append(joined.Index, int32(joined.Size))
				joined.Size += piece.Size
			}
		}
	}
	switch {
	case len(joined.Args) == 1:
		return joined.Args[0]
	case AllConst(joined.Args):
		values := vec.Make(joined.Size)
		for i, part := range joined.Args {
			copy(values[joined.Index[i]:], part.Values)
		}
		return Const(values)
	}
	if gathered := joinGathers(joined.Args); gathered != nil {
		return gathered
	}
	return joined
}

// joinGathers makes one gather of parts that all come from one source, or returns nil.
func joinGathers(parts []*Node) *Node {
	sourceOf := func(n *Node) *Node {
		if n.Kind == KindGather {
			return n.Args[0]
		}
		return n
	}
	source := sourceOf(parts[0])
	if slices.ContainsFunc(parts, func(n *Node) bool { return sourceOf(n) != source }) {
		return nil
	}
	var index []int32
	for _, part := range parts {
		if part == source {
			index = append(index, Range(0, part.Size)...)
		} else {
			index = append(index, part.Index...)
		}
	}
	return Gather(source, index)
}

// Pick indexes one axis of source by a value that is not a constant. Element i of the result is
// source[base[i] + (choice[i]-1)*stride], or NaN unless choice[i] is one of 1, …, extent.
// choice has the length of base, or is a scalar.
func Pick(source, choice *Node, base []int32, stride, extent int) *Node {
	must(choice.Size == 1 || choice.Size == len(base), "bad sizes for Pick")
	if len(base) == 0 {
		return Const(nil)
	}
	pick := &Node{Kind: KindPick, Size: len(base), Args: []*Node{source, Narrow(choice)}, Index: base, Stride: stride, Extent: extent}
	if !choice.IsConst() {
		return pick
	}
	index := make([]int32, len(base))
	padded := source
	for i := range index {
		at := pick.Picked(i, At(choice.Values, i))
		if at < 0 {
			if at = source.Size; padded == source {
				padded = Concat(source, Scalar(math.NaN()))
			}
		}
		index[i] = int32(at)
	}
	return Gather(padded, index)
}

// Picked is the position in its source of element i of a Pick, or -1 if the choice is out of range.
func (n *Node) Picked(i int, choice float64) int {
	if !(choice >= 1 && choice <= float64(n.Extent)) || choice != math.Trunc(choice) {
		return -1
	}
	return int(n.Index[i]) + (int(choice)-1)*n.Stride
}

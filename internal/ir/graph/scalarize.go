package graph

import (
	"errors"
	"slices"
	"strconv"
)

// Tracer turns nodes that hold one result for each of some lanes into functions of scalars. Whatever depends
// on neither the argument nor a draw becomes a parameter, which all the functions of one Tracer share.
type Tracer struct {
	// Argument stands for the argument in the functions, and Inputs for the parameters.
	Argument *Node
	Inputs   []*Node
	// Params has the value of each parameter, in each lane or in all.
	Params []*Node

	varying *Dependence
	done    map[*Node][]selected
	items   map[*Node][]selected
	draws   int
	err     error
}

// NewTracer traces functions whose argument is the element of a leaf that belongs to the lane.
func NewTracer(argument *Node) *Tracer {
	return &Tracer{Argument: NewLeaf(1), done: map[*Node][]selected{}, items: map[*Node][]selected{},
		varying: NewDependence(func(n *Node) bool { return n == argument || n.Kind == KindDraw })}
}

// Trace is the scalar function whose value in lane i is element i of n.
func (t *Tracer) Trace(n *Node) (*Node, error) {
	traced := t.scalar(n, Range(0, n.Size))
	return traced, t.err
}

func remember(known map[*Node][]selected, n *Node, index []int32, build func() *Node) *Node {
	for _, earlier := range known[n] {
		if slices.Equal(earlier.index, index) {
			return earlier.node
		}
	}
	built := build()
	known[n] = append(known[n], selected{index, built})
	return built
}

func MapIndex(index []int32, f func(i int) int) []int32 {
	mapped := make([]int32, len(index))
	for lane, i := range index {
		mapped[lane] = int32(f(int(i)))
	}
	return mapped
}

// scalar stands for element index[lane] of n.
func (t *Tracer) scalar(n *Node, index []int32) *Node {
	if n.Size == 1 {
		index = []int32{0}
	} else if slices.Min(index) == slices.Max(index) {
		index = index[:1] // one spelling, so that a draw is not made twice
	}
	return remember(t.done, n, index, func() *Node {
		if !t.varying.Has(n) {
			return t.param(Narrow(Gather(n, index)))
		}
		return t.operation(n, index)
	})
}

func (t *Tracer) param(value *Node) *Node {
	if value.IsConst() && value.Size == 1 {
		return value
	}
	t.Params, t.Inputs = append(t.Params, value), append(t.Inputs, NewLeaf(1))
	return t.Inputs[len(t.Inputs)-1]
}

// common is the value that f has in every lane.
func (t *Tracer) common(index []int32, f func(i int) int) (int, bool) {
	values := MapIndex(index, f)
	if slices.Min(values) != slices.Max(values) {
		t.err = errors.New("it takes different steps for different elements")
	}
	return int(values[0]), t.err == nil
}

// vector stands for so many elements of n, the j-th of which is at(index[lane], j).
func (t *Tracer) vector(n *Node, index []int32, size int, at func(i, j int) int) *Node {
	elements := make([]*Node, size)
	for j := range elements {
		elements[j] = t.scalar(n, MapIndex(index, func(i int) int { return at(i, j) }))
	}
	return Concat(elements...)
}

func (t *Tracer) operation(n *Node, index []int32) *Node {
	switch n.Kind {
	case KindLeaf:
		return t.Argument
	case KindMap:
		args := make([]*Node, len(n.Args))
		for i, arg := range n.Args {
			args[i] = t.scalar(arg, index)
		}
		return Map(n.Op, args...)
	case KindGather:
		return t.scalar(n.Args[0], Take(n.Index, index))
	case KindConcat:
		if part, ok := t.common(index, func(i int) int { part, _ := n.Locate(i); return part }); ok {
			return t.scalar(n.Args[part], MapIndex(index, func(i int) int { _, element := n.Locate(i); return element }))
		}
	case KindSumRows:
		width := n.Args[0].Size / n.Size
		return Sum(t.vector(n.Args[0], index, width, func(i, j int) int { return i*width + j }))
	case KindPick:
		options := t.vector(n.Args[0], index, n.Extent, func(i, j int) int { return n.Picked(i, float64(j+1)) })
		return Pick(options, t.scalar(n.Args[1], index), []int32{0}, 1, n.Extent)
	case KindApply, KindDraw:
		width := n.Size / n.Batch
		if element, ok := t.common(index, func(i int) int { return i % width }); ok {
			return Slice(t.item(n, MapIndex(index, func(i int) int { return i / width })), element, 1)
		}
	default:
		t.err = errors.New("it uses a recurrence")
	}
	return t.Argument
}

// item stands for one whole item of an Apply or a Draw.
func (t *Tracer) item(n *Node, items []int32) *Node {
	return remember(t.items, n, items, func() *Node {
		args := make([]*Node, len(n.Args))
		for a, arg := range n.Args {
			size := n.Shapes[a].Size()
			args[a] = t.vector(arg, items, size, func(i, j int) int { return (i*size + j) % arg.Size })
		}
		if n.Kind == KindApply {
			return Apply(n.Array, n.Shapes, 1, args...)
		}
		sampler := *n.Sampler
		sampler.Name, t.draws = strconv.Itoa(t.draws), t.draws+1
		return Random(&sampler, n.Size/n.Batch, n.Shapes, 1, args...)
	})
}

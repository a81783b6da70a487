package graph

import (
	"errors"
	"slices"
	"strconv"
)

// Scalarize turns functions that give a batch of results, each from its own element of every input, into
// functions of scalars that give any one of those results. The new functions all have the same captures,
// each with one element for every result of the batch, or one for all. On failure, the index says which
// function has no such form.
func Scalarize(batched []*Function) (scalars []*Function, failed int, err error) {
	s := &scalarizer{inputs: map[*Node]*Node{}, captures: map[*Node]*Node{}, done: selection{}, items: selection{},
		varying: NewDependence(func(n *Node) bool { return n.Kind == KindLeaf || n.Kind == KindDraw })}
	for i, f := range batched {
		scalar := &Function{}
		for _, input := range f.Inputs {
			s.inputs[input] = NewLeaf(1)
			scalar.Inputs = append(scalar.Inputs, s.inputs[input])
		}
		for j, param := range f.Params {
			s.captures[param] = f.Captures[j]
		}
		if scalar.Body = s.scalar(f.Body, Range(0, f.Body.Size)); s.err != nil {
			return nil, i, s.err
		}
		scalars = append(scalars, scalar)
	}
	for _, f := range scalars {
		f.Captures, f.Params = s.shared.Captures, s.shared.Params
	}
	return scalars, 0, nil
}

// scalarizer follows all the results of a batch through a body at once. A lane is one of those results,
// and an index gives the element of a node that each lane reads.
type scalarizer struct {
	shared      Function        // collects the new Captures and Params
	inputs      map[*Node]*Node // the scalar leaf for each input of a batched function
	captures    map[*Node]*Node // the capture for each of its Params
	varying     *Dependence
	done, items selection // the results of scalar and of item
	draws       int
	err         error
}

// MapIndex applies f to each position of an index.
func MapIndex(index []int32, f func(i int) int) []int32 {
	mapped := make([]int32, len(index))
	for lane, i := range index {
		mapped[lane] = int32(f(int(i)))
	}
	return mapped
}

// scalar stands for element index[lane] of n.
func (s *scalarizer) scalar(n *Node, index []int32) *Node {
	if n.Size == 1 {
		index = []int32{0}
	} else if slices.Min(index) == slices.Max(index) {
		index = index[:1] // equal indexes must compare equal, or a Draw would be made twice
	}
	outer, isCaptured := s.captures[n]
	if isCaptured {
		n = outer
	}
	return s.done.once(n, index, func() *Node {
		if !isCaptured && s.varying.Has(n) {
			return s.operation(n, index)
		}
		value := Narrow(Gather(n, index))
		if value.IsConst() && value.Size == 1 {
			return value
		}
		s.shared.Captures, s.shared.Params = append(s.shared.Captures, value), append(s.shared.Params, NewLeaf(1))
		return s.shared.Params[len(s.shared.Params)-1]
	})
}

// common returns the value that f has in every lane. It is an error if the lanes differ.
func (s *scalarizer) common(index []int32, f func(i int) int) (int, bool) {
	values := MapIndex(index, f)
	if slices.Min(values) != slices.Max(values) {
		s.err = errors.New("it takes different steps for different elements")
	}
	return int(values[0]), s.err == nil
}

// vector stands for size elements of n, the j-th of which is element at(index[lane], j).
func (s *scalarizer) vector(n *Node, index []int32, size int, at func(i, j int) int) *Node {
	elements := make([]*Node, size)
	for j := range elements {
		elements[j] = s.scalar(n, MapIndex(index, func(i int) int { return at(i, j) }))
	}
	return Concat(elements...)
}

// operation repeats the operation of n on scalars.
func (s *scalarizer) operation(n *Node, index []int32) *Node {
	switch n.Kind {
	case KindLeaf:
		return s.inputs[n]
	case KindMap:
		args := make([]*Node, len(n.Args))
		for i, arg := range n.Args {
			args[i] = s.scalar(arg, index)
		}
		return Map(n.Op, args...)
	case KindGather:
		return s.scalar(n.Args[0], Take(n.Index, index))
	case KindConcat:
		if part, ok := s.common(index, func(i int) int { part, _ := n.Locate(i); return part }); ok {
			return s.scalar(n.Args[part], MapIndex(index, func(i int) int { _, element := n.Locate(i); return element }))
		}
	case KindSumRows:
		width := n.Args[0].Size / n.Size
		return Sum(s.vector(n.Args[0], index, width, func(i, j int) int { return i*width + j }))
	case KindPick:
		options := s.vector(n.Args[0], index, n.Extent, func(i, j int) int { return n.Picked(i, float64(j+1)) })
		return Pick(options, s.scalar(n.Args[1], index), []int32{0}, 1, n.Extent)
	case KindApply, KindDraw:
		width := n.Size / n.Batch
		if element, ok := s.common(index, func(i int) int { return i % width }); ok {
			return Slice(s.item(n, MapIndex(index, func(i int) int { return i / width })), element, 1)
		}
	default:
		s.err = errors.New("it uses a recurrence")
	}
	return NewLeaf(1) // lets the walk finish after an error
}

// item stands for one whole item of an Apply or a Draw.
func (s *scalarizer) item(n *Node, items []int32) *Node {
	return s.items.once(n, items, func() *Node {
		args := make([]*Node, len(n.Args))
		for a, arg := range n.Args {
			size := n.Shapes[a].Size()
			args[a] = s.vector(arg, items, size, func(i, j int) int { return (i*size + j) % arg.Size })
		}
		if n.Kind == KindApply {
			return Apply(n.Array, n.Shapes, 1, args...)
		}
		sampler := *n.Sampler
		sampler.Name, s.draws = strconv.Itoa(s.draws), s.draws+1
		return Random(&sampler, n.Size/n.Batch, n.Shapes, 1, args...)
	})
}

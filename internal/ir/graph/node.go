// Package graph is an immutable graph of flat arrays.
//
// Nodes never change once built, so graphs are shared freely. Constructors fold constants and simplify
// as they go. They panic on operands whose sizes do not fit: the evaluator checks shapes first.
// A graph may have cycles, each through a Ref, provided that no single element depends on itself.
package graph

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// Kind says how a node gets its values.
type Kind uint8

// The kinds of node. Those from KindTotal on appear only in densities and samplers, not in a Model.
const (
	KindConst Kind = iota
	KindLeaf
	KindRef
	KindMap
	KindGather
	KindConcat
	KindPick
	KindSumRows
	KindApply
	KindTotal
	KindLinear
	KindDraw
)

// Node is a flat array of Size numbers. The constructor of each kind says what its fields mean.
type Node struct {
	Kind   Kind
	Size   int
	Args   []*Node
	Values []float64
	Index  []int32
	Op     *ops.Elementwise

	Stride, Extent int // of a Pick

	Array  *ops.Array
	Shapes []ops.Shape
	Batch  int // of an Apply or a Draw: how many items of equal size make the result

	Family  *dist.Family
	Linear  *LinearMap
	Sampler *Sampler
}

// Const holds values, which the caller may not change afterwards.
func Const(values []float64) *Node { return &Node{Kind: KindConst, Size: len(values), Values: values} }

// Scalar holds one value.
func Scalar(value float64) *Node { return Const([]float64{value}) }

// Identity holds the k by k identity matrix.
func Identity(k int) *Node {
	values := make([]float64, k*k)
	for i := range k {
		values[i*k+i] = 1
	}
	return Const(values)
}

// NewLeaf is a free input, such as the value of a random variable.
func NewLeaf(size int) *Node { return &Node{Kind: KindLeaf, Size: size} }

// NewRef stands for a node that is yet to be built, so that a recurrence can refer to itself.
func NewRef(size int) *Node { return &Node{Kind: KindRef, Size: size} }

// Bind says what a Ref stands for. It is called once, before the graph is shared.
func (n *Node) Bind(target *Node) {
	must(n.Kind == KindRef && n.Args == nil && target.Size == n.Size, "bad Bind")
	n.Args = []*Node{target}
}

// IsConst reports whether Values holds the node's values.
func (n *Node) IsConst() bool { return n.Kind == KindConst }

// Uniform returns the value of a constant whose elements are all the same.
func (n *Node) Uniform() (value float64, ok bool) {
	if !n.IsConst() || n.Size == 0 {
		return 0, false
	}
	for _, v := range n.Values[1:] {
		if v != n.Values[0] {
			return 0, false
		}
	}
	return n.Values[0], true
}

// Is reports whether the node is a constant with every element equal to value.
func (n *Node) Is(value float64) bool {
	v, ok := n.Uniform()
	return ok && v == value
}

// At is element i of values that are broadcast if there is only one.
func At[T float64 | int32 | uint64](values []T, i int) T {
	if len(values) == 1 {
		return values[0]
	}
	return values[i]
}

// Range is the n positions that begin at start.
func Range(start, n int) []int32 {
	index := make([]int32, n)
	for i := range index {
		index[i] = int32(start + i)
	}
	return index
}

// Item is the part of an argument of an Apply or a Draw that item b of the batch sees.
func Item[T float64 | int32 | uint64](values []T, size, b int) []T {
	if len(values) == size {
		return values
	}
	return values[b*size : (b+1)*size]
}

func must(holds bool, fault string) {
	if !holds {
		panic("graph: " + fault)
	}
}

// AllConst reports whether every node is a constant.
func AllConst(nodes []*Node) bool {
	return !slices.ContainsFunc(nodes, func(n *Node) bool { return !n.IsConst() })
}

func valuesOf(nodes []*Node) [][]float64 {
	values := make([][]float64, len(nodes))
	for i, n := range nodes {
		values[i] = n.Values
	}
	return values
}

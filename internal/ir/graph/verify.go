package graph

import (
	"errors"
	"fmt"
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// Verify returns the first fault in the structure of a graph, or nil. It checks what the compiler takes for granted:
// sizes fit, positions are in range, every Ref is bound, and every cycle passes through a Ref.
// Whether an element of a recurrence depends on itself is for the compiler to say.
func Verify(roots ...*Node) error {
	pending, finished := slices.Clone(roots), map[*Node]bool{}
	var visit func(n *Node) error
	visit = func(n *Node) error {
		if done, seen := finished[n]; done {
			return nil
		} else if seen {
			return fmt.Errorf("a cycle through a %v node has no Ref", n.Kind)
		}
		if n == nil || slices.Contains(n.Args, nil) {
			return errors.New("a node is nil")
		}
		if fault := n.fault(); fault != "" {
			return fmt.Errorf("a %v node of size %d %s", n.Kind, n.Size, fault)
		}
		finished[n] = false
		for _, a := range n.Args {
			if n.Kind == KindRef { // The search stops here, so any cycle that it meets has no Ref.
				pending = append(pending, a)
			} else if err := visit(a); err != nil {
				return err
			}
		}
		finished[n] = true
		return nil
	}
	for ; len(pending) > 0; pending = pending[1:] {
		if err := visit(pending[0]); err != nil {
			return err
		}
	}
	return nil
}

// fault says what is wrong with the node itself, or is empty.
func (n *Node) fault() string {
	switch {
	case n.Kind == KindRef && n.Args == nil:
		return "is not bound"
	case !n.hasOperation():
		return "lacks its operation, or has the wrong number of arguments"
	case !n.sizesFit():
		return "has sizes that do not fit"
	case !n.positionsFit():
		return "has a position out of range"
	}
	return ""
}

func (n *Node) hasOperation() bool {
	switch args := len(n.Args); n.Kind {
	case KindConst, KindLeaf:
		return args == 0
	case KindRef, KindGather, KindSumRows:
		return args == 1
	case KindPick:
		return args == 2
	case KindConcat:
		return args == len(n.Index)
	case KindMap:
		return n.Op != nil && args == n.Op.Arity
	case KindApply:
		return n.Array != nil && args == len(n.Shapes)
	case KindDraw:
		return n.Sampler != nil && args == len(n.Shapes)
	case KindTotal:
		return n.Family != nil && args == 1+len(n.Family.Params)
	case KindLinear:
		return n.Linear != nil && !slices.ContainsFunc(n.Linear.Terms, func(t LinearTerm) bool { return t.Arg < 0 || t.Arg >= args })
	}
	return false
}

func (n *Node) sizesFit() bool {
	switch n.Kind {
	case KindConst:
		return len(n.Values) == n.Size
	case KindRef:
		return n.Args[0].Size == n.Size
	case KindMap:
		return broadcastSize(n.Args) == n.Size
	case KindGather:
		return n.Size > 0 && len(n.Index) == n.Size
	case KindPick:
		return len(n.Index) == n.Size && n.broadcasts(n.Args[1].Size)
	case KindSumRows:
		return n.Size > 0 && n.Args[0].Size%n.Size == 0
	case KindTotal:
		return n.Size == 1 && broadcastSize(n.Args) == n.Args[0].Size && (n.Values == nil || len(n.Values) == n.Args[0].Size)
	case KindLinear:
		misfit := func(t LinearTerm) bool { return !n.broadcasts(len(t.Index)) || !n.broadcasts(len(t.Coef)) }
		return n.broadcasts(len(n.Linear.Offset)) && !slices.ContainsFunc(n.Linear.Terms, misfit)
	case KindApply:
		shape, err := n.Array.Shape(n.Shapes)
		return err == nil && n.Size == n.Batch*shape.Size() && n.batchFits()
	case KindDraw:
		return n.Batch > 0 && n.Size%n.Batch == 0 && n.batchFits()
	case KindConcat:
		end := 0
		for i, part := range n.Args {
			if int(n.Index[i]) != end {
				return false
			}
			end += part.Size
		}
		return end == n.Size
	default:
		return n.Size >= 0
	}
}

func (n *Node) broadcasts(size int) bool { return size == 1 || size == n.Size }

// broadcastSize is the size that all the nodes but the scalars have, or -1 if they differ.
func broadcastSize(nodes []*Node) int {
	size := 1
	for _, n := range nodes {
		if size == 1 {
			size = n.Size
		} else if n.Size != 1 && n.Size != size {
			return -1
		}
	}
	return size
}

// batchFits reports whether each argument holds one item, or one for each of the batch.
func (n *Node) batchFits() bool {
	return slices.EqualFunc(n.Args, n.Shapes, func(a *Node, s ops.Shape) bool { return a.Size == s.Size() || a.Size == n.Batch*s.Size() })
}

func (n *Node) positionsFit() bool {
	switch n.Kind {
	case KindGather:
		return InRange(n.Index, n.Args[0].Size)
	case KindPick:
		return InRange(n.Index, n.Args[0].Size-max(n.Extent-1, 0)*n.Stride)
	case KindLinear:
		return !slices.ContainsFunc(n.Linear.Terms, func(t LinearTerm) bool { return !InRange(t.Index, n.Args[t.Arg].Size) })
	default:
		return true
	}
}

// InRange reports whether every position is one of 0, …, size-1.
func InRange(index []int32, size int) bool {
	return !slices.ContainsFunc(index, func(i int32) bool { return i < 0 || int(i) >= size })
}

package graph

import "slices"

// Rewriter rebuilds graphs with some nodes replaced, folding as it goes. Graphs that go through one
// Rewriter go on sharing their nodes. It belongs to one goroutine.
type Rewriter struct {
	before func(*Node) *Node
	after  func(*Node) *Node
	done   map[*Node]*Node
	open   map[*Node]*Node // nodes being rewritten, each with its Ref once a cycle has come back to it
}

// NewRewriter replaces each node for which replace returns another, not nil. The replacement is rewritten
// in its turn. If it leads back to the node that it replaces, the result is a recurrence.
func NewRewriter(replace func(*Node) *Node) *Rewriter {
	return &Rewriter{before: replace, done: map[*Node]*Node{}, open: map[*Node]*Node{}}
}

// Substitute is the Rewriter that replaces each key by its value.
func Substitute(replacements map[*Node]*Node) *Rewriter {
	return NewRewriter(func(n *Node) *Node { return replacements[n] })
}

// Node returns n rewritten.
func (r *Rewriter) Node(n *Node) *Node {
	if n.IsConst() && r.after == nil {
		return n
	}
	if done, ok := r.done[n]; ok {
		return done
	}
	if ref, ok := r.open[n]; ok {
		if ref == nil {
			ref = NewRef(n.Size)
			r.open[n] = ref
		}
		return ref
	}
	r.open[n] = nil
	rewritten := r.rewrite(n)
	if ref := r.open[n]; ref != nil {
		ref.Bind(rewritten)
		if !rewritten.IsConst() {
			rewritten = ref
		}
	}
	delete(r.open, n)
	r.done[n] = rewritten
	return rewritten
}

func (r *Rewriter) rewrite(n *Node) *Node {
	if replacement := r.before(n); replacement != nil && replacement != n {
		must(replacement.Size == n.Size, "a replacement of another size")
		return r.Node(replacement)
	}
	if n.Kind == KindRef && n.Args != nil {
		return r.Node(n.Args[0])
	}
	if args := r.Nodes(n.Args); !slices.Equal(args, n.Args) {
		n = n.With(args)
	}
	if r.after != nil {
		return r.after(n)
	}
	return n
}

// Nodes returns each of the nodes rewritten.
func (r *Rewriter) Nodes(nodes []*Node) []*Node {
	rewritten := make([]*Node, len(nodes))
	for i, n := range nodes {
		rewritten[i] = r.Node(n)
	}
	return rewritten
}

// With is the same operation on other arguments of the same sizes.
func (n *Node) With(args []*Node) *Node {
	switch n.Kind {
	case KindMap:
		return Map(n.Op, args...)
	case KindGather:
		return Gather(args[0], n.Index)
	case KindConcat:
		return Concat(args...)
	case KindPick:
		return Pick(args[0], args[1], n.Index, n.Stride, n.Extent)
	case KindSumRows:
		return SumRows(args[0], n.Size)
	case KindApply:
		return Apply(n.Array, n.Shapes, n.Batch, args...)
	case KindTotal:
		return Total(n.Family, n.Values, args)
	case KindLinear:
		if AllConst(args) {
			return foldLinear(n, args)
		}
	default:
	}
	changed := *n
	changed.Args = args
	return &changed
}

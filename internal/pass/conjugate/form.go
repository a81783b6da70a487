package conjugate

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// none is the index of a row that uses no element of the site.
const none = -1

// form says that each row of a node is a function of at most one element of the site. Which element is
// itself a node, so that mu[z] costs the same however many means there are. None of the nodes depends on
// the site, and each is a scalar or has a value for each row.
type form struct {
	index *graph.Node
	// parts are the numbers that pick out the function, from the kind that the finder looks for.
	parts []*graph.Node
}

func (f *form) isFree() bool { return f.index.Is(none) }

// finder sees through the nodes that only choose among elements, and leaves the others to its rules.
type finder struct {
	dependence *graph.Dependence
	// free gives the parts of a node that does not depend on the site, and compute the form of one that does.
	free    func(*graph.Node) []*graph.Node
	compute func(*graph.Node) *form
	known   map[*graph.Node]*form
}

// of returns n's form, or nil if it has none.
func (f *finder) of(n *graph.Node) *form {
	if !f.dependence.Has(n) {
		return &form{graph.Scalar(none), f.free(graph.Narrow(n))}
	}
	if known, ok := f.known[n]; ok {
		return known
	}
	f.known[n] = nil // which is what a recurrence finds
	f.known[n] = f.expand(n)
	return f.known[n]
}

func (f *finder) expand(n *graph.Node) *form {
	switch {
	case n.Kind == graph.KindRef:
		return f.of(n.Args[0])
	case n.Kind == graph.KindGather || n.Kind == graph.KindConcat:
		return f.choose(n.Args, n.With)
	case n.Kind == graph.KindPick && !f.dependence.Has(n.Args[1]):
		return f.choose(n.Args[:1], func(args []*graph.Node) *graph.Node {
			return graph.Pick(args[0], n.Args[1], n.Index, n.Stride, n.Extent)
		})
	case n.Op == ops.Where && !f.dependence.Has(n.Args[0]):
		return f.choose(n.Args[1:], func(args []*graph.Node) *graph.Node {
			return graph.Map(ops.Where, n.Args[0], args[0], args[1])
		})
	}
	return f.compute(n)
}

// choose makes the same choice among the sources' indexes, and among each of their parts.
func (f *finder) choose(sources []*graph.Node, build func([]*graph.Node) *graph.Node) *form {
	fields := make([][]*graph.Node, len(sources))
	for i, source := range sources {
		found := f.of(source)
		if found == nil {
			return nil
		}
		fields[i] = append([]*graph.Node{found.index}, found.parts...)
	}
	chosen := make([]*graph.Node, len(fields[0]))
	for j, first := range fields[0] {
		differs := func(other []*graph.Node) bool { return other[j].Size != 1 || !graph.Equal(other[j], first) }
		if !slices.ContainsFunc(fields, differs) {
			chosen[j] = first
			continue
		}
		args := make([]*graph.Node, len(sources))
		for i, source := range sources {
			args[i] = graph.Broadcast(fields[i][j], source.Size)
		}
		chosen[j] = graph.Narrow(build(args))
	}
	return &form{chosen[0], chosen[1:]}
}

// rows is the form of some elements of a node. One entry of index stands for every row.
func (f *finder) rows(n *graph.Node, index []int32) *form { return f.of(graph.Gather(n, index)) }

// combine joins two forms part by part, each with its operation. It is nil if either is, or if a row might use two elements.
func (a *matcher) combine(x, y *form, operations ...*ops.Elementwise) *form {
	if x == nil || y == nil {
		return nil
	}
	joined := &form{index: a.sharedIndex(x.index, y.index)}
	if joined.index == nil {
		return nil
	}
	for i, op := range operations {
		joined.parts = append(joined.parts, graph.Narrow(graph.Map(op, x.parts[i], y.parts[i])))
	}
	return joined
}

// sharedIndex is the index of a function of two forms, or nil if a row might use two elements.
func (a *matcher) sharedIndex(x, y *graph.Node) *graph.Node {
	switch {
	case x.Is(none):
		return y
	case y.Is(none), graph.Equal(x, y):
		return x
	case a.leaf.Size == 1:
	case !x.IsConst() || !y.IsConst():
		return nil
	default:
		for row := range max(x.Size, y.Size) {
			if i, j := graph.At(x.Values, row), graph.At(y.Values, row); i != j && i != none && j != none {
				return nil
			}
		}
	}
	return graph.Narrow(graph.Map(ops.Max, x, y))
}

// usedWhere drops from an index the rows at which a factor is zero.
func usedWhere(factor, index *graph.Node) *graph.Node {
	return graph.Narrow(graph.Map(ops.Where, factor, index, graph.Scalar(none)))
}

func elementIndex(index []int32) *graph.Node {
	values := make([]float64, len(index))
	for i, at := range index {
		values[i] = float64(at)
	}
	return graph.Const(values)
}

// times is x * y, for a zero x that means "absent" and so must stay a constant.
func times(x, y *graph.Node) *graph.Node {
	if x.Is(0) {
		return graph.Scalar(0)
	}
	return graph.Narrow(graph.Mul(x, y))
}

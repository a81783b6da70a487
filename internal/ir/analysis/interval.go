package analysis

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// Interval bounds the elements of a node. Each end is a constant of the node's size, or a scalar for all elements.
type Interval struct{ Low, High *graph.Node }

// Intervals bounds nodes by interval arithmetic. An operation that it does not know is unbounded.
type Intervals struct {
	support func(leaf *graph.Node) (lower, upper *graph.Node)
	known   map[*graph.Node]Interval
}

// NewIntervals takes a function that gives the ends of a leaf's support, or nils.
func NewIntervals(support func(leaf *graph.Node) (lower, upper *graph.Node)) *Intervals {
	return &Intervals{support, map[*graph.Node]Interval{}}
}

// Of bounds n.
func (r *Intervals) Of(n *graph.Node) Interval {
	if known, ok := r.known[n]; ok {
		return known
	}
	s := Interval{graph.Scalar(math.Inf(-1)), graph.Scalar(math.Inf(1))}
	r.known[n] = s // what a cycle sees
	nonNegative := func(a *graph.Node) bool { return slices.Min(r.Of(a).Low.Values) >= 0 }
	switch {
	case n.IsConst():
		s = Interval{n, n}
	case n.Kind == graph.KindLeaf:
		if lower, upper := r.support(n); lower != nil {
			s = Interval{r.Of(lower).Low, r.Of(upper).High}
		}
	case n.Kind == graph.KindRef && n.Args != nil:
		s = r.Of(n.Args[0])
	case n.Kind == graph.KindGather, n.Kind == graph.KindConcat, n.Op == ops.Add, n.Op == ops.Min, n.Op == ops.Max,
		n.Op == ops.Mul && nonNegative(n.Args[0]) && nonNegative(n.Args[1]):
		// These rise with every argument.
		var lows, highs []*graph.Node
		for _, a := range n.Args {
			lows, highs = append(lows, graph.Broadcast(r.Of(a).Low, a.Size)), append(highs, graph.Broadcast(r.Of(a).High, a.Size))
		}
		s = Interval{n.With(lows), n.With(highs)}
	case n.Op == ops.Sub:
		a, b := r.Of(n.Args[0]), r.Of(n.Args[1])
		s = Interval{graph.Sub(a.Low, b.High), graph.Sub(a.High, b.Low)}
	case n.Op == ops.Where:
		a, b := r.Of(n.Args[1]), r.Of(n.Args[2])
		s = Interval{graph.Map(ops.Min, a.Low, b.Low), graph.Map(ops.Max, a.High, b.High)}
	case n.Kind == graph.KindPick:
		choices := r.Of(n.Args[0])
		s = Interval{graph.Scalar(slices.Min(choices.Low.Values)), graph.Scalar(slices.Max(choices.High.Values))}
	}
	r.known[n] = s
	return s
}

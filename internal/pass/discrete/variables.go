package discrete

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

const mostStates = 1 << 20

// variables numbers the elements of the discrete unknowns. State s of a variable is the value lowest + s.
type variables struct {
	sites  []*model.Site
	first  map[*graph.Node]int32 // the variable of the first element of each leaf
	lowest []float64
	states []int32
}

func findVariables(p *model.Posterior) (*variables, *Obstacle) {
	v := &variables{first: map[*graph.Node]int32{}}
	ranges := newRanges(p.Unknowns)
	for _, site := range p.Unknowns {
		if !site.Dist.Family.Discrete {
			continue
		}
		if site.Dist.Family.Support.Kind != dist.Interval {
			return nil, &Obstacle{Reason: fmt.Sprintf("the elements of %s share a total", site.Variable.Name)}
		}
		v.sites, v.first[site.Leaf] = append(v.sites, site), int32(len(v.states))
		r := ranges.of(site.Leaf)
		for i := range site.Leaf.Size {
			low, high := math.Ceil(graph.At(r.low, i)), math.Floor(graph.At(r.high, i))
			if !vec.Finite(high - low) {
				return nil, &Obstacle{Reason: site.Variable.Name + " is a count with no fixed bound"}
			}
			if high-low >= mostStates {
				return nil, tooLarge([]*model.Site{site})
			}
			v.lowest, v.states = append(v.lowest, low), append(v.states, int32(max(high-low, 0))+1)
		}
	}
	return v, nil
}

// Finite reports, for any of the sites, whether it is discrete with finitely many values.
func Finite(sites []*model.Site) func(*model.Site) bool {
	ranges := newRanges(sites)
	return func(site *model.Site) bool {
		if !site.Dist.Family.Discrete {
			return false
		}
		r := ranges.of(site.Leaf)
		return slices.Max(r.high)-slices.Min(r.low) < mostStates
	}
}

// span holds each element of a node, or all of them if there is one bound.
type span struct{ low, high []float64 }

// ranges bounds nodes by interval arithmetic, as far as the bounds of counts need it.
type ranges struct {
	sites map[*graph.Node]*model.Site
	known map[*graph.Node]span
}

func newRanges(sites []*model.Site) *ranges {
	r := &ranges{sites: map[*graph.Node]*model.Site{}, known: map[*graph.Node]span{}}
	for _, site := range sites {
		r.sites[site.Leaf] = site
	}
	return r
}

func (r *ranges) of(n *graph.Node) span {
	if known, ok := r.known[n]; ok {
		return known
	}
	s := span{[]float64{math.Inf(-1)}, []float64{math.Inf(1)}}
	r.known[n] = s // what a cycle sees
	combine := func(op *ops.Elementwise, a, b []float64) []float64 {
		return graph.Map(op, graph.Const(a), graph.Const(b)).Values
	}
	switch site := r.sites[n]; {
	case n.IsConst():
		s = span{n.Values, n.Values}
	case site != nil && site.Dist.Family.Support.Kind == dist.Interval:
		lower, upper := site.Dist.Bounds(n.Size)
		s = span{r.of(lower).low, r.of(upper).high}
	case n.Kind == graph.KindRef && n.Args != nil:
		s = r.of(n.Args[0])
	case n.Kind == graph.KindGather:
		whole := r.full(n.Args[0])
		s = span{graph.Gather(graph.Const(whole.low), n.Index).Values, graph.Gather(graph.Const(whole.high), n.Index).Values}
	case n.Kind == graph.KindConcat:
		s = span{}
		for _, part := range n.Args {
			whole := r.full(part)
			s = span{append(s.low, whole.low...), append(s.high, whole.high...)}
		}
	case n.Op == ops.Add || n.Op == ops.Min || n.Op == ops.Max:
		a, b := r.of(n.Args[0]), r.of(n.Args[1])
		s = span{combine(n.Op, a.low, b.low), combine(n.Op, a.high, b.high)}
	case n.Op == ops.Sub:
		a, b := r.of(n.Args[0]), r.of(n.Args[1])
		s = span{combine(n.Op, a.low, b.high), combine(n.Op, a.high, b.low)}
	case n.Op == ops.Mul:
		if a, b := r.of(n.Args[0]), r.of(n.Args[1]); slices.Min(a.low) >= 0 && slices.Min(b.low) >= 0 {
			s = span{combine(n.Op, a.low, b.low), combine(n.Op, a.high, b.high)}
		}
	case n.Op == ops.Where:
		a, b := r.of(n.Args[1]), r.of(n.Args[2])
		s = span{combine(ops.Min, a.low, b.low), combine(ops.Max, a.high, b.high)}
	case n.Kind == graph.KindPick:
		choices := r.of(n.Args[0])
		s = span{[]float64{slices.Min(choices.low)}, []float64{slices.Max(choices.high)}}
	}
	r.known[n] = s
	return s
}

// full has bounds for every element.
func (r *ranges) full(n *graph.Node) span {
	s := r.of(n)
	return span{graph.Broadcast(graph.Const(s.low), n.Size).Values, graph.Broadcast(graph.Const(s.high), n.Size).Values}
}

package model

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// unordered is the distribution of the elements of so many ordered draws, without the restriction.
func (d Dist) unordered(count int) Dist {
	base, width := Dist{Family: d.Family.Parts[0]}, d.Event.Size()
	for _, param := range d.Params[dist.OrderedExtras:] {
		switch size := d.Shapes[dist.OrderedExtras+len(base.Params)].Size(); {
		case param.Size == 1:
		case size == 1:
			param = graph.Stretch(param, width)
		case param.Size == size:
			param = graph.Tile(param, count)
		}
		base.Params = append(base.Params, param)
	}
	return base
}

// seldomInOrder reports whether d is ordered, and rejection would take too long to draw from it.
func (d Dist) seldomInOrder() bool {
	if d.Family.Support.Kind != dist.Ascending || d.Family.Parts[0].IsNormal() && d.Event.Size() == 2 {
		return false
	}
	unlike := slices.ContainsFunc(d.Shapes[dist.OrderedExtras:], func(s ops.Shape) bool { return s.Size() > 1 })
	return unlike && d.Params[1].IsConst() && slices.Min(d.Params[1].Values) < dist.LeastOrderLogProbability
}

func (s *Site) constrainOrdered(free *graph.Node) Transform {
	count, width := s.Dist.Count(s.Leaf.Size), s.Dist.Event.Size()
	lower, upper := s.Dist.unordered(count).Bounds(s.Leaf.Size)
	if lower.Size == 1 && upper.Size == 1 {
		return orderedWithin(free, s.Leaf, lower, upper, count)
	}
	var values, jacobians, inverses []*graph.Node
	for draw := range count {
		rows := graph.Range(draw*width, width)
		from, to := graph.Narrow(graph.SelectItems(lower, 1, rows)), graph.Narrow(graph.SelectItems(upper, 1, rows))
		var t Transform
		if from.Size == 1 && to.Size == 1 {
			t = orderedWithin(graph.Gather(free, rows), graph.Gather(s.Leaf, rows), from, to, 1)
		} else {
			t = orderedInTurn(graph.Gather(free, rows), graph.Gather(s.Leaf, rows), from, to)
		}
		values, jacobians, inverses = append(values, t.Value), append(jacobians, t.LogJacobian), append(inverses, t.Inverse)
	}
	return Transform{graph.Concat(values...), graph.Sum(jacobians...), graph.Concat(inverses...)}
}

// orderedWithin transforms so many draws whose elements all have the same bounds.
func orderedWithin(free, value, lower, upper *graph.Node, count int) Transform {
	width := free.Size / count
	shapes := []ops.Shape{{width}, nil, nil}
	both := graph.Apply(ops.ToOrdered, shapes, count, free, lower, upper)
	return jointTransform(both, graph.Apply(ops.FromOrdered, shapes, count, value, lower, upper), count, width)
}

// orderedInTurn puts each element above its own lower bound and the element before, and below every later upper bound.
func orderedInTurn(free, value, lower, upper *graph.Node) Transform {

	ceilings := make([]*graph.Node, free.Size)
	for k, ceiling := free.Size-1, graph.Scalar(math.Inf(1)); k >= 0; k-- {
		ceiling = graph.Map(ops.Min, ceiling, elementOrScalar(upper, k))
		ceilings[k] = ceiling
	}
	var values, jacobians, inverses []*graph.Node
	for k, ceiling := range ceilings {
		floor, floorOfValue := elementOrScalar(lower, k), elementOrScalar(lower, k)
		kind := binds(floor, 0) + 2*binds(ceiling, 0)
		if k > 0 {
			floor, floorOfValue, kind = graph.Map(ops.Max, floor, values[k-1]), graph.Map(ops.Max, floor, graph.Slice(value, k-1, 1)), kind|1
		}
		t := intervalTransform(kind, graph.Slice(free, k, 1), graph.Slice(value, k, 1), floor, ceiling)
		values, jacobians = append(values, t.Value), append(jacobians, t.LogJacobian)
		inverses = append(inverses, intervalTransform(kind, graph.Slice(free, k, 1), graph.Slice(value, k, 1), floorOfValue, ceiling).Inverse)
	}
	return Transform{graph.Concat(values...), graph.Sum(jacobians...), graph.Concat(inverses...)}
}

// gapDist is the flat distribution of the missing elements of some draws. In an ordered draw each keeps
// to its own bounds, and between the nearest elements that are present.
func (s *Site) gapDist(gaps []int32) Dist {
	if s.Dist.Family.Support.Kind != dist.Ascending {
		return Dist{Family: dist.Flat}
	}
	width := s.Dist.Event.Size()
	below, above := make([]float64, len(gaps)), make([]float64, len(gaps))
	for i, gap := range gaps {
		below[i], above[i] = math.Inf(-1), math.Inf(1)
		start := int(gap) / width * width
		for k, x := range s.Data[start : start+width] {
			if !math.IsNaN(x) && start+k < int(gap) {
				below[i] = max(below[i], x)
			} else if !math.IsNaN(x) {
				above[i] = min(above[i], x)
			}
		}
	}
	lower, upper := s.Dist.unordered(s.Leaf.Size / width).Bounds(s.Leaf.Size)
	return Dist{Family: dist.Flat.Truncated(), Params: []*graph.Node{
		graph.Map(ops.Max, graph.SelectItems(lower, 1, gaps), graph.Const(below)), graph.Map(ops.Min, graph.SelectItems(upper, 1, gaps), graph.Const(above))}}
}

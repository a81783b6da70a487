package model

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// Transform maps free real numbers onto the support of a continuous site.
// Its nodes depend on whatever the site's bounds depend on.
type Transform struct {
	Value       *graph.Node // the site's value, in terms of the free numbers
	LogJacobian *graph.Node
	Inverse     *graph.Node // the free numbers, in terms of the site's leaf
}

// FreeSize is how many free real numbers make one value of the site.
func (s *Site) FreeSize() int {
	count := s.Dist.Count(s.Leaf.Size)
	switch s.Dist.Family.Support.Kind {
	case dist.OnSimplex:
		return s.Leaf.Size - count
	case dist.Correlations:
		return (s.Leaf.Size - count*s.Dist.Event[0]) / 2
	case dist.Covariances:
		return (s.Leaf.Size + count*s.Dist.Event[0]) / 2
	default:
		return s.Leaf.Size
	}
}

// Constrain is the site's Transform of free, which has its FreeSize.
func (s *Site) Constrain(free *graph.Node) Transform {
	switch s.Dist.Family.Support.Kind {
	case dist.OnSimplex:
		return s.constrainJoint(free, ops.ToSimplex, ops.FromSimplex)
	case dist.Correlations:
		return s.constrainJoint(free, ops.ToCorrelation, ops.FromCorrelation)
	case dist.Covariances:
		return s.constrainJoint(free, ops.ToCovariance, ops.FromCovariance)
	case dist.Ascending:
		return s.constrainOrdered(free)
	default:
		return s.constrainInterval(free)
	}
}

func (s *Site) constrainJoint(free *graph.Node, to, from *ops.Array) Transform {
	count, width := s.Dist.Count(s.Leaf.Size), s.Dist.Event.Size()
	both := graph.Apply(to, []ops.Shape{{free.Size / count}}, count, free)
	return jointTransform(both, graph.Apply(from, []ops.Shape{{width}}, count, s.Leaf), count, width)
}

// jointTransform takes a node that has, for each draw in turn, its value and then its log Jacobian.
func jointTransform(both, inverse *graph.Node, count, width int) Transform {
	var values, jacobians []int32
	for draw := range count {
		values = append(values, graph.Range(draw*(width+1), width)...)
		jacobians = append(jacobians, int32(draw*(width+1)+width))
	}
	return Transform{graph.Gather(both, values), graph.Sum(graph.Gather(both, jacobians)), inverse}
}

// binds is 0 if element i of a bound is infinite, and else 1.
func binds(bound *graph.Node, i int) int {
	if element := elementOrScalar(bound, i); element.IsConst() && math.IsInf(element.Values[0], 0) {
		return 0
	}
	return 1
}

// constrainInterval treats apart the elements that have no bound, a lower one, an upper one, and both.
func (s *Site) constrainInterval(free *graph.Node) Transform {
	lower, upper := s.Dist.Bounds(s.Leaf.Size)

	var groups [4][]int32
	if lower.Size == 1 && upper.Size == 1 {
		groups[binds(lower, 0)+2*binds(upper, 0)] = graph.Range(0, free.Size)
	} else {
		for i := range free.Size {
			kind := binds(lower, i) + 2*binds(upper, i)
			groups[kind] = append(groups[kind], int32(i))
		}
	}
	var values, jacobians, inverses []*graph.Node
	for kind, rows := range groups {
		if rows != nil {
			t := intervalTransform(kind, graph.Gather(free, rows), graph.Gather(s.Leaf, rows), graph.SelectItems(lower, 1, rows), graph.SelectItems(upper, 1, rows))
			values, jacobians, inverses = append(values, t.Value), append(jacobians, t.LogJacobian), append(inverses, t.Inverse)
		}
	}
	order := make([]int32, free.Size)
	for place, i := range slices.Concat(groups[:]...) {
		order[i] = int32(place)
	}
	return Transform{graph.Gather(graph.Concat(values...), order), graph.Sum(jacobians...), graph.Gather(graph.Concat(inverses...), order)}
}

func elementOrScalar(n *graph.Node, i int) *graph.Node {
	if n.Size == 1 {
		return n
	}
	return graph.Slice(n, i, 1)
}

func intervalTransform(kind int, free, value, lower, upper *graph.Node) Transform {
	switch kind {
	case 0:
		return Transform{free, graph.Scalar(0), value}
	case 1:
		return Transform{graph.Add(lower, graph.Map(ops.Exp, free)), free, graph.Map(ops.Log, graph.Sub(value, lower))}
	case 2:
		return Transform{graph.Sub(upper, graph.Map(ops.Exp, free)), free, graph.Map(ops.Log, graph.Sub(upper, value))}
	}
	width := graph.Sub(upper, lower)
	logSlope := graph.Sub(free, graph.Mul(graph.Scalar(2), graph.Map(ops.Softplus, free)))
	return Transform{
		Value:       graph.Add(lower, graph.Mul(width, graph.Map(ops.InvLogit, free))),
		LogJacobian: graph.Add(graph.Map(ops.Log, width), logSlope),
		Inverse:     graph.Map(ops.Logit, graph.Div(graph.Sub(value, lower), width)),
	}
}

// Space lays some sites' values out as functions of one point.
type Space struct {
	Point *graph.Node
	// Values says what stands for each site's leaf. Bounds make one value mention another's leaf.
	Values      map[*graph.Node]*graph.Node
	LogJacobian *graph.Node // in terms of the point and the leaves
	Inverse     *graph.Node // the point, in terms of the leaves
}

// Unconstrain is the Space in which every real point gives values within the sites' supports.
func Unconstrain(sites []*Site) *Space {
	return layOut(sites, (*Site).FreeSize, (*Site).Constrain)
}

// Flatten is the Space whose point is the sites' values, end to end.
func Flatten(sites []*Site) *Space {
	return layOut(sites, func(s *Site) int { return s.Leaf.Size },
		func(s *Site, part *graph.Node) Transform { return Transform{part, graph.Scalar(0), s.Leaf} })
}

func layOut(sites []*Site, size func(*Site) int, transform func(*Site, *graph.Node) Transform) *Space {
	dim := 0
	for _, site := range sites {
		dim += size(site)
	}
	space := &Space{Point: graph.NewLeaf(dim), Values: make(map[*graph.Node]*graph.Node, len(sites))}
	var jacobians, inverses []*graph.Node
	start := 0
	for _, site := range sites {
		t := transform(site, graph.Slice(space.Point, start, size(site)))
		start += size(site)
		space.Values[site.Leaf], jacobians, inverses = t.Value, append(jacobians, t.LogJacobian), append(inverses, t.Inverse)
	}
	space.LogJacobian, space.Inverse = graph.Sum(jacobians...), graph.Concat(inverses...)
	return space
}

// At rewrites nodes in terms of the space's point.
func (s *Space) At(nodes ...*graph.Node) []*graph.Node {
	return graph.Substitute(s.Values).Nodes(nodes)
}

// UnconstrainContinuous is the Space whose point has free numbers for the continuous sites, and then the
// values of the discrete ones. It also returns how many those values are.
func UnconstrainContinuous(sites []*Site) (space *Space, integers int) {
	var continuous, discrete []*Site
	for _, site := range sites {
		if site.Dist.Family.Discrete {
			discrete, integers = append(discrete, site), integers+site.Leaf.Size
		} else {
			continuous = append(continuous, site)
		}
	}
	size := func(s *Site) int {
		if s.Dist.Family.Discrete {
			return s.Leaf.Size
		}
		return s.FreeSize()
	}
	return layOut(slices.Concat(continuous, discrete), size, func(s *Site, part *graph.Node) Transform {
		if s.Dist.Family.Discrete {
			return Transform{part, graph.Scalar(0), s.Leaf}
		}
		return s.Constrain(part)
	}), integers
}

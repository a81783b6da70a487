package graph

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// Transform maps free real numbers onto the support of a continuous site.
// Its nodes depend on whatever the site's bounds depend on.
type Transform struct {
	Value       *Node // the site's value, in terms of the free numbers
	LogJacobian *Node
	Inverse     *Node // the free numbers, in terms of the site's leaf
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
func (s *Site) Constrain(free *Node) Transform {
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

func (s *Site) constrainJoint(free *Node, to, from *ops.Array) Transform {
	count, width := s.Dist.Count(s.Leaf.Size), s.Dist.Event.Size()
	both := Apply(to, []ops.Shape{{free.Size / count}}, count, free)
	var values, jacobians []int32
	for draw := range count {
		values = append(values, Range(draw*(width+1), width)...)
		jacobians = append(jacobians, int32(draw*(width+1)+width))
	}
	return Transform{Gather(both, values), Sum(Gather(both, jacobians)), Apply(from, []ops.Shape{{width}}, count, s.Leaf)}
}

// constrainInterval treats apart the elements that have no bound, a lower one, an upper one, and both.
func (s *Site) constrainInterval(free *Node) Transform {
	lower, upper := s.Dist.Bounds(s.Leaf.Size)
	binds := func(bound *Node, i int) int {
		if element := elementOrScalar(bound, i); element.IsConst() && math.IsInf(element.Values[0], 0) {
			return 0
		}
		return 1
	}
	var groups [4][]int32
	if lower.Size == 1 && upper.Size == 1 {
		groups[binds(lower, 0)+2*binds(upper, 0)] = Range(0, free.Size)
	} else {
		for i := range free.Size {
			kind := binds(lower, i) + 2*binds(upper, i)
			groups[kind] = append(groups[kind], int32(i))
		}
	}
	var values, jacobians, inverses []*Node
	for kind, rows := range groups {
		if rows != nil {
			t := intervalTransform(kind, Gather(free, rows), Gather(s.Leaf, rows), selectItems(lower, 1, rows), selectItems(upper, 1, rows))
			values, jacobians, inverses = append(values, t.Value), append(jacobians, t.LogJacobian), append(inverses, t.Inverse)
		}
	}
	order := make([]int32, free.Size)
	for place, i := range slices.Concat(groups[:]...) {
		order[i] = int32(place)
	}
	return Transform{Gather(Concat(values...), order), Sum(jacobians...), Gather(Concat(inverses...), order)}
}

func elementOrScalar(n *Node, i int) *Node {
	if n.Size == 1 {
		return n
	}
	return Slice(n, i, 1)
}

func intervalTransform(kind int, free, value, lower, upper *Node) Transform {
	switch kind {
	case 0:
		return Transform{free, Scalar(0), value}
	case 1:
		return Transform{Add(lower, Map(ops.Exp, free)), free, Map(ops.Log, Sub(value, lower))}
	case 2:
		return Transform{Sub(upper, Map(ops.Exp, free)), free, Map(ops.Log, Sub(upper, value))}
	}
	width := Sub(upper, lower)
	logSlope := Sub(free, Mul(Scalar(2), Map(ops.Softplus, free)))
	return Transform{
		Value:       Add(lower, Mul(width, Map(ops.InvLogit, free))),
		LogJacobian: Add(Map(ops.Log, width), logSlope),
		Inverse:     Map(ops.Logit, Div(Sub(value, lower), width)),
	}
}

// Space lays some sites' values out as functions of one point.
type Space struct {
	Point *Node
	// Values says what stands for each site's leaf. Bounds make one value mention another's leaf.
	Values      map[*Node]*Node
	LogJacobian *Node // in terms of the point and the leaves
	Inverse     *Node // the point, in terms of the leaves
}

// Unconstrain is the Space in which every real point gives values within the sites' supports.
func Unconstrain(sites []*Site) *Space {
	return layOut(sites, (*Site).FreeSize, (*Site).Constrain)
}

// Flatten is the Space whose point is the sites' values, end to end.
func Flatten(sites []*Site) *Space {
	return layOut(sites, func(s *Site) int { return s.Leaf.Size },
		func(s *Site, part *Node) Transform { return Transform{part, Scalar(0), s.Leaf} })
}

func layOut(sites []*Site, size func(*Site) int, transform func(*Site, *Node) Transform) *Space {
	dim := 0
	for _, site := range sites {
		dim += size(site)
	}
	space := &Space{Point: NewLeaf(dim), Values: make(map[*Node]*Node, len(sites))}
	var jacobians, inverses []*Node
	start := 0
	for _, site := range sites {
		t := transform(site, Slice(space.Point, start, size(site)))
		start += size(site)
		space.Values[site.Leaf], jacobians, inverses = t.Value, append(jacobians, t.LogJacobian), append(inverses, t.Inverse)
	}
	space.LogJacobian, space.Inverse = Sum(jacobians...), Concat(inverses...)
	return space
}

// At rewrites nodes in terms of the space's point.
func (s *Space) At(nodes ...*Node) []*Node { return Substitute(s.Values).Nodes(nodes) }

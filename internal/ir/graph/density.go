package graph

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// Count is the number of draws that make a value of that size.
func (d Dist) Count(size int) int { return size / max(d.Event.Size(), 1) }

// ParamShape is the shape of one draw's i-th parameter.
func (d Dist) ParamShape(i int) ops.Shape {
	if d.Family.Joint == nil {
		return nil
	}
	return d.Shapes[i]
}

// Select is the distribution of only some of the draws.
func (d Dist) Select(draws []int32) Dist {
	d.Params = slices.Clone(d.Params)
	for i, param := range d.Params {
		d.Params[i] = selectItems(param, d.ParamShape(i).Size(), draws)
	}
	return d
}

// Untruncated splits a truncated distribution into its base and its bounds. Others have nil bounds.
func (d Dist) Untruncated() (base Dist, lower, upper *Node) {
	if d.Family.Base == nil || d.Family.Joint != nil {
		return d, nil, nil
	}
	k := len(d.Params) - 2
	return Dist{Family: d.Family.Base, Params: d.Params[:k:k]}, d.Params[k], d.Params[k+1]
}

// LogPDF has the log density of each draw in x.
func (d Dist) LogPDF(x *Node) *Node {
	if d.Family.IsMixture() {
		return d.mixtureLogPDF(x)
	}
	args := append([]*Node{x}, d.Params...)
	if joint := d.Family.Joint; joint != nil {
		if d.Family == dist.MVNormal && d.Count(x.Size) > 1 && d.Params[1].Size == d.Shapes[1].Size() {
			return d.Factored().LogPDF(x)
		}
		return Apply(joint.LogPDF, append([]ops.Shape{d.Event}, d.Shapes...), d.Count(x.Size), args...)
	}
	return Map(d.Family.LogPDF, args...)
}

// Factored is a multivariate normal given by its covariance, in terms of the Cholesky factor.
func (d Dist) Factored() Dist {
	matrices := d.Params[1].Size / d.Shapes[1].Size()
	factor := Apply(ops.Cholesky, d.Shapes[1:2], matrices, d.Params[1])
	d.Family, d.Params = dist.MVNormalChol, []*Node{d.Params[0], factor}
	return d
}

// LogDensity is the sum of the log densities of the draws in x, each times its weight. Nil weights are all 1.
func (d Dist) LogDensity(x *Node, weights []float64) *Node {
	if _, lower, upper := d.Untruncated(); lower != nil {
		return Sum(d.logDensityWithin(x, weights), Map(ops.Within, x, lower, upper))
	}
	return d.logDensityWithin(x, weights)
}

// logDensityWithin is LogDensity for draws that are known to lie within any bounds of truncation.
func (d Dist) logDensityWithin(x *Node, weights []float64) *Node {
	count := d.Count(x.Size)
	if d.Family == dist.OrderedLogistic {
		if sum := d.ordinalLogDensity(x, weights); sum != nil {
			return sum
		}
	}
	base, lower, _ := d.Untruncated()
	switch {
	case base.Family == dist.Flat || count == 0:
		return Scalar(0)
	case lower != nil:
		mass := weightedSum(Map(d.Family.LogMass, d.Params...), count, weights)
		return Sub(base.logDensityWithin(x, weights), mass)
	case d.Family == dist.MVNormal && d.Params[1].IsConst():
		return d.Factored().logDensityWithin(x, weights)
	case d.Family.Joint != nil || d.Family.IsMixture():
		return weightedSum(d.LogPDF(x), count, weights)
	}
	return total(d.Family, weights, append([]*Node{x}, d.Params...))
}

// total is the weighted sum of a scalar family's LogPDF over args, which compiles to one fused pass.
// Values holds the weights.
func total(family *dist.Family, weights []float64, args []*Node) *Node {
	if allConst(args) {
		return weightedSum(Map(family.LogPDF, args...), args[0].Size, weights)
	}
	narrow := slices.Clone(args)
	for i := 1; i < len(args); i++ {
		narrow[i] = Narrow(args[i])
	}
	return &Node{Kind: KindTotal, Size: 1, Family: family, Values: weights, Args: narrow}
}

// weightedSum sums count terms, which are all the same if x is a scalar.
func weightedSum(x *Node, count int, weights []float64) *Node {
	switch {
	case x.Size == 1 && weights != nil:
		return Mul(x, Sum(Const(weights)))
	case x.Size == 1:
		return Mul(x, Scalar(float64(count)))
	case weights != nil:
		return Sum(Mul(x, Const(weights)))
	}
	return Sum(x)
}

// Bounds are the ends of an Interval support for a value of that size. Each has that size, or is a scalar.
func (d Dist) Bounds(size int) (lower, upper *Node) {
	end := func(bounds []dist.Bound, none float64, tighter *ops.Elementwise) *Node {
		limit := Scalar(none)
		for _, bound := range bounds {
			next := Scalar(bound.Value)
			switch bound.From {
			case dist.ParamValue:
				next = Add(next, d.Params[bound.Param])
			case dist.ParamLength:
				next = Scalar(bound.Value + float64(d.Shapes[bound.Param].Size()))
			case dist.Nothing:
			}
			if limit.Is(none) {
				limit = next
			} else if !next.Is(none) {
				limit = Map(tighter, limit, next)
			}
		}
		if limit = Narrow(limit); limit.Size != 1 && limit.Size != size {
			return Stretch(limit, size/limit.Size)
		}
		return limit
	}
	return end(d.Family.Support.Lower, negativeInfinity, ops.Max), end(d.Family.Support.Upper, infinity, ops.Min)
}

// Proper reports whether the distribution integrates to a finite number.
func (d Dist) Proper() bool {
	if !d.Family.Improper {
		return true
	}
	_, lower, upper := d.Untruncated()
	return lower != nil && !hasInfinity(lower) && !hasInfinity(upper)
}

// Drawable reports whether the distribution is proper and has a sampler.
func (d Dist) Drawable() bool { return d.Proper() && !d.Family.Undrawable && !d.seldomInOrder() }

func hasInfinity(n *Node) bool {
	return slices.ContainsFunc(n.Values, func(v float64) bool { return n.IsConst() && (v == infinity || v == negativeInfinity) })
}

package model

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/analysis"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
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
		d.Params[i] = graph.SelectItems(param, d.ParamShape(i).Size(), draws)
	}
	return d
}

// Untruncated splits a truncated distribution into its base and its bounds. Others have nil bounds.
func (d Dist) Untruncated() (base Dist, lower, upper *graph.Node) {
	if d.Family.Base == nil || d.Family.Joint != nil {
		return d, nil, nil
	}
	k := len(d.Params) - 2
	return Dist{Family: d.Family.Base, Params: d.Params[:k:k]}, d.Params[k], d.Params[k+1]
}

// LogPDF has the log density of each draw in x.
func (d Dist) LogPDF(x *graph.Node) *graph.Node {
	if d.Family.IsMixture() {
		return d.mixtureLogPDF(x)
	}
	args := append([]*graph.Node{x}, d.Params...)
	if joint := d.Family.Joint; joint != nil {
		if d.Family.Gaussian == dist.Covariance && d.Count(x.Size) > 1 && d.Params[1].Size == d.Shapes[1].Size() {
			return d.Factored().LogPDF(x)
		}
		return graph.Apply(joint.LogPDF, append([]ops.Shape{d.Event}, d.Shapes...), d.Count(x.Size), args...)
	}
	return graph.Map(d.Family.LogPDF, args...)
}

// Factored is a multivariate normal given by its covariance, in terms of the Cholesky factor.
func (d Dist) Factored() Dist {
	matrices := d.Params[1].Size / d.Shapes[1].Size()
	factor := graph.Apply(ops.Cholesky, d.Shapes[1:2], matrices, d.Params[1])
	d.Family, d.Params = dist.MVNormalChol, []*graph.Node{d.Params[0], factor}
	return d
}

// LogDensity is the sum of the log densities of the draws in x, each times its weight. Nil weights are all 1.
func (d Dist) LogDensity(x *graph.Node, weights []float64) *graph.Node {
	if _, lower, upper := d.Untruncated(); lower != nil {
		return graph.Sum(d.logDensityWithin(x, weights), graph.Map(ops.Within, x, lower, upper))
	}
	return d.logDensityWithin(x, weights)
}

// logDensityWithin is LogDensity for draws that are known to lie within any bounds of truncation.
func (d Dist) logDensityWithin(x *graph.Node, weights []float64) *graph.Node {
	count := d.Count(x.Size)
	if d.Family.Is(dist.Ordinal, dist.Logit) {
		if sum := d.ordinalLogDensity(x, weights); sum != nil {
			return sum
		}
	}
	base, lower, _ := d.Untruncated()
	switch {
	case base.Family.IsFlat() || count == 0:
		return graph.Scalar(0)
	case lower != nil:
		mass := graph.WeightedSum(graph.Map(d.Family.LogMass, d.Params...), count, weights)
		return graph.Sub(base.logDensityWithin(x, weights), mass)
	case d.Family.Gaussian == dist.Covariance && d.Params[1].IsConst():
		return d.Factored().logDensityWithin(x, weights)
	case d.Family.Joint != nil || d.Family.IsMixture():
		return graph.WeightedSum(d.LogPDF(x), count, weights)
	}
	return graph.Total(d.Family, weights, append([]*graph.Node{x}, d.Params...))
}

// Bounds are the ends of an Interval support for a value of that size. Each has that size, or is a scalar.
func (d Dist) Bounds(size int) (lower, upper *graph.Node) {
	end := func(bounds []dist.Bound, none float64, tighter *ops.Elementwise) *graph.Node {
		limit := graph.Scalar(none)
		for _, bound := range bounds {
			next := graph.Scalar(bound.Value)
			switch bound.From {
			case dist.ParamValue:
				next = graph.Add(next, d.Params[bound.Param])
			case dist.ParamLength:
				next = graph.Scalar(bound.Value + float64(d.Shapes[bound.Param].Size()))
			case dist.Nothing:
			}
			if limit.Is(none) {
				limit = next
			} else if !next.Is(none) {
				limit = graph.Map(tighter, limit, next)
			}
		}
		if limit = graph.Narrow(limit); limit.Size != 1 && limit.Size != size {
			return graph.Stretch(limit, size/limit.Size)
		}
		return limit
	}
	return end(d.Family.Support.Lower, math.Inf(-1), ops.Max), end(d.Family.Support.Upper, math.Inf(1), ops.Min)
}

// Proper reports whether the distribution integrates to a finite number.
func (d Dist) Proper() bool {
	if !d.Family.Improper {
		return true
	}
	_, lower, upper := d.Untruncated()
	return lower != nil && !analysis.HasInfinity(lower) && !analysis.HasInfinity(upper)
}

// Drawable reports whether the distribution is proper and has a sampler.
func (d Dist) Drawable() bool { return d.Proper() && !d.Family.Undrawable && !d.seldomInOrder() }

// RewriteDist returns d with its parameters rewritten.
func RewriteDist(r *graph.Rewriter, d Dist) Dist {
	d.Params = r.Nodes(d.Params)
	return d
}

// DrawKeys has a key for each draw of a term.
func DrawKeys(r *analysis.RowKeys, term Term) []uint64 {
	keys := make([]uint64, term.Count())
	r.MixItems(keys, term.Value, term.Dist.Event.Size())
	for i, param := range term.Dist.Params {
		r.MixItems(keys, param, term.Dist.ParamShape(i).Size())
	}
	return keys
}

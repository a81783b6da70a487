// Package hierarchy chooses between the centred and the non-centred form of group effects.
//
// Neither form suits every effect. Where the data say little about an effect, its spread follows its
// scale, and the non-centred form removes that funnel; where they say much, the same form makes one.
// So each effect is standardised by an approximation to its conditional posterior: its prior, times a
// normal pseudo-observation that stands for the data. With no information that is the non-centred form,
// with much it is the centred one, and it moves between them as the scale changes. The pseudo-observations
// affect only efficiency: the change of variables is exact whatever they are.
package hierarchy

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// evidence is what the rest of a model says about each element of an effect, as a normal likelihood:
// its precision, and the precision times the value that it favours. The precision has a number for each
// element or, for short multivariate draws, a matrix for each draw.
type evidence struct{ precision, pull []float64 }

func noEvidence(size int) evidence { return evidence{make([]float64, size), make([]float64, size)} }

// change writes an effect in terms of a new leaf.
type change struct {
	value      *graph.Node // the effect
	logDensity *graph.Node // of the new leaf, Jacobian included
	inverse    *graph.Node // the new leaf, in terms of the old one
	raw        *graph.Node // the effect less its location, over its scale; nil unless it is an independent scalar
}

// isEffect reports whether a site has a location, and a scale that is unknown.
func isEffect(site *model.Site) bool {
	if site.Dist.Family.IsMVNormal() {
		return !site.Dist.Params[1].IsConst()
	}
	_, scale, ok := unlogged(site.Dist.Family).LocationScale()
	return ok && !site.Dist.Params[scale].IsConst()
}

// unlogged is the family that has the location and scale: that of the draw's log, if they are the log's.
func unlogged(family *dist.Family) *dist.Family { return cmp.Or(family.OfLog, family) }

// standardize replaces an effect by a standard normal site, and a term that makes up the difference.
func standardize(p *model.Posterior, site *model.Site, e evidence) (changed *model.Posterior, leaf, inverse *graph.Node) {
	standard := standardSite(site)
	c := changeOf(p, site, standard.Leaf, e)
	var difference *graph.Node
	if !e.isNone() || !isNormal(site.Dist.Family) {
		difference = graph.Sub(c.logDensity, standard.Term().LogDensity())
	}
	return replaceEffect(p, site, standard, c, difference), standard.Leaf, c.inverse
}

// standardSite is like site, but has a leaf of its own that is standard normal.
func standardSite(site *model.Site) *model.Site {
	standard := *site
	standard.Leaf, standard.Raw = graph.NewLeaf(site.Leaf.Size), nil
	standard.Dist = model.Dist{Family: dist.Normal, Params: []*graph.Node{graph.Scalar(0), graph.Scalar(1)}}
	return &standard
}

// replaceEffect puts standard in the place of site, which then has the change's value. difference may be nil.
func replaceEffect(p *model.Posterior, site, standard *model.Site, c change, difference *graph.Node) *model.Posterior {
	extended := *p
	extended.Unknowns = slices.Insert(slices.Clone(p.Unknowns), slices.Index(p.Unknowns, site), standard)
	for _, term := range []*graph.Node{difference, validScale(site)} {
		if term != nil {
			extended.Terms = append(slices.Clip(extended.Terms), model.Term{Value: term, Site: standard, Pos: site.Pos})
		}
	}
	replacements := map[*graph.Node]*graph.Node{site.Leaf: c.value}
	if site.Raw != nil && c.raw != nil {
		replacements[site.Raw] = c.raw // to subtract the location again would lose it where the scale is tiny
	}
	return extended.Replace(replacements)
}

func changeOf(p *model.Posterior, site *model.Site, z *graph.Node, e evidence) change {
	if site.Dist.Family.Joint != nil {
		return multivariateChange(site, z, e)
	}
	if linked := findChain(p, site); linked != nil {
		return linked.change(site, z, e)
	}
	return scalarChange(site, z, e)
}

// validScale is -Inf where a scale is negative, or a Cholesky factor is not one. The effect's own density
// rules those out, but a standardised effect would take them for a reflection. Other matrices fail to factor.
func validScale(site *model.Site) *graph.Node {
	d, infinity := site.Dist, math.Inf(1)
	switch d.Family.Gaussian {
	case dist.Covariance, dist.Precision:
		return nil
	case dist.Cholesky:
		k, factor := d.Event.Size(), d.Params[1]
		lower, upper := make([]float64, factor.Size), make([]float64, factor.Size)
		for at := range lower {
			if i, j := at/k%k, at%k; j < i {
				lower[at], upper[at] = -infinity, infinity
			} else if j == i {
				upper[at] = infinity
			}
		}
		return graph.Map(ops.Within, factor, graph.Const(lower), graph.Const(upper))
	}
	_, scale, _ := unlogged(d.Family).LocationScale()
	return graph.Map(ops.Within, d.Params[scale], graph.Scalar(0), graph.Scalar(infinity))
}

func (e evidence) isNone() bool { return graph.Const(e.precision).Is(0) }

func isNormal(family *dist.Family) bool { return unlogged(family).Gaussian != 0 }

func splitLocationScale(d model.Dist) (standard model.Dist, location, scale *graph.Node) {
	locationAt, scaleAt, _ := d.Family.LocationScale()
	location, scale = d.Params[locationAt], d.Params[scaleAt]
	d.Params = slices.Clone(d.Params)
	d.Params[locationAt], d.Params[scaleAt] = graph.Scalar(0), graph.Scalar(1)
	return d, location, scale
}

// scalarChange is x = location + scale*v, where v has conditional mean `centre` and variance `share`.
func scalarChange(site *model.Site, z *graph.Node, e evidence) change {
	d, linear := site.Dist, site.Leaf
	if d.Family.OfLog != nil {
		d.Family, linear = d.Family.OfLog, graph.Map(ops.Log, site.Leaf)
	}
	d, location, scale := splitLocationScale(d)

	v, inverse, logJacobian := z, graph.Div(graph.Sub(linear, location), scale), graph.Scalar(0)
	if !e.isNone() {
		precision := graph.Const(e.precision)
		gain := graph.Add(graph.Scalar(1), graph.Mul(precision, graph.Map(ops.Square, scale)))
		centre := graph.Mul(graph.Div(scale, gain), graph.Sub(graph.Const(e.pull), graph.Mul(precision, location)))
		narrowing := graph.Map(ops.Sqrt, gain)
		v, inverse = graph.Add(centre, graph.Div(z, narrowing)), graph.Mul(graph.Sub(inverse, centre), narrowing)
		logJacobian = graph.Mul(graph.Scalar(-0.5), graph.Sum(graph.Broadcast(graph.Map(ops.Log, gain), z.Size)))
	}
	value := graph.Add(location, graph.Mul(scale, v))
	if site.Dist.Family.OfLog != nil {
		value = graph.Map(ops.Exp, value)
	}
	return change{value, graph.Sum(d.LogDensity(v, nil), logJacobian), inverse, v}
}

// matrices does linear algebra on a batch of k by k matrices and k-vectors, any of which may be shared.
type matrices struct{ k, batch int }

func (m matrices) apply(op *ops.Array, a, b *graph.Node, second ops.Shape) *graph.Node {
	batch := 1
	if a.Size > m.k*m.k || b.Size > second.Size() {
		batch = m.batch
	}
	return graph.Apply(op, []ops.Shape{{m.k, m.k}, second}, batch, a, b)
}

func (m matrices) onVector(op *ops.Array, a, b *graph.Node) *graph.Node {
	return m.apply(op, a, b, ops.Shape{m.k})
}

func (m matrices) cholesky(a *graph.Node) *graph.Node {
	return graph.Apply(ops.Cholesky, []ops.Shape{{m.k, m.k}}, a.Size/(m.k*m.k), a)
}

// rearrange builds a batch as large as a, taking entry (i, j) of each item from position from(i, j).
func (m matrices) rearrange(a *graph.Node, width int, from func(i, j int) int) *graph.Node {
	var index []int32
	for start := 0; start < a.Size; start += width {
		for i := range m.k {
			for j := range m.k {
				index = append(index, int32(start+from(i, j)))
			}
		}
	}
	return graph.Gather(a, index)
}

func (m matrices) transpose(a *graph.Node) *graph.Node {
	return m.rearrange(a, m.k*m.k, func(i, j int) int { return j*m.k + i })
}

// spread gives each item of the batch its own copy of a shared value.
func (m matrices) spread(a *graph.Node, width int) *graph.Node {
	return graph.Tile(a, m.batch*width/a.Size)
}

// rootOf is a matrix that, times its transpose, is a multivariate normal's covariance.
func (m matrices) rootOf(d model.Dist) *graph.Node {
	switch d.Family.Gaussian {
	case dist.Covariance:
		return m.cholesky(d.Params[1])
	case dist.Precision:
		return m.transpose(m.apply(ops.SolveLower, m.cholesky(d.Params[1]), graph.Identity(m.k), ops.Shape{m.k, m.k}))
	}
	return d.Params[1]
}

// multivariateChange is x = mean + L v. With W the pseudo-observations' precision, v has conditional
// precision I + LᵀWL = RRᵀ, which stays well conditioned however near singular the covariance is.
func multivariateChange(site *model.Site, z *graph.Node, e evidence) change {
	k := site.Dist.Event.Size()
	m := matrices{k, z.Size / k}
	mean, root := m.spread(site.Dist.Params[0], k), m.rootOf(site.Dist)
	v, inverse, logJacobian := z, m.onVector(ops.Solve, root, graph.Sub(site.Leaf, mean)), graph.Scalar(0)
	if !e.isNone() {
		precision, rootT := graph.Const(e.precision), m.transpose(root)
		var weighted, atMean *graph.Node
		if precision.Size == z.Size {
			weighted, atMean = graph.Mul(graph.Stretch(precision, k), m.spread(root, k*k)), graph.Mul(precision, mean)
		} else {
			weighted, atMean = m.apply(ops.MatMul, precision, root, ops.Shape{k, k}), m.onVector(ops.MatMul, precision, mean)
		}
		gain := graph.Add(m.spread(graph.Identity(m.k), k*k), m.apply(ops.MatMul, rootT, weighted, ops.Shape{k, k}))
		narrowing := m.cholesky(gain)
		pull := m.onVector(ops.MatMul, rootT, graph.Sub(graph.Const(e.pull), atMean))
		centre := m.onVector(ops.SolveLower, narrowing, pull)
		v = m.solveTransposed(narrowing, graph.Add(centre, z))
		inverse = graph.Sub(m.onVector(ops.MatMul, m.transpose(narrowing), inverse), centre)
		var diagonal []int32
		for i := range z.Size {
			diagonal = append(diagonal, int32(i*k+i%k))
		}
		logJacobian = graph.Map(ops.Neg, graph.Sum(graph.Map(ops.Log, graph.Gather(narrowing, diagonal))))
	}
	standard := model.Dist{Family: dist.Normal, Params: []*graph.Node{graph.Scalar(0), graph.Scalar(1)}}
	return change{graph.Add(mean, m.onVector(ops.MatMul, root, v)), graph.Sum(standard.LogDensity(v, nil), logJacobian), inverse, nil}
}

// solveTransposed solves Rᵀx = b for lower triangular R. With both axes reversed, Rᵀ is lower too.
func (m matrices) solveTransposed(lower, b *graph.Node) *graph.Node {
	last := m.k - 1
	reversed := make([]int32, b.Size)
	for i := range reversed {
		reversed[i] = int32(i - i%m.k + last - i%m.k)
	}
	flipped := m.rearrange(lower, m.k*m.k, func(i, j int) int { return (last-j)*m.k + last - i })
	return graph.Gather(m.onVector(ops.SolveLower, flipped, graph.Gather(b, reversed)), reversed)
}

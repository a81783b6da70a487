package hierarchy

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/analysis"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// chain is a site in which each element's location is offset + slope * an earlier element, as in an
// autoregression or a random walk. Data on later elements then inform the earlier ones.
type chain struct {
	parents       lineage
	offset, slope *graph.Node
}

// findChain returns nil unless the site is a chain whose parameters are all settled before it.
func findChain(p *model.Posterior, site *model.Site) *chain {
	locationAt, _, ok := site.Dist.Family.LocationScale()
	if !ok || site.Leaf.Size < 2 {
		return nil
	}
	form := analysis.AffineIn(site.Leaf).Of(site.Dist.Params[locationAt])
	if form == nil || len(form.Terms) != 1 {
		return nil
	}
	link := form.Terms[0]
	others := slices.Concat(site.Dist.Params[:locationAt], site.Dist.Params[locationAt+1:], []*graph.Node{form.Offset, link.Coef})
	if p.Ancestors(others...)[site.Leaf] {
		return nil
	}
	c := &chain{parents: make(lineage, site.Leaf.Size), offset: form.Offset, slope: graph.Broadcast(link.Coef, site.Leaf.Size)}
	for i := range c.parents {
		if c.parents[i] = graph.At(link.Index, i); isZeroAt(link.Coef, i) {
			c.parents[i] = orphan
		} else if int(c.parents[i]) >= i {
			return nil
		}
	}
	return c
}

// isZeroAt reports whether the structure of n alone makes its element i zero.
func isZeroAt(n *graph.Node, i int) bool {
	switch n, i = analysis.Source(n, i); {
	case n.IsConst():
		return n.Values[i] == 0
	case n.Op == ops.Mul:
		return isZeroAt(n.Args[0], i) || isZeroAt(n.Args[1], i)
	case n.Op == ops.Add:
		return isZeroAt(n.Args[0], i) && isZeroAt(n.Args[1], i)
	}
	return n.Op == ops.Div && isZeroAt(n.Args[0], i)
}

// change is scalarChange with each element's evidence joined to that of its descendants, by a backward
// information filter. If the evidence is right and the steps are normal, z is then exactly standard normal.
func (c *chain) change(site *model.Site, z *graph.Node, e evidence) change {
	standard, location, scale := splitLocationScale(site.Dist)
	inverse := graph.Div(graph.Sub(site.Leaf, location), scale)
	if e.isNone() {
		value := c.parents.descend(c.slope, graph.Add(c.offset, graph.Mul(scale, z)))
		return change{value, standard.LogDensity(z, nil), inverse, nil}
	}
	variance := graph.Map(ops.Square, scale)
	precision := c.parents.filter(graph.Const(e.precision), graph.Map(ops.Square, c.slope), variance)
	share := graph.Div(graph.Scalar(1), graph.Add(graph.Scalar(1), graph.Mul(precision, variance)))
	damped, spread := graph.Mul(c.slope, share), graph.Map(ops.Sqrt, share)
	// An element passes up to its parent its pull, less what its offset already satisfies.
	satisfied := graph.Mul(precision, c.offset)
	excess := c.parents.ascend(damped, graph.Sub(graph.Const(e.pull), satisfied))

	// The standardised step is reach * (excess - precision*slope*parent) + spread*z.
	reach := graph.Mul(scale, share)
	own := graph.Add(graph.Mul(reach, excess), graph.Mul(spread, z))
	value := c.parents.descend(damped, graph.Add(c.offset, graph.Mul(scale, own)))
	restraint := graph.Mul(graph.Mul(scale, precision), damped)
	step := graph.Sub(own, graph.Mul(restraint, c.parents.of(value)))
	inverse = graph.Div(graph.Sub(graph.Add(inverse, graph.Mul(restraint, c.parents.of(site.Leaf))), graph.Mul(reach, excess)), spread)
	return change{value, graph.Sum(standard.LogDensity(step, nil), graph.Map(ops.Log, spread)), inverse, nil}
}

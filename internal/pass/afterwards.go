package pass

import (
	"context"

	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

// drawAfterwards removes the unknowns that the likelihood does not depend on, since they can be drawn
// from their own distributions given the rest. An improper one cannot, and stays.
// Those that o.Keep picks stay too, with whatever they depend on.
func drawAfterwards(_ context.Context, p *model.Posterior, o Options) Result {
	var roots []*graph.Node
	for _, site := range p.Unknowns {
		if !site.Dist.Drawable() || o.Keep != nil && o.Keep(site) {
			roots = append(roots, site.Leaf)
		}
	}
	for _, term := range p.Terms {
		roots = append(roots, term.Nodes()...)
	}
	needed := p.Ancestors(roots...)
	draws := map[*graph.Node]*graph.Node{}
	for _, site := range p.Unknowns {
		if !needed[site.Leaf] {
			draws[site.Leaf] = site.Draw()
		}
	}
	if len(draws) == 0 {
		return Result{Posterior: p}
	}
	return Result{Posterior: p.Replace(draws)}
}

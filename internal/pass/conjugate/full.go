package conjugate

import (
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

// Full is the full conditional of a site: Shift plus draws from Dist, in terms of the other unknowns' leaves.
type Full struct {
	Site  *model.Site
	Shift *graph.Node
	Dist  model.Dist
}

// Find reports false unless the site's draws are independent given the rest, and of a known family.
func Find(p *model.Posterior, site *model.Site) (Full, bool) {
	if d, ok := unshifted(p, site); ok {
		return Full{site, graph.Scalar(0), d}, true
	}
	shift, d, ok := thinned(p, site)
	return Full{site, shift, d}, ok
}

// Nodes are the shift and the parameters.
func (f Full) Nodes() []*graph.Node { return append([]*graph.Node{f.Shift}, f.Dist.Params...) }

// Centre is a draw from Dist whose log density is sure to be finite and loses few digits, or nil if none is known.
func (f Full) Centre() *graph.Node {
	if f.Dist.Family.Centre == nil {
		return nil
	}
	return graph.Broadcast(build(f.Nodes(), f.Dist.Family.Centre)[0], f.Site.Leaf.Size)
}

package problem

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// PriorChange compares two posteriors that differ only in their priors. Both nodes are in the leaves of
// the first: the log of the new prior over the old, and whether the new one reaches where the old cannot.
func PriorChange(old, changed *model.Posterior) (logRatio, newSupport *graph.Node, ok bool) {
	if len(old.Unknowns) != len(changed.Unknowns) || len(old.Terms) != len(changed.Terms) {
		return nil, nil, false
	}
	leaves := map[*graph.Node]*graph.Node{}
	for i, site := range changed.Unknowns {
		was := old.Unknowns[i]
		if site.Variable.Name != was.Variable.Name || !slices.Equal(site.Elements, was.Elements) ||
			site.Dist.Family.Discrete != was.Dist.Family.Discrete || site.Dist.Family.Support.Kind != was.Dist.Family.Support.Kind {
			return nil, nil, false
		}
		leaves[site.Leaf] = was.Leaf
	}
	renamed := graph.Substitute(leaves)
	var ratios, reaches []*graph.Node
	compare := func(was, now model.Term) (same bool) {
		now.Value, now.Dist = renamed.Node(now.Value), model.RewriteDist(renamed, now.Dist)
		if was.Dist.Family == now.Dist.Family && slices.EqualFunc(was.Nodes(), now.Nodes(), graph.Equal) {
			return true
		}
		ratios = append(ratios, graph.Sub(now.LogDensity(), was.LogDensity()))
		return false
	}
	for i, was := range old.Terms {
		if !compare(was, changed.Terms[i]) && !was.OfPrior() {
			return nil, nil, false
		}
	}
	for i, was := range old.Unknowns {
		if now := changed.Unknowns[i]; !compare(was.Term(), now.Term()) {
			reaches = append(reaches, reachesBeyond(was, model.RewriteDist(renamed, now.Dist)))
		}
	}
	return graph.Sum(ratios...), graph.Sum(reaches...), true
}

// reachesBeyond is not zero where d's support is wider than the site's. For a discrete site, whose
// support may have holes, it also tries a draw.
func reachesBeyond(site *model.Site, d model.Dist) *graph.Node {
	if d.Family.Support.Kind != dist.Interval {
		return graph.Scalar(0)
	}
	oldLower, oldUpper := site.Dist.Bounds(site.Leaf.Size)
	lower, upper := d.Bounds(site.Leaf.Size)
	wider := graph.Sum(graph.Map(ops.Less, lower, oldLower), graph.Map(ops.Greater, upper, oldUpper))
	if !d.Family.Discrete {
		return wider
	}
	oldDensity := site.Dist.LogPDF(d.Draw("reach "+site.ElementName(0), site.Leaf.Size))
	return graph.Sum(wider, graph.Map(ops.Equal, oldDensity, graph.Scalar(math.Inf(-1))))
}

package hierarchy

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/dist"
	"github.com/mcl-lang/mcl/internal/graph"
)

// NonCentre replaces each effect by a standard draw of its own family, and lists those that it replaced.
// Unlike Standardize it moves nothing from the prior to the likelihood, as tempering needs.
func NonCentre(p *graph.Posterior) (changed *graph.Posterior, effects []*graph.Site) {
	effects = childrenFirst(p)
	for _, effect := range effects {
		site := siteOf(p, effect.Leaf)
		standard := *site
		standard.Leaf = graph.NewLeaf(site.Leaf.Size)
		standard.Dist = graph.Dist{Family: dist.Normal, Params: []*graph.Node{graph.Scalar(0), graph.Scalar(1)}}
		if !isNormal(site.Dist.Family) {
			standard.Dist, _, _ = splitLocationScale(site.Dist)
		}
		c := changeOf(p, site, standard.Leaf, noEvidence(site.Leaf.Size))
		extended := *p
		extended.Unknowns = slices.Insert(slices.Clone(p.Unknowns), slices.Index(p.Unknowns, site), &standard)
		if guard := validScale(site); guard != nil {
			extended.Terms = append(slices.Clip(p.Terms), graph.Term{Value: guard, Site: &standard, Pos: site.Pos})
		}
		p = extended.Replace(map[*graph.Node]*graph.Node{site.Leaf: c.value})
	}
	return p, effects
}

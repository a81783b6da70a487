package hierarchy

import "github.com/mcl-lang/mcl/internal/graph"

// NonCentre replaces each effect by a standard draw of its own family, and lists those that it replaced.
// Unlike Standardize it moves nothing from the prior to the likelihood, as tempering needs.
func NonCentre(p *graph.Posterior) (changed *graph.Posterior, effects []*graph.Site) {
	effects = childrenFirst(p)
	for _, effect := range effects {
		site := siteOf(p, effect.Leaf)
		standard := standardSite(site)
		if !isNormal(site.Dist.Family) {
			standard.Dist, _, _ = splitLocationScale(site.Dist)
		}
		p = replaceEffect(p, site, standard, changeOf(p, site, standard.Leaf, noEvidence(site.Leaf.Size)).value, nil)
	}
	return p, effects
}

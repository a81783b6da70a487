package hierarchy

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

// NonCentre replaces each effect by a standard draw of its own family, and lists those that it replaced.
// Unlike Standardize it moves nothing from the prior to the likelihood, as tempering needs.
func NonCentre(p *model.Posterior) (changed *model.Posterior, effects []*model.Site) {
	effects = childrenFirst(p)
	for _, effect := range effects {
		site := siteOf(p, effect.Leaf)
		standard := standardSite(site)
		if !isNormal(site.Dist.Family) {
			standard.Dist, _, _ = splitLocationScale(site.Dist)
		}
		p = replaceEffect(p, site, standard, changeOf(p, site, standard.Leaf, noEvidence(site.Leaf.Size)), nil)
	}
	return p, effects
}

// WithHeavyTails gives a t to each standardised effect, and a term that makes up the difference. Tempering starts from
// those distributions, and its weights would have no variance if the data left an effect heavier tails than a normal's.
func WithHeavyTails(standardised *model.Posterior, effects []*model.Site) *model.Posterior {
	const df = 4
	p := *standardised
	p.Unknowns, p.Terms = slices.Clone(p.Unknowns), slices.Clip(p.Terms)
	for i, site := range p.Unknowns {
		if site.Dist.Family.IsNormal() && slices.ContainsFunc(effects, func(e *model.Site) bool { return e.Variable == site.Variable }) {
			heavy := *site
			heavy.Dist = model.Dist{Family: dist.StudentT, Params: append([]*graph.Node{graph.Scalar(df)}, site.Dist.Params...)}
			difference := graph.Sub(site.Term().LogDensity(), heavy.Term().LogDensity())
			p.Unknowns[i], p.Terms = &heavy, append(p.Terms, model.Term{Value: difference, Site: &heavy, Pos: site.Pos})
		}
	}
	return &p
}

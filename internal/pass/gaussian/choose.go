package gaussian

import (
	"cmp"
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/analysis"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

const (
	// An mvnormal's rows are dense, so one with more elements than this is left alone.
	widestEvent = 256
	// Each trial of a site reads the whole model, so only so many are tried one at a time.
	mostTrials = 32
)

// IsNormal reports whether a term with that distribution can be part of a Conditional.
func IsNormal(d model.Dist) bool {
	return d.Family.IsNormal() || d.Family.IsMVNormal() && d.Event.Size() <= widestEvent
}

// choose finds the sites to integrate out. Of those that multiply one another, it takes the larger.
func choose(p *model.Posterior) []*model.Site {
	var barred []*graph.Node
	for _, term := range p.Terms {
		if IsNormal(term.Dist) {
			barred = append(barred, term.Dist.Params[1])
		} else {
			barred = append(barred, term.Nodes()...)
		}
	}
	for _, site := range p.Unknowns {
		if IsNormal(site.Dist) {
			barred = append(barred, site.Dist.Params[1])
		} else if !site.Dist.Family.IsFlat() {
			barred = append(barred, site.Leaf)
		}
	}
	candidates := without(p, barred)
	chosen := AffineSubset(candidates, p.AllTerms())
	if len(chosen) == len(candidates) {
		return chosen
	}
	for _, site := range candidates {
		if !slices.Contains(chosen, site) {
			barred = append(barred, site.Leaf)
		}
	}
	return without(p, barred)
}

// without returns the unknowns that the nodes do not depend on, even through the priors of others. So an
// unknown that stays keeps its own prior, which samplers rely on.
func without(p *model.Posterior, nodes []*graph.Node) []*model.Site {
	reached := p.Ancestors(nodes...)
	return slices.DeleteFunc(slices.Clone(p.Unknowns), func(site *model.Site) bool { return reached[site.Leaf] })
}

// AffineSubset is as many of the sites as it can find, largest first, in which the value and the mean of every
// normal term are affine together. They keep their order.
func AffineSubset(sites []*model.Site, terms []model.Term) []*model.Site {
	isAffine := func(sites []*model.Site) bool {
		finder := analysis.AffineIn(model.LeavesOf(sites)...)
		return !slices.ContainsFunc(terms, func(t model.Term) bool {
			return IsNormal(t.Dist) && (finder.Of(t.Value) == nil || finder.Of(t.Dist.Params[0]) == nil)
		})
	}
	if len(sites) == 0 || isAffine(sites) {
		return sites
	}
	bySize := slices.SortedStableFunc(slices.Values(sites), func(a, b *model.Site) int { return cmp.Compare(b.Leaf.Size, a.Leaf.Size) })
	var chosen []*model.Site
	for _, site := range bySize[:min(len(bySize), mostTrials)] {
		if isAffine(append(chosen, site)) {
			chosen = append(chosen, site)
		}
	}
	return slices.DeleteFunc(slices.Clone(sites), func(site *model.Site) bool { return !slices.Contains(chosen, site) })
}

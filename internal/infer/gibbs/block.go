package gibbs

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/analysis"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/pass/conjugate"
	"github.com/mcl-lang/mcl/internal/pass/gaussian"
)

const (
	// Each trial of a site reads the whole model, so only so many are tried one at a time.
	maxBlockTrials = 32
	maxBlocks      = 4
	// Each hyperparameter that moves with a block integrated out takes several factorisations in a sweep.
	// So there may be only so many, for a factor that costs only so many passes over the data.
	maxHyperparameters, maxPassesToIntegrate = 10, 50
)

// block is sites that are jointly normal, given the other unknowns and perhaps some latent values.
type block struct {
	sites []*model.Site
	*gaussian.Conditional
	// inside are the terms that mention the sites, and outside are the others.
	inside  []*disguise
	outside []model.Term
	// hyperparameters move with the sites integrated out, so that no funnel holds them back.
	hyperparameters []*model.Site
}

func leavesOf(sites []*model.Site) []*graph.Node { return (&model.Posterior{Unknowns: sites}).Leaves() }

// findBlocks groups the normal unknowns. Those that multiply one another go to different blocks.
func (p *planner) findBlocks() (blocks []*block) {
	terms := p.allTerms()
	disguises := make([]*disguise, len(terms))
	for i, term := range terms {
		disguises[i] = disguiseOf(term)
	}
	candidates := p.blockCandidates(terms, disguises)
	taken := map[*model.Site]bool{}
	for try := 0; try < maxBlocks && len(candidates) > 0; try++ {
		sites := affineSubset(candidates, disguises)
		candidates = slices.DeleteFunc(slices.Clone(candidates), func(site *model.Site) bool { return slices.Contains(sites, site) })
		if b := p.newBlock(sites, terms, disguises); b != nil {
			blocks = append(blocks, b)
			for _, site := range sites {
				taken[site] = true
			}
		}
	}
	for _, b := range blocks {
		b.chooseHyperparameters(p.Unknowns, taken)
	}
	return blocks
}

// blockCandidates have normal or flat priors, and enter only the values and the means of terms that can be made normal.
func (p *planner) blockCandidates(terms []model.Term, disguises []*disguise) []*model.Site {
	var uses []*graph.Node
	for i, d := range disguises {
		if d == nil {
			uses = append(uses, terms[i].Nodes()...)
		} else if uses = append(uses, d.fixed...); d.normal.Dist.Family != dist.Flat {
			uses = append(uses, d.normal.Dist.Params[1])
		}
	}
	barred := map[*graph.Node]bool{}
	for _, leaf := range graph.Leaves(uses...) {
		barred[leaf] = true
	}
	return slices.DeleteFunc(slices.Clone(p.Unknowns), func(site *model.Site) bool { return barred[site.Leaf] })
}

// affineSubset is as many of the sites as it can find, largest first, in which every normal term is affine.
func affineSubset(sites []*model.Site, disguises []*disguise) []*model.Site {
	isAffine := func(sites []*model.Site) bool {
		finder := analysis.AffineIn(leavesOf(sites)...)
		return !slices.ContainsFunc(disguises, func(d *disguise) bool {
			return d != nil && d.normal.Dist.Family != dist.Flat && (finder.Of(d.normal.Value) == nil || finder.Of(d.normal.Dist.Params[0]) == nil)
		})
	}
	if isAffine(sites) {
		return sites
	}
	bySize := slices.SortedStableFunc(slices.Values(sites), func(a, b *model.Site) int { return cmp.Compare(b.Leaf.Size, a.Leaf.Size) })
	var chosen []*model.Site
	for _, site := range bySize[:min(len(bySize), maxBlockTrials)] {
		if isAffine(append(chosen, site)) {
			chosen = append(chosen, site)
		}
	}
	return slices.DeleteFunc(slices.Clone(sites), func(site *model.Site) bool { return !slices.Contains(chosen, site) })
}

// newBlock is nil if a conjugate draw does as well, or if the factor is singular or too dear.
func (p *planner) newBlock(sites []*model.Site, terms []model.Term, disguises []*disguise) *block {
	if len(sites) == 0 {
		return nil
	}
	if len(sites) == 1 {
		if _, ok := conjugate.Find(p.Posterior, sites[0]); ok {
			return nil
		}
	}
	b, involved := &block{sites: sites}, graph.DependenceOn(leavesOf(sites)...)
	var normals []model.Term
	for i, term := range terms {
		if involved.Has(term.Nodes()...) {
			b.inside, normals = append(b.inside, disguises[i]), append(normals, disguises[i].normal)
		} else {
			b.outside = append(b.outside, term)
		}
	}
	if b.Conditional = gaussian.Given(sites, normals); b.Conditional == nil {
		return nil
	}
	return b
}

// chooseHyperparameters takes, smallest first, the continuous unknowns that the block depends on and no other has taken.
func (b *block) chooseHyperparameters(unknowns []*model.Site, taken map[*model.Site]bool) {
	if b.Passes > maxPassesToIntegrate {
		return
	}
	var fixed []*graph.Node
	for _, d := range b.inside {
		fixed = append(fixed, d.fixed...)
	}
	used, barred, room := graph.Leaves(b.LogIntegral), graph.Leaves(fixed...), maxHyperparameters
	for _, site := range slices.SortedStableFunc(slices.Values(unknowns), func(a, b *model.Site) int { return cmp.Compare(a.Leaf.Size, b.Leaf.Size) }) {
		if !taken[site] && !site.Dist.Family.Discrete && site.FreeSize() <= room && slices.Contains(used, site.Leaf) && !slices.Contains(barred, site.Leaf) {
			b.hyperparameters, taken[site], room = append(b.hyperparameters, site), true, room-site.FreeSize()
		}
	}
}

// blockUpdates preserve the posterior only together and in order: the latent values, the hyperparameters given
// those alone, and then the sites. No other update looks at the latent values, which are drawn afresh each time.
func (p *planner) blockUpdates(b *block) (updates []update) {
	for _, d := range b.inside {
		if d.latent != nil {
			updates = append(updates, p.imputing(d.latent))
		}
	}
	for _, site := range b.hyperparameters {
		dependence := graph.DependenceOn(site.Leaf)
		terms := slices.DeleteFunc(slices.Clone(b.outside), func(t model.Term) bool { return !dependence.Has(t.Nodes()...) })
		updates = append(updates, &slicing{p.conditionalOf(site, append(terms, model.Term{Value: b.LogIntegral})), false})
	}
	var positions []int32
	for _, site := range b.sites {
		positions = append(positions, p.positions(site)...)
	}
	return append(updates, &drawing{p.compile([]*graph.Node{b.Draw}), positions, math.Inf(-1), math.Inf(1)})
}

// describe is as in "a block draw for a and b, augmented with truncated normals for y".
func (b *block) describe() string {
	text := "a block draw for " + model.List(b.sites)
	var latents []string
	for _, d := range b.inside {
		if d.latent != nil {
			if phrase := d.latent.kind + " for " + d.latent.of; !slices.Contains(latents, phrase) {
				latents = append(latents, phrase)
			}
		}
	}
	if latents != nil {
		text += ", augmented with " + list(latents)
	}
	if b.hyperparameters != nil {
		text += "; slice steps for " + model.List(b.hyperparameters) + " with that block integrated out"
	}
	return text
}

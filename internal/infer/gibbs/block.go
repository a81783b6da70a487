package gibbs

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/pass/conjugate"
	"github.com/mcl-lang/mcl/internal/pass/gaussian"
)

const (
	maxBlocks = 4
	// A hyperparameter that moves with its block integrated out mixes alike in centred and non-centred models, but takes
	// several factorisations in each sweep. These limit their number, and the cost of one factorisation in passes over
	// the data.
	maxHyperparameters, maxPassesToIntegrate = 10, 50
)

// block is sites that are jointly normal, given the other unknowns and perhaps some latent values.
type block struct {
	sites []*model.Site
	*gaussian.Conditional
	// inside are the terms that mention the sites, and outside are the others.
	inside  []*normalForm
	outside []model.Term
	// hyperparameters move with the sites integrated out, so that no funnel holds them back.
	hyperparameters []*model.Site
}

// findBlocks groups the normal unknowns. Those that multiply one another go to different blocks.
func (p *planner) findBlocks() (blocks []*block) {
	terms := p.AllTerms()
	forms := make([]*normalForm, len(terms))
	var normals []model.Term
	for i, term := range terms {
		if forms[i] = normalFormOf(term); forms[i] != nil {
			normals = append(normals, forms[i].normal)
		}
	}
	candidates := p.blockCandidates(terms, forms)
	taken := map[*model.Site]bool{}
	for try := 0; try < maxBlocks && len(candidates) > 0; try++ {
		sites := gaussian.AffineSubset(candidates, normals)
		candidates = slices.DeleteFunc(slices.Clone(candidates), func(site *model.Site) bool { return slices.Contains(sites, site) })
		if b := p.newBlock(sites, terms, forms); b != nil {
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
func (p *planner) blockCandidates(terms []model.Term, forms []*normalForm) []*model.Site {
	var uses []*graph.Node
	for i, d := range forms {
		if d == nil {
			uses = append(uses, terms[i].Nodes()...)
		} else if uses = append(uses, d.fixed...); !d.normal.Dist.Family.IsFlat() {
			uses = append(uses, d.normal.Dist.Params[1])
		}
	}
	barred := map[*graph.Node]bool{}
	for _, leaf := range graph.Leaves(uses...) {
		barred[leaf] = true
	}
	return slices.DeleteFunc(slices.Clone(p.Unknowns), func(site *model.Site) bool { return barred[site.Leaf] })
}

// newBlock is nil if a conjugate draw does as well, or if the factor is singular or too costly.
func (p *planner) newBlock(sites []*model.Site, terms []model.Term, forms []*normalForm) *block {
	if len(sites) == 0 {
		return nil
	}
	if len(sites) == 1 {
		if _, ok := conjugate.Find(p.Posterior, sites[0]); ok {
			return nil
		}
	}
	b, involved := &block{sites: sites}, graph.DependenceOn(model.LeavesOf(sites)...)
	var normals []model.Term
	for i, term := range terms {
		if involved.Has(term.Nodes()...) {
			b.inside, normals = append(b.inside, forms[i]), append(normals, forms[i].normal)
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
		text += ", augmented with " + model.JoinNames(latents)
	}
	if b.hyperparameters != nil {
		text += "; slice steps for " + model.List(b.hyperparameters) + " with that block integrated out"
	}
	return text
}

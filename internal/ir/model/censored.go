package model

import (
	"math"

	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// Uncensored splits a censored distribution into that of the true value, and its limits or flags.
func (d Dist) Uncensored() (base Dist, first, second *graph.Node) {
	k := len(d.Params) - 2
	return Dist{Family: d.Family.Parts[0], Params: d.Params[:k:k]}, d.Params[k], d.Params[k+1]
}

// uncensorUnknowns puts the true value in the place of each censored unknown, which is then a function of it.
func (p *Posterior) uncensorUnknowns() *Posterior {
	changed, recorded := *p, map[*graph.Node]*graph.Node{}
	changed.Unknowns = nil
	for _, site := range p.Unknowns {
		if how := site.Dist.Family.Censoring; how != dist.Uncensored {
			base, lower, upper := site.Dist.Uncensored()
			latent := *site
			if latent.Dist = base; how == dist.AtLimits {
				latent.Leaf = graph.NewLeaf(site.Leaf.Size)
				recorded[site.Leaf] = graph.Map(ops.Min, graph.Map(ops.Max, latent.Leaf, lower), upper)
			}
			site = &latent
		}
		changed.Unknowns = append(changed.Unknowns, site)
	}
	if len(recorded) == 0 {
		return &changed
	}
	return changed.Replace(recorded)
}

// isCensoredData reports whether it is known which of the term's values are censored.
func (t Term) isCensoredData() bool {
	if t.Dist.Family == nil || t.Dist.Family.Censoring == dist.Uncensored {
		return false
	}
	_, first, second := t.Dist.Uncensored()
	return graph.AllConst([]*graph.Node{t.Value, first, second})
}

// rows is Select, with a site that names the chosen draws.
func (t Term) rows(draws []int32) Term {
	t = t.Select(draws)
	t.Site = t.Site.Select(draws)
	return t
}

// splitCensored gives the exact values of censored data an ordinary term of their own.
// Values outside the limits stay with the censored ones, where they are impossible.
func splitCensored(terms []Term) (split []Term) {
	for _, term := range terms {
		if !term.isCensoredData() {
			split = append(split, term)
			continue
		}
		family := term.Dist.Family
		_, first, second := term.Dist.Uncensored()
		var exact, others []int32
		for i, x := range term.Value.Values {
			a, b := graph.At(first.Values, i), graph.At(second.Values, i)
			if side, _ := family.Beyond(x, a, b); side == 0 && (family.Censoring == dist.ByFlags || a < x && x < b) {
				exact = append(exact, int32(i))
			} else {
				others = append(others, int32(i))
			}
		}
		if exact != nil {
			plain := term.rows(exact)
			plain.Dist, _, _ = plain.Dist.Uncensored()
			split = append(split, plain)
		}
		if others != nil {
			split = append(split, term.rows(others))
		}
	}
	return split
}

// trueValues makes an unknown of the true values behind censored data, and the term that goes with it.
// Either way the density is the base's within the intervals, with no normalising constant to spoil conjugacy.
func (t Term) trueValues() (*Site, Term) {
	base, first, second := t.Dist.Uncensored()
	size := t.Value.Size
	from, to := make([]float64, size), make([]float64, size)
	for i, x := range t.Value.Values {
		side, edge := t.Dist.Family.Beyond(x, graph.At(first.Values, i), graph.At(second.Values, i))
		if from[i], to[i] = edge, math.Inf(1); side < 0 {
			from[i], to[i] = math.Inf(-1), edge
		}
	}
	lower, upper := base.Bounds(size)
	bounds := []*graph.Node{graph.Narrow(graph.Map(ops.Max, lower, graph.Const(from))), graph.Narrow(graph.Map(ops.Min, upper, graph.Const(to)))}
	name := "the true value of " + t.Site.Variable.Name
	if base.Family.Discrete {
		latent := hiddenSite(name, size, base, t.Site)
		return latent, Term{Value: graph.Map(ops.Within, latent.Leaf, bounds[0], bounds[1]), Event: true, Pos: t.Pos}
	}
	latent := hiddenSite(name, size, Dist{Family: dist.Flat.Truncated(), Params: bounds}, t.Site)
	latent.Gap = true
	t.Value, t.Dist = latent.Leaf, base
	return latent, t
}

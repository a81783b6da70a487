package hierarchy

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// FewestEffects is the number below which a funnel is too mild to matter.
const FewestEffects = 3

// Recentre finds effects that a script writes as mu + tau * z, and makes those the unknowns, so that Standardize can
// choose their form. Only the leaves that are wanted may be a z. It returns nil if there are no such effects.
func Recentre(p *model.Posterior, wanted []*graph.Node) (changed *model.Posterior) {
	for _, site := range p.Unknowns {
		if isRaw(site) && slices.Contains(wanted, site.Leaf) {
			if centred := recentre(p, siteOf(p, site.Leaf)); centred != nil {
				p, changed = centred, centred
			}
		}
	}
	return changed
}

// isRaw reports whether a site is several draws of location 0 and scale 1.
func isRaw(site *model.Site) bool {
	location, scale, ok := site.Dist.Family.LocationScale()
	return ok && site.Leaf.Size >= FewestEffects && site.Dist.Params[location].Is(0) && site.Dist.Params[scale].Is(1)
}

func recentre(p *model.Posterior, raw *model.Site) *model.Posterior {
	u := findUses(p, raw)
	if u.mixesElements() {
		return nil
	}
	effects, scale := u.combined(ops.Mul, []view{{raw.Leaf, graph.Range(0, raw.Leaf.Size)}})
	if effects == nil || scale.IsConst() || !isPositive(p, scale) {
		return nil
	}
	location := graph.Scalar(0)
	if shifted, shift := u.combined(ops.Add, effects); shifted != nil {
		effects, location = shifted, shift
	}
	centred := *raw
	centred.Leaf, centred.Raw, centred.Dist.Params = graph.NewLeaf(raw.Leaf.Size), raw.Leaf, slices.Clone(raw.Dist.Params)
	locationAt, scaleAt, _ := raw.Dist.Family.LocationScale()
	centred.Dist.Params[locationAt], centred.Dist.Params[scaleAt] = location, scale

	replacements := map[*graph.Node]*graph.Node{raw.Leaf: graph.Div(graph.Sub(centred.Leaf, location), scale)}
	for _, effect := range effects {
		replacements[effect.node] = graph.Gather(centred.Leaf, effect.elements)
	}
	extended := *p
	extended.Unknowns = slices.Insert(slices.Clone(p.Unknowns), slices.Index(p.Unknowns, raw), &centred)
	changed := extended.Replace(replacements)
	for _, effect := range effects {
		delete(changed.Removed, effect.node) // it is not a leaf
	}
	return changed
}

// isPositive reports whether every element of a node is above zero with probability one.
func isPositive(p *model.Posterior, n *graph.Node) bool {
	positive := map[*graph.Node]bool{}
	graph.Walk(func(n *graph.Node) {
		switch {
		case n.IsConst():
			positive[n] = !slices.ContainsFunc(n.Values, func(v float64) bool { return !(v > 0) })
		case n.Kind == graph.KindLeaf:
			d := siteOf(p, n).Dist
			lower, _ := d.Bounds(n.Size)
			positive[n] = !d.Family.Discrete && d.Family.Joint == nil && d.Family.Parts == nil && lower.IsConst() && slices.Min(lower.Values) >= 0
		case n.Op == ops.Exp:
			positive[n] = true
		case n.Kind == graph.KindGather, n.Kind == graph.KindConcat, n.Op == ops.Add, n.Op == ops.Mul, n.Op == ops.Div, n.Op == ops.Sqrt, n.Op == ops.Square:
			positive[n] = !slices.ContainsFunc(n.Args, func(a *graph.Node) bool { return !positive[a] })
		}
	}, n)
	return positive[n]
}

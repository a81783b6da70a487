package gibbs

import (
	"cmp"
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/pass/conjugate"
)

// collapsible picks, largest first, conjugate sites that are independent of one another given the rest.
func collapsible(conditionals []conjugate.Full) (chosen []conjugate.Full) {
	conditionals = slices.Clone(conditionals)
	slices.SortStableFunc(conditionals, func(a, b conjugate.Full) int { return cmp.Compare(b.Site.Leaf.Size, a.Site.Leaf.Size) })
	for _, e := range conditionals {
		tied := func(other conjugate.Full) bool {
			return graph.DependenceOn(other.Site.Leaf).Has(e.Nodes()...) || graph.DependenceOn(e.Site.Leaf).Has(other.Nodes()...)
		}
		if e.Centre() != nil && graph.Leaves(e.Nodes()...) != nil && !slices.ContainsFunc(chosen, tied) {
			chosen = append(chosen, e)
		}
	}
	return chosen
}

// marginalDensity is the log density of the other unknowns with some sites integrated out. It is the joint
// density over the conditional one, at any value of those sites; their centres lose the fewest digits.
func (p *planner) marginalDensity(collapsed []conjugate.Full) *graph.Node {
	density, values := logDensityOf(p.AllTerms()), map[*graph.Node]*graph.Node{}
	for _, e := range collapsed {
		centre := e.Centre()
		values[e.Site.Leaf] = graph.Add(e.Shift, centre)
		density = graph.Sub(density, e.Dist.LogDensity(centre, nil))
	}
	return graph.Substitute(values).Node(density)
}

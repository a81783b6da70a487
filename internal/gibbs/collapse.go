package gibbs

import (
	"cmp"
	"slices"

	"github.com/mcl-lang/mcl/internal/dist"
	"github.com/mcl-lang/mcl/internal/graph"
)

// exact is the full conditional of a site: shift plus draws from dist.
type exact struct {
	site  *graph.Site
	shift *graph.Node
	dist  graph.Dist
}

func (e exact) nodes() []*graph.Node { return append([]*graph.Node{e.shift}, e.dist.Params...) }

// centre is a draw of high density, or nil if none is known.
func (e exact) centre() *graph.Node {
	var centre *graph.Node
	switch params := e.dist.Params; e.dist.Family {
	case dist.Normal:
		centre = params[0]
	case dist.Gamma:
		centre = graph.Div(params[0], params[1])
	case dist.InvGamma:
		centre = graph.Div(params[1], params[0])
	case dist.Beta:
		centre = graph.Div(params[0], graph.Add(params[0], params[1]))
	case dist.Poisson:
		centre = graph.Scalar(0)
	default:
		return nil
	}
	return graph.Broadcast(centre, e.site.Leaf.Size)
}

// collapsible picks, largest first, conjugate sites that are independent of one another given the rest.
func collapsible(conditionals []exact) (chosen []exact) {
	conditionals = slices.Clone(conditionals)
	slices.SortStableFunc(conditionals, func(a, b exact) int { return cmp.Compare(b.site.Leaf.Size, a.site.Leaf.Size) })
	for _, e := range conditionals {
		tied := func(other exact) bool {
			return graph.DependenceOn(other.site.Leaf).Has(e.nodes()...) || graph.DependenceOn(e.site.Leaf).Has(other.nodes()...)
		}
		if e.centre() != nil && graph.Leaves(e.nodes()...) != nil && !slices.ContainsFunc(chosen, tied) {
			chosen = append(chosen, e)
		}
	}
	return chosen
}

// marginalDensity is the log density of the other unknowns with some sites integrated out. It is the joint
// density over the conditional one, at any value of those sites; their centres lose the fewest digits.
func (p *planner) marginalDensity(collapsed []exact) *graph.Node {
	density, values := logDensityOf(p.allTerms()), map[*graph.Node]*graph.Node{}
	for _, e := range collapsed {
		centre := e.centre()
		values[e.site.Leaf] = graph.Add(e.shift, centre)
		density = graph.Sub(density, e.dist.LogDensity(centre, nil))
	}
	return graph.Substitute(values).Node(density)
}

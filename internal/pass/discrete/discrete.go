// Package discrete sums finite discrete unknowns out of a posterior by variable elimination, and draws
// them again afterwards. Mixtures, change points, networks and hidden chains are all the one algorithm:
// on a chain it is the forward algorithm, and the draw is backward sampling.
package discrete

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

// Sum is a posterior's discrete unknowns, summed out.
type Sum struct {
	// Posterior has only continuous unknowns. Its last term is the log of the sum.
	Posterior *model.Posterior
	// Sites are the unknowns that were summed out.
	Sites []*model.Site
	// Tables are log densities, one for each state of each group of discrete unknowns that meet in a factor,
	// and Expected is how many times each counts, on average over their conditional posterior.
	// So the E-step of EM is Expected, and its Q is the sum of products. A table of weight 0 may be -Inf.
	Tables, Expected *graph.Node
	// Chained says that some unknowns depend on others.
	Chained bool

	source *model.Posterior
}

// Obstacle says why a posterior's discrete unknowns cannot be summed out.
type Obstacle struct {
	Reason string
	// TooLarge is set if the sum is finite, but dearer than sampling.
	TooLarge bool
}

func (o *Obstacle) Error() string { return o.Reason }

func tooLarge(sites []*model.Site) *Obstacle {
	return &Obstacle{Reason: fmt.Sprintf("the sum over %s is too large", strings.Join(model.Names(sites), ", ")), TooLarge: true}
}

// SumOut removes every discrete unknown from p, which must have one. The density of the others is unchanged.
func SumOut(p *model.Posterior) (*Sum, *Obstacle) {
	network, rest, obstacle := newNetwork(p)
	if obstacle != nil {
		return nil, obstacle
	}
	program, tables, obstacle := network.eliminate()
	if obstacle != nil {
		return nil, obstacle
	}
	sites := network.vars.sites
	rest.Terms = append(rest.Terms, model.Term{Value: program.logSum(tables), Pos: sites[0].Pos})
	values := program.draw(sites[0].ElementName(0), tables, network.vars.lowest)

	sum := &Sum{Sites: sites, Tables: tables, Expected: program.expected(tables), Chained: program.chained, source: p}
	sum.Posterior = rest.Replace(graph.Split(values, model.LeavesOf(sites)))
	sum.Posterior.Notes = append(sum.Posterior.Notes, sum.note())
	return sum, nil
}

func (s *Sum) note() string {
	note := model.Subject(s.Sites) + " summed out"
	if s.Chained {
		note += " by variable elimination"
	}
	return note
}

// newNetwork takes the draws that depend on discrete unknowns out of p, and returns what is left of it.
func newNetwork(p *model.Posterior) (*network, *model.Posterior, *Obstacle) {
	vars, obstacle := findVariables(p)
	if obstacle != nil {
		return nil, nil, obstacle
	}
	n := &network{vars: vars, scopes: newScopes(vars), repeated: len(vars.sites) < len(p.Unknowns)}
	n.scopes.learn(p.Nodes()...)
	rest := *p
	rest.Unknowns, rest.Terms = slices.Clone(p.Unknowns), nil
	var terms []model.Term
	for i, site := range p.Unknowns {
		if site.Dist.Family.Discrete {
			terms = append(terms, site.Term())
		} else if n.scopes.ofDraws(site.Term()) != nil {
			if rest.Unknowns[i] = withoutDensity(site, n.scopes); rest.Unknowns[i] == nil {
				return nil, nil, &Obstacle{Reason: fmt.Sprintf("the values that %s may take depend on a discrete unknown", site.Variable.Name)}
			}
			terms = append(terms, site.Term())
		}
	}
	for _, term := range append(terms, p.Terms...) {
		term = n.accumulate(term)
		if free, ok := n.add(term); !ok {
			return nil, nil, tooLarge(vars.sites)
		} else if len(free) == term.Count() {
			rest.Terms = append(rest.Terms, term)
		} else if free != nil {
			rest.Terms = append(rest.Terms, term.Select(free))
		}
	}
	return n, &rest, nil
}

// withoutDensity keeps only the support of a continuous site whose density goes into the sum.
// It returns nil if the support cannot be told apart from the discrete unknowns.
func withoutDensity(site *model.Site, scopes *scopes) *model.Site {
	if site.Dist.Family.Support.Kind != dist.Interval {
		return nil
	}
	lower, upper := site.Dist.Bounds(site.Leaf.Size)
	if scopes.learn(lower, upper); scopes.known[lower] != nil || scopes.known[upper] != nil {
		return nil
	}
	bare := *site
	bare.Gap, bare.Dist = true, model.Dist{Family: dist.Flat.Truncated(), Params: []*graph.Node{lower, upper}}
	return &bare
}

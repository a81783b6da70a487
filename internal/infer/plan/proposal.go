package plan

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// density is the proposal as a posterior with unknowns of its own, named as the target's are.
func density(p *fit.Proposal, target *model.Posterior) (*model.Posterior, error) {
	if p.Dist == nil {
		return p.Problem().Posterior, nil
	}
	if len(model.Names(target.Unknowns)) > 1 {
		return nil, problem.Refuse("a distribution can be the proposal for one unknown, but this model has %s", model.List(target.Unknowns)).
			Hintf("write the proposal as a named model with the same unknowns")
	}
	site := &model.Site{Variable: target.Unknowns[0].Variable, Dist: *p.Dist}
	for _, own := range target.Unknowns {
		site.Elements = append(site.Elements, own.Elements...)
	}
	slices.Sort(site.Elements)
	size := len(site.Elements)
	switch each := max(p.Size, p.Dist.Event.Size(), 1); {
	case p.Size > 0 && size != p.Size || size%each != 0:
		return nil, problem.Refuse("the proposal has %d elements, but %s has %d", each, site.Variable.Name, size)
	case !p.Dist.Drawable():
		return nil, problem.Refuse("there is no way to draw from the %s proposal", p.Dist.Family.Name).
			Hintf("a proposal must be proper, and a distribution() of your own needs draw= or quantile=")
	}
	site.Leaf = graph.NewLeaf(size)
	return &model.Posterior{Unknowns: []*model.Site{site}}, nil
}

// element is one element of an unknown.
type element struct {
	name string
	site *model.Site
}

func elementsOf(p *model.Posterior) (all []element, position map[string]int32) {
	position = map[string]int32{}
	for _, site := range p.Unknowns {
		for i := range site.Leaf.Size {
			position[site.ElementName(i)] = int32(len(all))
			all = append(all, element{site.ElementName(i), site})
		}
	}
	return all, position
}

// pairElements gives, for each element of either's unknowns, its position among the other's.
func pairElements(target, proposal *model.Posterior) (inProposal, inTarget []int32, err error) {
	const hint = "a proposal must have the same unknowns as the model, by name and by shape"
	wanted, targetAt := elementsOf(target)
	offered, proposalAt := elementsOf(proposal)
	for _, e := range offered {
		at, ok := targetAt[e.name]
		if !ok {
			return nil, nil, problem.Refuse("the proposal has the unknown %s, but the model's unknowns are %s", e.name, describeUnknowns(wanted)).Hintf(hint)
		}
		inTarget = append(inTarget, at)
	}
	for _, e := range wanted {
		at, ok := proposalAt[e.name]
		if !ok {
			return nil, nil, problem.Refuse("the proposal lacks the unknown %s", e.name).Hintf(hint)
		}
		if own, other := measureOf(e.site), measureOf(offered[at].site); own != other {
			return nil, nil, problem.Refuse("the proposal does not cover the target: %s is %s in the model, but %s in the proposal", e.name, own, other).
				Hintf("use a proposal with the same kind of support")
		}
		inProposal = append(inProposal, at)
	}
	return inProposal, inTarget, nil
}

func describeUnknowns(all []element) string {
	if len(all) == 1 {
		return "only " + all[0].name
	}
	return all[0].name + " to " + all[len(all)-1].name
}

// measureOf says what a site's density is a density of. Only like densities have a ratio.
func measureOf(site *model.Site) string {
	switch kind := site.Dist.Family.Support.Kind; {
	case site.Dist.Family.Discrete:
		return "discrete"
	case kind == dist.OnSimplex:
		return "on a simplex"
	case kind == dist.Correlations:
		return "a correlation matrix"
	case kind == dist.Covariances:
		return "a covariance matrix"
	}
	return "continuous"
}

// logDensityAnywhere is the posterior's log density, also for values outside the unknowns' supports.
func logDensityAnywhere(p *model.Posterior) *graph.Node {
	parts := []*graph.Node{p.LogLikelihood()}
	for _, site := range p.Unknowns {
		parts = append(parts, site.Term().LogDensity())
		if site.Dist.Family.Support.Kind != dist.Interval {
			continue
		}
		if lower, upper := site.Dist.Bounds(site.Leaf.Size); !lower.Is(math.Inf(-1)) || !upper.Is(math.Inf(1)) {
			parts = append(parts, graph.Map(ops.Within, site.Leaf, lower, upper))
		}
	}
	return graph.Sum(parts...)
}

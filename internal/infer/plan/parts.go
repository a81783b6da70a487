package plan

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// multimodalParts has a search for each independent part of the model that has several modes, and then one for all
// the rest. It is nil if there is no such part, or if the model is so small that it does as well whole.
// Apart, a small part gets the thorough search and the sampler that the whole could not afford.
func (s *search) multimodalParts() (searches []*search) {
	const mostCheapCost, mostJointRivals = 2e3, 3
	if s.isPart || s.written.Dim() < 2 {
		return nil
	}
	parts := s.written.Parts()
	if s.mayCutArrays() {
		if whole := s.searched(); whole != nil && whole.rivals() > mostJointRivals {
			parts = s.written.ByDraw().Parts()
		}
	}
	if len(parts) < 2 {
		return nil
	}
	dim := s.collapsed().Dim()
	if dim <= mostRetriedDim {
		if whole := s.searched(); whole != nil && whole.program.Cost() <= mostCheapCost && whole.rivals() <= mostJointRivals {
			return nil
		}
	}
	var rest []*model.Posterior
	for i, p := range parts {
		part := s.searchOf(p, i)
		// The search of the whole does as much for a part that is too large for a survey.
		if own := part.collapsed().Dim(); own <= mostRetriedDim || own <= mostLaplaceDim && dim > mostLaplaceDim {
			if surface := part.searched(); surface != nil {
				surface.survey(part.env)
			}
			if part.hasSeveralModes() {
				searches = append(searches, part)
				continue
			}
		}
		rest = append(rest, p)
	}
	if searches != nil && rest != nil {
		searches = append(searches, s.searchOf(joinPosteriors(rest), len(parts)))
	}
	return searches
}

// mayCutArrays holds for a model so small that it costs little to look for independent elements. Their modes
// multiply, so a few elements with two each have more than a sampler can start from.
func (s *search) mayCutArrays() bool {
	const mostDim, mostDraws = 64, 256
	draws := 0
	for _, term := range s.written.Terms {
		draws += term.Count()
	}
	return s.written.Dim() <= mostDim && draws <= mostDraws && len(s.written.Unknowns) < s.written.Dim()
}

// searchOf treats a part as a model of its own, with its own random numbers.
func (s *search) searchOf(p *model.Posterior, number int) *search {
	problem := &Problem{model: s.problem.model, posterior: p}
	problem.listReports()
	problem.extras = nil // they may depend on other parts
	part := searchOver(newForms(problem, s.env, p), s.request)
	part.env.Key, part.request.Method, part.isPart = s.env.Key.Named("part").Split(number), "", true
	return part
}

func joinPosteriors(parts []*model.Posterior) *model.Posterior {
	whole := &model.Posterior{Removed: map[*graph.Node]*graph.Node{}}
	for _, p := range parts {
		whole.Unknowns, whole.Terms = append(whole.Unknowns, p.Unknowns...), append(whole.Terms, p.Terms...)
		maps.Copy(whole.Removed, p.Removed)
	}
	return whole
}

// fitApart chooses a method for each part, and puts their draws side by side. The first part names the method.
func (s *search) fitApart(parts []*search) (*Fit, error) {
	fits := make([]*Fit, len(parts))
	var clauses []string
	var warnings []result.Warning
	for i, part := range parts {
		var err error
		if fits[i], err = part.choose(); err != nil {
			return nil, err
		}
		clauses = append(clauses, part.subject()+" by "+fits[i].method)
		warnings = joinWarnings(warnings, fits[i].warnings)
	}
	posterior, space := joinForms(fits)
	fit, env := s.newFit(fits[0].method, posterior, space), s.env
	if env.Context.Err() != nil {
		env = env.uninterrupted()
	}
	sample := joinedLayout(fits)
	sample.Transitions = joinTransitions(sample.Count, fits)
	if err := env.checkKept(sample.Count, sample.Dim); err != nil {
		return nil, err
	}
	if err := fit.take(env, joinDraws(sample, fits)); err != nil {
		return nil, err
	}
	if warnings == nil {
		fit.checkMixing() // the weights of many parts may leave little
	}
	fit.warnings, fit.severalModes = joinWarnings(warnings, fit.warnings), true
	fit.diagnostics = slices.DeleteFunc(fits[0].diagnostics, func(d result.Diagnostic) bool { return strings.HasPrefix(d.Name, "log_evidence") })
	const mostShown = 4
	if len(clauses) > mostShown {
		clauses = append(clauses[:mostShown-1], fmt.Sprintf("and %d more", len(clauses)-mostShown+1))
	}
	fit.reason = "there are several modes, and the model has independent parts, so they are fitted apart: " + strings.Join(clauses, "; ")
	return fit, nil
}

// subject names the unknowns of a part, by element if it has only one of an array.
func (s *search) subject() string {
	sites := slices.Clone(s.written.Unknowns)
	for i, site := range sites {
		if site.Leaf.Size == 1 {
			sites[i] = &model.Site{Variable: &model.Quantity{Name: site.ElementName(0)}}
		}
	}
	return model.List(sites)
}

// joinForms lays the points of some fits end to end.
func joinForms(fits []*Fit) (*model.Posterior, *model.Space) {
	var posteriors []*model.Posterior
	var jacobians, inverses []*graph.Node
	dim := 0
	for _, f := range fits {
		posteriors, dim = append(posteriors, f.posterior), dim+f.space.Point.Size
		jacobians, inverses = append(jacobians, f.space.LogJacobian), append(inverses, f.space.Inverse)
	}
	space := &model.Space{Point: graph.NewLeaf(dim), Values: map[*graph.Node]*graph.Node{},
		LogJacobian: graph.Sum(jacobians...), Inverse: graph.Concat(inverses...)}
	start := 0
	for _, f := range fits {
		maps.Copy(space.Values, f.space.Values)
		space.Values[f.space.Point] = graph.Slice(space.Point, start, f.space.Point.Size)
		start += f.space.Point.Size
	}
	return joinPosteriors(posteriors), space
}

// joinedLayout is a sample, without its draws, in which every part's draws keep their order, so that its errors
// allow for their dependence. If any part has islands, the others are cut into batches of the same length.
func joinedLayout(fits []*Fit) (joined samplers.Sample) {
	var lead samplers.Sample
	for _, f := range fits {
		own := f.sample
		joined.Dim, joined.Count, joined.Chains = joined.Dim+own.Dim, max(joined.Count, own.Count), max(joined.Chains, own.Chains)
		if own.IslandSize > 1 && (lead.Count == 0 || own.Count < lead.Count) {
			lead = own
		}
	}
	if lead.Count > 0 {
		repeats, merged := (joined.Count+lead.Count-1)/lead.Count, max(1, lead.Count/lead.IslandSize/wantedIslands)
		joined.Count, joined.Chains, joined.IslandSize = repeats*lead.Count, 0, repeats*merged*lead.IslandSize
	} else if slices.ContainsFunc(fits, func(f *Fit) bool { return f.sample.Count < joined.Count }) {
		joined.Chains = max(joined.Chains, 1) // repeats are correlated
	}
	return joined
}

// joinDraws repeats the draws of a shorter part, side by side.
func joinDraws(joined samplers.Sample, fits []*Fit) samplers.Sample {
	joined.Points = make([]float64, 0, joined.Count*joined.Dim)
	if slices.ContainsFunc(fits, func(f *Fit) bool { return f.sample.LogWeights != nil }) {
		joined.LogWeights = make([]float64, joined.Count)
	}
	for i := range joined.Count {
		for _, f := range fits {
			own := &f.sample
			at := i * own.Count / joined.Count
			if joined.Points = append(joined.Points, own.Points[at*own.Dim:][:own.Dim]...); own.LogWeights != nil {
				joined.LogWeights[i] += own.LogWeights[at]
			}
		}
	}
	return joined
}

// joinTransitions describes the draws of parts that were fitted apart. A draw is divergent if it is so in any part,
// the densities and energies of the parts that NUTS drew add up, and the rest is that of the first of them.
func joinTransitions(count int, fits []*Fit) [][]result.Transition {
	var joined []result.Transition
	for _, f := range fits {
		own, first := slices.Concat(f.sample.Transitions...), joined == nil
		for i := 0; i < count && len(own) == f.sample.Count; i++ {
			t := own[i*len(own)/count]
			if first {
				joined = append(joined, t)
				continue
			}
			joined[i].LogDensity += t.LogDensity
			joined[i].Energy += t.Energy
			joined[i].Divergent = joined[i].Divergent || t.Divergent
		}
	}
	return [][]result.Transition{joined}
}

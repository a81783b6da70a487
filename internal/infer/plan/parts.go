package plan

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/posterior"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/pass"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// MultimodalParts has a search for each independent part of the model that has several modes, and then one for all
// the rest. It is nil if there is no such part, or if the model is so small that it does as well whole.
// Apart, a small part gets the thorough search and the sampler that the whole could not afford.
func (s *Search) MultimodalParts() (searches []*Search) {
	if s.isPart || s.Written.Dim() < 2 {
		return nil
	}
	parts := s.Written.Parts()
	if mayCutArrays(s) {
		if whole := s.WithModes(); whole != nil && whole.OtherModes() > mostJointOthers {
			parts = pass.SplitDraws.Apply(s.Env.Context, s.Written).Parts()
		}
	}
	if len(parts) < 2 {
		return nil
	}
	dim := s.Collapsed().Dim()
	if dim <= posterior.SmallDim {
		if whole := s.WithModes(); whole != nil && whole.Program.Cost() <= mostCheapCost && whole.OtherModes() <= mostJointOthers {
			return nil
		}
	}
	var rest []*model.Posterior
	for i, p := range parts {
		part := partSearch(s, p, i)
		// The search of the whole does as much for a part that is too large for Multistart.
		if own := part.Collapsed().Dim(); own <= posterior.SmallDim || own <= posterior.MostLaplaceDim && dim > posterior.MostLaplaceDim {
			if smooth := part.WithModes(); smooth != nil {
				smooth.Multistart(part.Env)
			}
			if part.HasSeveralModes() {
				searches = append(searches, part)
				continue
			}
		}
		rest = append(rest, p)
	}
	if searches != nil && rest != nil {
		searches = append(searches, partSearch(s, joinPosteriors(rest), len(parts)))
	}
	return searches
}

// partsToFit has a search for each part that is to be fitted apart, or nil, and says why.
func partsToFit(s *Search, fullBudget bool) (searches []*Search, why string) {
	if !fullBudget {
		return s.MultimodalParts(), "there are several modes"
	}
	if parts := s.Written.Parts(); len(parts) > 1 && !s.isPart && chainsDisagree(s) {
		for i, p := range parts {
			searches = append(searches, partSearch(s, p, i))
		}
	}
	return searches, "chains disagreed"
}

// mayCutArrays holds for a model so small that it costs little to look for independent elements. Their modes
// multiply, so a few elements with two each have more than a sampler can start from.
func mayCutArrays(s *Search) bool {
	draws := 0
	for _, term := range s.Written.Terms {
		draws += term.Count()
	}
	return s.Written.Dim() <= mostCutDim && draws <= mostCutDraws && len(s.Written.Unknowns) < s.Written.Dim()
}

// partSearch treats a part as a model of its own, with its own random numbers.
func partSearch(s *Search, p *model.Posterior, number int) *Search {
	problem := &problem.Problem{Model: s.Problem.Model, Posterior: p}
	problem.ListReports()
	problem.Extras = nil // they may depend on other parts
	part := searchOver(posterior.NewForms(problem, s.Env, p), s.Request)
	part.Env.Key, part.Request.Method, part.isPart = s.Env.Key.Named("part").Split(number), "", true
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
func fitApart(s *Search, parts []*Search, why string) (*fit.Fit, error) {
	fits := make([]*fit.Fit, len(parts))
	var clauses []string
	var warnings []result.Warning
	for i, part := range parts {
		var err error
		if fits[i], err = part.Choose(); err != nil {
			return nil, err
		}
		clauses = append(clauses, describePart(part)+" by "+fits[i].Method)
		warnings = fit.JoinWarnings(warnings, fits[i].Warnings)
	}
	posterior, space := joinForms(fits)
	f, env := s.NewFit(fits[0].Method, posterior, space), s.Env
	if env.Context.Err() != nil {
		env = env.Uninterrupted()
	}
	sample := joinedLayout(fits)
	sample.Transitions = joinTransitions(sample.Count, fits)
	if err := env.CheckKept(sample.Count, sample.Dim); err != nil {
		return nil, err
	}
	if err := f.SetSample(env, joinDraws(sample, fits)); err != nil {
		return nil, err
	}
	if warnings == nil {
		f.CheckMixing() // the weights of many parts may leave little
	}
	f.Warnings, f.SeveralModes = fit.JoinWarnings(warnings, f.Warnings), true
	f.Diagnostics = slices.DeleteFunc(fits[0].Diagnostics, func(d result.Diagnostic) bool { return strings.HasPrefix(d.Name, "log_evidence") })
	const mostShown = 4
	if len(clauses) > mostShown {
		clauses = append(clauses[:mostShown-1], fmt.Sprintf("and %d more", len(clauses)-mostShown+1))
	}
	f.Reason = why + ", and the model has independent parts, so they are fitted apart: " + strings.Join(clauses, "; ")
	return f, nil
}

// describePart names the unknowns of a part, by element if it has only one of an array.
func describePart(s *Search) string {
	sites := slices.Clone(s.Written.Unknowns)
	for i, site := range sites {
		if site.Leaf.Size == 1 {
			sites[i] = &model.Site{Variable: &model.Quantity{Name: site.ElementName(0)}}
		}
	}
	return model.List(sites)
}

// joinForms lays the points of some fits end to end.
func joinForms(fits []*fit.Fit) (*model.Posterior, *model.Space) {
	var posteriors []*model.Posterior
	var points, jacobians, inverses []*graph.Node
	dim := 0
	for _, f := range fits {
		posteriors, points, dim = append(posteriors, f.Posterior), append(points, f.Space.Point), dim+f.Space.Point.Size
		jacobians, inverses = append(jacobians, f.Space.LogJacobian), append(inverses, f.Space.Inverse)
	}
	space := &model.Space{Point: graph.NewLeaf(dim), LogJacobian: graph.Sum(jacobians...), Inverse: graph.Concat(inverses...)}
	space.Values = graph.Split(space.Point, points)
	for _, f := range fits {
		maps.Copy(space.Values, f.Space.Values)
	}
	return joinPosteriors(posteriors), space
}

// joinedLayout is a sample, without its draws, in which every part's draws keep their order, so that its errors
// allow for their dependence. If any part has islands, the others are cut into batches of the same length.
func joinedLayout(fits []*fit.Fit) (joined samplers.Sample) {
	var lead samplers.Sample
	for _, f := range fits {
		own := f.Sample
		joined.Dim, joined.Count, joined.Chains = joined.Dim+own.Dim, max(joined.Count, own.Count), max(joined.Chains, own.Chains)
		if own.IslandSize > 1 && (lead.Count == 0 || own.Count < lead.Count) {
			lead = own
		}
	}
	if lead.Count > 0 {
		repeats, merged := (joined.Count+lead.Count-1)/lead.Count, max(1, lead.Count/lead.IslandSize/wantedIslands)
		joined.Count, joined.Chains, joined.IslandSize = repeats*lead.Count, 0, repeats*merged*lead.IslandSize
	} else if slices.ContainsFunc(fits, func(f *fit.Fit) bool { return f.Sample.Count < joined.Count }) {
		joined.Chains = max(joined.Chains, 1) // repeats are correlated
	}
	return joined
}

// joinDraws repeats the draws of a shorter part, side by side.
func joinDraws(joined samplers.Sample, fits []*fit.Fit) samplers.Sample {
	joined.Points = make([]float64, 0, joined.Count*joined.Dim)
	if slices.ContainsFunc(fits, func(f *fit.Fit) bool { return f.Sample.LogWeights != nil }) {
		joined.LogWeights = make([]float64, joined.Count)
	}
	for i := range joined.Count {
		for _, f := range fits {
			own := &f.Sample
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
func joinTransitions(count int, fits []*fit.Fit) [][]result.Transition {
	var joined []result.Transition
	for _, f := range fits {
		own, first := slices.Concat(f.Sample.Transitions...), joined == nil
		for i := 0; i < count && len(own) == f.Sample.Count; i++ {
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

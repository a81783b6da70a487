package plan

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

// Simulate draws every variable from the prior, observed ones too. With 0 draws it takes the default number.
func (p *Problem) Simulate(env Env, draws int) (*Fit, error) {
	prior, err := p.withoutData()
	if err != nil {
		return nil, err
	}
	fit, err := prior.Infer(env, Request{Method: "prior", Draws: draws})
	if err != nil {
		return nil, err
	}
	fit.generator, fit.reason = "simulate", "every variable is drawn from its own distribution, without the data"
	if len(p.model.Factors) > 0 {
		fit.reason += "; factor and observe belong to the likelihood, so they are left out"
	}
	return fit, nil
}

// withoutData is the problem in which every variable is unknown.
func (p *Problem) withoutData() (*Problem, error) {
	blank := &model.Model{Variables: p.model.Variables}
	var observed []*model.Site
	for _, site := range p.model.Sites {
		if err := checkDrawable(site); err != nil {
			return nil, err
		}
		if site.Data != nil {
			observed = append(observed, site)
		}
		unknown := *site
		unknown.Data = nil
		blank.Sites = append(blank.Sites, &unknown)
	}
	prior, err := Prepare(blank)
	if err != nil {
		return nil, err
	}
	for _, r := range reportsOfSites(blank, observed) {
		if !slices.ContainsFunc(prior.unknowns, func(u report) bool { return u.order == r.order }) {
			prior.unknowns = append(prior.unknowns, r)
		}
	}
	return prior, nil
}

func checkDrawable(site *model.Site) error {
	switch {
	case !site.Dist.Proper():
		return refuse("the distribution of %s is improper, so it has no draws", site.Variable.Name).
			Hintf("give it a proper one, such as normal(0, 10)")
	case !site.Dist.Drawable():
		return refuse("there is no way to draw from the distribution of %s", site.Variable.Name).
			Hintf("a distribution() of your own needs draw= or quantile=")
	}
	return nil
}

// reportsOfSites lists the elements that some sites cover, variable by variable.
func reportsOfSites(m *model.Model, sites []*model.Site) (reports []report) {
	covered := map[*model.Quantity][]int32{}
	for _, site := range sites {
		covered[site.Variable] = append(covered[site.Variable], site.Elements...)
	}
	for order, q := range m.Variables {
		if elements := covered[q]; elements != nil {
			slices.Sort(elements)
			name := func(i int) string { return q.ElementName(int(elements[i])) }
			reports = append(reports, report{graph.Gather(q.Value, elements), name, order})
		}
	}
	return reports
}

// Generated reports whether the fit comes from Simulate or Predict.
func (f *Fit) Generated() bool { return f.generator != "" }

// needPosterior refuses, for a query that works on the posterior, a fit that simulate or predict gave.
func (f *Fit) needPosterior(query string) error {
	if f.generator == "" {
		return nil
	}
	return refuse("%s needs draws from the posterior, but these come from %s", query, f.generator).Hintf("ask the model, or a fit made by infer")
}

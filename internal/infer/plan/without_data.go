package plan

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/model"
)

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

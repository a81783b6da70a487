package problem

import (
	"context"
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/model"
)

// WithoutData is the problem in which every variable is unknown.
func (p *Problem) WithoutData() (*Problem, error) {
	blank := &model.Model{Variables: p.Model.Variables}
	var observed []*model.Site
	for _, site := range p.Model.Sites {
		if err := CheckDrawable(site); err != nil {
			return nil, err
		}
		if site.Data != nil {
			observed = append(observed, site)
		}
		unknown := *site
		unknown.Data = nil
		blank.Sites = append(blank.Sites, &unknown)
	}
	prior, err := Prepare(context.Background(), blank)
	if err != nil {
		return nil, err
	}
	for _, r := range ReportsOfSites(blank, observed) {
		if !slices.ContainsFunc(prior.Unknowns, func(u Report) bool { return u.Order == r.Order }) {
			prior.Unknowns = append(prior.Unknowns, r)
		}
	}
	return prior, nil
}

// CheckDrawable refuses a site whose distribution has no draws.
func CheckDrawable(site *model.Site) error {
	switch {
	case !site.Dist.Proper():
		return Refuse("the distribution of %s is improper, so it has no draws", site.Variable.Name).
			Hintf("give it a proper one, such as normal(0, 10)")
	case !site.Dist.Drawable():
		return Refuse("there is no way to draw from the distribution of %s", site.Variable.Name).
			Hintf("a distribution() of your own needs draw= or quantile=")
	}
	return nil
}

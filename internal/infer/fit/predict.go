package fit

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

// Prediction says what to predict.
type Prediction struct {
	// Model is the fit's own, or that with constants replaced. It may then hold leaves of Fitted, which keep their fitted values.
	Model, Fitted *model.Model
	// Names are the variables to list. Those that are random are drawn afresh.
	Names []string
	// Given names the constants that were replaced, and ByRow the random variables that have a value for each row.
	Given, ByRow []string
	// NewRows says that the rows are now other ones, so that what has a value for each row starts afresh.
	NewRows bool
	// GivenRows says that rows or groups were given at all. An unknown in Names then keeps what was fitted of it.
	GivenRows bool
	// Faults says why a leaf has no site. That is an error only for what needs the leaf.
	Faults map[*graph.Node]error
	// Draws, if not 0, is the most draws to make.
	Draws int
}

// predictor says what stands for each leaf of a prediction's model, in terms of a fit's points.
type predictor struct {
	Prediction
	fit    *Fit
	values map[*graph.Node]*graph.Node
	drawn  []*model.Site // in whole or in part
}

// Predict draws once from the predictive distribution for each of the fit's draws, which keeps its weight.
func (f *Fit) Predict(env problem.Env, what Prediction) (*Fit, error) {
	if f.Generator == "predict" {
		return nil, f.NeedPosterior("predict")
	}
	p := &predictor{Prediction: what, fit: f, values: map[*graph.Node]*graph.Node{}}
	p.Faults = map[*graph.Node]error{}
	maps.Copy(p.Faults, what.Faults)
	reports, err := p.reports()
	if err != nil {
		return nil, err
	}
	if err := env.CheckComputed(min(f.Sample.Count, cmp.Or(what.Draws, f.Sample.Count)), problem.WidthOf(reports)); err != nil {
		return nil, err
	}
	p.findValues()
	needed, err := p.needed(reports)
	if err != nil {
		return nil, err
	}
	posterior := &model.Posterior{Removed: p.values}
	made := &Fit{Problem: &problem.Problem{Model: what.Model, Posterior: posterior, Unknowns: reports}, Env: f.Env, Request: f.Request,
		Posterior: posterior, Space: &model.Space{Point: f.Space.Point}, recovery: posterior.Recover(),
		Generator: "predict", predictor: p, Method: f.Method, Traits: f.Traits, Diagnostics: f.Diagnostics}
	made.Reason = "the posterior predictive distribution, from the draws of " + f.Method
	if f.Generated() {
		made.Reason = "the prior predictive distribution"
	}
	if drawn := slices.DeleteFunc(slices.Clone(p.drawn), func(s *model.Site) bool { return !needed[s.Leaf] }); len(drawn) > 0 {
		made.Reason += "; " + model.Subject(drawn) + " drawn afresh"
	}
	if f.Closed != nil {
		made.Method = "monte_carlo"
	}
	if err := made.SetSample(env, f.thinned(what.Draws)); err != nil {
		return nil, err
	}
	made.Warnings = f.WithWarnings(made.Warnings)
	return made, nil
}

// Redraws reports whether a leaf of the model takes new draws in this fit, in place of its data or its posterior.
func (f *Fit) Redraws(leaf *graph.Node) bool {
	p := f.predictor
	if p == nil {
		return f.Generated()
	}
	return p.fit.Generated() || slices.ContainsFunc(p.drawn, func(s *model.Site) bool { return s.Leaf == leaf })
}

// CheckPredicted refuses a node that needs some part of the model that a prediction could not give.
func (f *Fit) CheckPredicted(n *graph.Node) error {
	if f.predictor == nil {
		return nil
	}
	_, err := f.predictor.leavesUnder(n)
	return err
}

// leavesUnder finds the leaves that the nodes need, themselves or through new draws, and the fault of the first that has one.
func (p *predictor) leavesUnder(nodes ...*graph.Node) (map[*graph.Node]bool, error) {
	found := map[*graph.Node]bool{}
	for pending := graph.Leaves(nodes...); len(pending) > 0; pending = pending[1:] {
		leaf := pending[0]
		if err := p.Faults[leaf]; err != nil {
			return nil, err
		}
		if at := slices.IndexFunc(p.drawn, func(s *model.Site) bool { return s.Leaf == leaf }); at >= 0 && !found[leaf] {
			pending = append(pending, graph.Leaves(p.drawn[at].Dist.Params...)...)
		}
		found[leaf] = true
	}
	return found, nil
}

// needed finds the leaves that the reports need, and refuses new data that would be ignored.
func (p *predictor) needed(reports []problem.Report) (map[*graph.Node]bool, error) {
	nodes := make([]*graph.Node, len(reports))
	for i, r := range reports {
		nodes[i] = r.Node
	}
	needed, err := p.leavesUnder(nodes...)
	if err != nil {
		return nil, err
	}
	// Beside other settings, the whole of a response is taken as held out, and an unneeded one as part of a table.
	onlyData := !slices.ContainsFunc(p.Given, func(name string) bool { return !slices.Contains(model.Names(p.Model.Sites), name) })
	usesData := slices.ContainsFunc(p.Model.Sites, func(s *model.Site) bool { return needed[s.Leaf] && p.keepsData(s) && p.hasNewData(s) })
	for _, site := range p.Model.Sites {
		name := site.Variable.Name
		if !slices.Contains(p.Given, name) || !p.hasNewData(site) || needed[site.Leaf] && p.keepsData(site) {
			continue
		}
		if onlyData && !usesData || p.isPredicted(site) && slices.ContainsFunc(site.Data, math.IsNaN) {
			return nil, problem.Refuse("predict does not fit again, so it would ignore the new values of %s", name).
				Hintf("to learn from them, write with(%s = …).predict(…)", name)
		}
	}
	return needed, nil
}

func (p *predictor) reports() (reports []problem.Report, err error) {
	for _, name := range p.Names {
		order := slices.IndexFunc(p.Model.Variables, func(q *model.Quantity) bool { return q.Name == name })
		if order < 0 {
			return nil, problem.Refuse("%s is a constant, so there is nothing to predict", name).Hintf("name a random variable or a derived quantity")
		}
		q := p.Model.Variables[order]
		sites := slices.DeleteFunc(slices.Clone(p.Model.Sites), func(s *model.Site) bool { return s.Variable != q })
		if len(sites) == 0 {
			reports = append(reports, problem.Report{Node: q.Value, Name: q.ElementName, Order: order})
			continue
		}
		if !p.GivenRows && !slices.ContainsFunc(sites, func(s *model.Site) bool { return s.Data != nil || graph.Leaves(s.Dist.Params...) != nil }) {
			return nil, problem.Refuse("%s is not observed and depends on no unknown, so a new draw of it would come from its prior", name).
				Hintf("for its posterior, write summary(%s)", name)
		}
		reports = append(reports, problem.ReportsOfSites(p.Model, sites)...)
	}
	return reports, nil
}

// SamePredictedFit reports whether both are predictions from one fit, so that their draws pair up.
func SamePredictedFit(a, b *Fit) bool {
	return a.predictor != nil && b.predictor != nil && a.predictor.fit == b.predictor.fit
}

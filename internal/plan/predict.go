package plan

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/graph"
)

// Prediction says what to predict.
type Prediction struct {
	// Model is the fit's own, or that with constants replaced.
	Model *graph.Model
	// Names are the variables to list. Those that are random are drawn afresh.
	Names []string
	// Rows is the length of the first axis of the first of them, as it was fitted, or 0.
	Rows int
	// NewRows says that the rows are now other ones, so that an unknown with a value for each row starts afresh.
	NewRows bool
	// Draws, if not 0, is the most draws to make.
	Draws int
}

// predictor says what stands for each leaf of a prediction's model, in terms of a fit's points.
type predictor struct {
	Prediction
	fit    *Fit
	fitted map[string]*graph.Quantity
	values map[*graph.Node]*graph.Node
	drawn  []*graph.Site // in whole or in part
}

// Predict draws once from the predictive distribution for each of the fit's draws, which keeps its weight.
func (f *Fit) Predict(env Env, what Prediction) (*Fit, error) {
	if f.generator == "predict" {
		return nil, f.needPosterior("predict")
	}
	p := &predictor{Prediction: what, fit: f, fitted: map[string]*graph.Quantity{}, values: map[*graph.Node]*graph.Node{}}
	for _, q := range f.problem.model.Variables {
		p.fitted[q.Name] = q
	}
	reports, err := p.reports()
	if err != nil {
		return nil, err
	}
	if err := env.checkComputed(min(f.sample.Count, cmp.Or(what.Draws, f.sample.Count)), widthOf(reports)); err != nil {
		return nil, err
	}
	for _, site := range what.Model.Sites {
		p.values[site.Leaf] = p.valueOf(site)
	}
	if err := p.redrawChanged(); err != nil {
		return nil, err
	}
	posterior := &graph.Posterior{Removed: p.values}
	made := &Fit{problem: &Problem{model: what.Model, posterior: posterior, unknowns: reports}, env: f.env, request: f.request,
		posterior: posterior, space: &graph.Space{Point: f.space.Point}, recovery: posterior.Recover(),
		generator: "predict", method: f.method, diagnostics: f.diagnostics}
	made.reason = "the posterior predictive distribution, from the draws of " + f.method
	if f.Generated() {
		made.reason = "the prior predictive distribution"
	}
	if p.drawn != nil {
		made.reason += "; " + graph.Subject(p.drawn) + " drawn afresh"
	}
	if f.closed != nil {
		made.method = "monte_carlo"
	}
	if err := made.take(env, f.thinned(what.Draws)); err != nil {
		return nil, err
	}
	made.warnings = f.carry(made.warnings)
	return made, nil
}

func (p *predictor) reports() (reports []report, err error) {
	for _, name := range p.Names {
		order := slices.IndexFunc(p.Model.Variables, func(q *graph.Quantity) bool { return q.Name == name })
		if order < 0 {
			return nil, refuse("%s is a constant, so there is nothing to predict", name).Hintf("name a random variable or a derived quantity")
		}
		q := p.Model.Variables[order]
		sites := slices.DeleteFunc(slices.Clone(p.Model.Sites), func(s *graph.Site) bool { return s.Variable != q })
		if len(sites) == 0 {
			reports = append(reports, report{q.Value, q.ElementName, order})
			continue
		}
		if !slices.ContainsFunc(sites, func(s *graph.Site) bool { return s.Data != nil || graph.Leaves(s.Dist.Params...) != nil }) {
			return nil, refuse("%s is not observed and depends on no unknown, so a new draw of it would come from its prior", name).
				Hintf("for its posterior, write summary(%s)", name)
		}
		reports = append(reports, reportsOfSites(p.Model, sites)...)
	}
	return reports, nil
}

func (p *predictor) draw(site *graph.Site) *graph.Node {
	p.drawn = append(p.drawn, site)
	return site.Dist.Draw("predicted "+site.ElementName(0), site.Leaf.Size)
}

// isByRow reports whether a variable had, and still has, a value for each row of what is predicted.
func (p *predictor) isByRow(q *graph.Quantity) bool {
	old := p.fitted[q.Name]
	if old == nil || len(old.Shape) == 0 || old.Shape[0] != p.Rows || len(q.Shape) == 0 || q.Labels != nil && q.Labels[0] != nil {
		return false
	}
	first := p.Model.Variables[slices.IndexFunc(p.Model.Variables, func(v *graph.Quantity) bool { return v.Name == p.Names[0] })]
	return len(first.Shape) > 0 && q.Shape[0] == first.Shape[0]
}

// valueOf takes each element from the data, or else from the fitted element of that name, or else from a new draw.
func (p *predictor) valueOf(site *graph.Site) *graph.Node {
	old, size := p.fitted[site.Variable.Name], site.Leaf.Size
	if old == nil || slices.Contains(p.Names, old.Name) {
		return p.draw(site)
	}
	if old == site.Variable {
		return p.fit.resolve(site.Leaf)
	}
	positions := map[string]int{}
	if !p.NewRows || !p.isByRow(site.Variable) {
		for i := range old.Value.Size {
			positions[old.ElementName(i)] = i
		}
	}
	data, index, missing := make([]float64, size), make([]int32, size), 0
	for i := range index {
		if site.Data != nil && !math.IsNaN(site.Data[i]) && p.fit.generator == "" {
			data[i], index[i] = site.Data[i], int32(i)
		} else if at, ok := positions[site.ElementName(i)]; ok {
			index[i] = int32(size + at)
		} else {
			index[i] = int32(size + old.Value.Size + i)
			missing++
		}
	}
	if missing == size {
		return p.draw(site)
	}
	parts := []*graph.Node{graph.Const(data), p.fit.resolve(old.Value)}
	if missing > 0 {
		parts = append(parts, p.draw(site))
	}
	return graph.Gather(graph.Concat(parts...), index)
}

// redrawChanged draws afresh each row's own unknown if the new constants enter its distribution, since its
// fitted value would ignore them. It then refuses whatever draw cannot be made.
func (p *predictor) redrawChanged() error {
	was, leaves := map[*graph.Site]*graph.Site{}, map[*graph.Node]*graph.Node{}
	for i, site := range p.Model.Sites {
		if olds := p.fit.problem.model.Sites; len(olds) == len(p.Model.Sites) && olds[i].Leaf.Size == site.Leaf.Size {
			was[site], leaves[site.Leaf] = olds[i], olds[i].Leaf
		}
	}
	renamed := graph.Substitute(leaves)
	for _, site := range p.Model.Sites {
		old := was[site]
		if old != nil && old.Leaf != site.Leaf && site.Data == nil && p.isByRow(site.Variable) && !slices.Contains(p.drawn, site) &&
			graph.Leaves(site.Dist.Params...) != nil && !slices.EqualFunc(old.Dist.Params, renamed.Nodes(site.Dist.Params), graph.Equal) {
			p.values[site.Leaf] = p.draw(site)
		}
	}
	for _, site := range p.drawn {
		if err := checkDrawable(site); err != nil {
			return err
		}
		name := site.Variable.Name
		if site.Leaf.Size > 1 && site.Dist.Count(site.Leaf.Size) == 1 && !slices.Contains(p.Names, name) {
			return refuse("the new constants change %s, which is one joint draw, so its fitted values do not carry over", name).
				Hintf("add the new rows to the data with NA for %s, and fit again", p.Names[0])
		}
	}
	return nil
}

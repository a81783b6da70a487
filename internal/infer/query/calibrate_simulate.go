package query

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// jointSimulator draws every variable of a model at once, so that the unknowns are a draw from the posterior of those data.
type jointSimulator struct {
	model *model.Model
	// program gives the value of each site, and then that of each observed event.
	program *compile.Program
}

// simulatedModel is a model with simulated data, and the value that each of its sites took.
type simulatedModel struct {
	model *model.Model
	truth map[*graph.Node]*graph.Node
}

func newJointSimulator(p *problem.Problem) (*jointSimulator, error) {
	var outputs []*graph.Node
	for _, site := range p.Model.Sites {
		if err := checkSimulable(p, site); err != nil {
			return nil, err
		}
		outputs = append(outputs, site.Leaf)
	}
	for _, factor := range p.Model.Factors {
		if !factor.Observe {
			return nil, diag.Errorf(factor.Pos, "calibrate simulates data from the model, but a factor does not say how to draw them").
				Hintf("write the data with ~, using a distribution() of your own with draw= if need be")
		}
		outputs = append(outputs, factor.Value)
	}
	prior, err := p.WithoutData()
	if err != nil {
		return nil, err
	}
	drawn := prior.Informed()
	if len(drawn.Unknowns) > 0 {
		return nil, problem.Refuse("calibrate cannot draw %s, which bounds a flat prior", model.List(drawn.Unknowns)).Hintf("write that prior as uniform(lower, upper)")
	}
	program, err := compile.New(compile.Spec{Outputs: drawn.Recover().Nodes(outputs)})
	return &jointSimulator{model: p.Model, program: program}, err
}

func checkSimulable(p *problem.Problem, site *model.Site) error {
	name := site.Variable.Name
	if !site.Dist.Proper() {
		return diag.Errorf(site.Pos, "calibrate draws from the priors, but that of %s is improper", name).Hintf("give it a proper one, such as normal(0, 10)")
	}
	if isFlagged(site) {
		uses := func(s *model.Site) bool { return slices.Contains(graph.Leaves(s.Dist.Params...), site.Leaf) }
		if _, left, right := site.Dist.Uncensored(); !left.IsConst() || !right.IsConst() || slices.ContainsFunc(p.Model.Sites, uses) {
			return diag.Errorf(site.Pos, "calibrate cannot simulate %s: its censoring flags must be constants, and no variable may depend on it", name).
				Hintf("censor it at limits, with lower= or upper=")
		}
	}
	return problem.CheckDrawable(site)
}

func isFlagged(site *model.Site) bool {
	return site.Data != nil && site.Dist.Family.Censoring == dist.ByFlags
}

func (w *jointSimulator) draw(env problem.Env) (*simulatedModel, error) {
	m, sites := w.program.Machine(), len(w.model.Sites)
	for try := 0; try < mostSimulationTries && env.Context.Err() == nil; try++ {
		m.Seed(env.Key.Split(try))
		m.Run()
		holds := true
		for i := range w.model.Factors {
			holds = holds && !slices.ContainsFunc(m.Output(sites+i), func(x float64) bool { return x == 0 || math.IsNaN(x) })
		}
		if holds {
			return w.modelFrom(m)
		}
	}
	return nil, problem.Refuse("what the model observes was true in none of %d draws from the prior", mostSimulationTries)
}

func (w *jointSimulator) modelFrom(m *compile.Machine) (*simulatedModel, error) {
	model := *w.model
	model.Sites = slices.Clone(model.Sites)
	truth := map[*graph.Node]*graph.Node{}
	for i, site := range model.Sites {
		values := slices.Clone(m.Output(i))
		if at := slices.IndexFunc(values, func(x float64) bool { return !vec.Finite(x) }); at >= 0 {
			return nil, problem.Refuse("the priors made %s infinite or undefined", site.ElementName(at))
		}
		if site.Data != nil {
			model.Sites[i] = recordedAs(site, values)
		}
		truth[site.Leaf] = graph.Const(values)
	}
	return &simulatedModel{model: &model, truth: truth}, nil
}

// recordedAs is an observed site with other data, missing where its own are. A value that was flagged as censored
// is taken for that element's limit, and the new one is censored, in place, only if it too lies beyond.
func recordedAs(site *model.Site, values []float64) *model.Site {
	recorded := *site
	if isFlagged(site) {
		base, wasLeft, wasRight := site.Dist.Uncensored()
		left, right := make([]float64, len(values)), make([]float64, len(values))
		for i, limit := range site.Data {
			if graph.At(wasLeft.Values, i) != 0 && values[i] < limit {
				values[i], left[i] = limit, 1
			} else if graph.At(wasRight.Values, i) != 0 && values[i] > limit {
				values[i], right[i] = limit, 1
			}
		}
		recorded.Dist.Params = slices.Concat(base.Params, []*graph.Node{graph.Const(left), graph.Const(right)})
	}
	recorded.Data = slices.Clone(site.Data)
	for i, x := range site.Data {
		if !math.IsNaN(x) {
			recorded.Data[i] = values[i]
		}
	}
	return &recorded
}

// logLikelihoodOf is the log density of the draws that are not wholly missing, or nil if there are none.
func logLikelihoodOf(m *model.Model) *graph.Node {
	var parts []*graph.Node
	for _, site := range m.Sites {
		var seen []int32
		for i, x := range site.Data {
			if !math.IsNaN(x) {
				seen = append(seen, int32(i/site.Dist.Event.Size()))
			}
		}
		if seen != nil {
			parts = append(parts, site.Term().Select(slices.Compact(seen)).LogDensity())
		}
	}
	if parts == nil {
		return nil
	}
	return graph.Sum(parts...)
}

package fit

import (
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// LogWeights is nil if the draws have equal weights.
func (f *Fit) LogWeights() []float64 {
	if f.Weights == nil {
		return nil
	}
	return f.Sample.LogWeights
}

// Elements counts the elements of some quantities or, if there are none, of all that the fit lists.
func (f *Fit) Elements(quantities []*model.Quantity) int {
	return problem.NodeOf(f.reportsOf(quantities)).Size
}

// DrawsAt has the equally weighted draws of the elements at some positions among those that Elements counts.
func (f *Fit) DrawsAt(env problem.Env, quantities []*model.Quantity, positions []int32) (result.Draws, error) {
	if len(positions) == 0 {
		return result.Draws{Chains: 1}, nil
	}
	reports := f.reportsOf(quantities)
	if err := env.CheckComputed(f.Sample.Count, problem.WidthOf(reports)); err != nil {
		return result.Draws{}, err
	}
	names := problem.NamesOf(reports)
	return f.drawsOf(env, []problem.Report{{Node: graph.Gather(problem.NodeOf(reports), positions), Name: func(i int) string { return names[positions[i]] }}})
}

// Replicates has the data of an observed variable, and for each element a few hundred draws of new data.
// model is as it is written: that of a simulation has lost its data.
func (f *Fit) Replicates(env problem.Env, model *model.Model, name string) (data []float64, replicates [][]float64, err error) {
	const mostSets, fewestSets, mostValues = 400, 40, 4_000_000
	var value []*graph.Node
	for _, site := range model.Sites {
		if site.Variable.Name == name && site.Data != nil {
			data, value = append(data, site.Data...), append(value, site.Leaf)
		}
	}
	made := f
	if f.Generator != "predict" {
		what := Prediction{Model: model, Names: []string{name}, Draws: max(fewestSets, min(mostSets, mostValues/max(1, len(data))))}
		if made, err = f.Predict(env, what); err != nil {
			return nil, nil, err
		}
	}
	draws, err := made.drawsOf(env, []problem.Report{{Node: graph.Concat(value...), Name: func(int) string { return name }}})
	return data, draws.Columns, err
}

// thinned is the fit's sample or, if it has more than a positive count of draws, that many with equal weights.
func (f *Fit) thinned(count int) samplers.Sample {
	if count == 0 || count >= f.Sample.Count {
		return f.Sample
	}
	weights := f.EveryWeight()
	few := samplers.Sample{Dim: f.Sample.Dim, Count: count}
	for _, at := range stats.Resample(0.5, weights, count) {
		few.Points = append(few.Points, f.Sample.Points[at*few.Dim:][:few.Dim]...)
	}
	return few
}

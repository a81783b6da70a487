package plan

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// Setting is the model with some constants replaced.
type Setting struct {
	Values  result.Record
	Problem *Problem
}

// Sensitivity summarises each unknown under each setting, by reweighting the fit's draws where the
// weights hold, and by a new fit where they do not.
func (f *Fit) Sensitivity(env Env, settings []Setting) (*result.Table, error) {
	if err := f.needPosterior("sensitivity"); err != nil {
		return nil, err
	}
	table := &result.Table{Warnings: f.warnings}
	for i, setting := range settings {
		own := env
		own.Key = env.Key.Split(i)
		weights, k, err := f.reweight(own, setting.Problem)
		if err != nil {
			return nil, err
		}
		fit, method, design := f, "reweighting", stats.Design{Chains: f.sample.Chains, Weights: weights, IslandSize: f.sample.IslandSize}
		if weights == nil {
			if fit, err = setting.Problem.Infer(own, Request{Draws: f.request.Draws, Chains: f.request.Chains}); err != nil {
				return nil, err
			}
			method, design = "refit", fit.design()
			table.Warnings = joinWarnings(table.Warnings, fit.warnings)
		}
		rows, warnings, err := fit.summarize(own, fit.problem.unknowns, design)
		if err != nil {
			return nil, err
		}
		table.Warnings = joinWarnings(table.Warnings, warnings)
		for _, row := range rows {
			table.Rows = append(table.Rows, result.Record{
				{Name: "setting", Value: setting.Values},
				{Name: "name", Value: result.Text(row.Name)},
				{Name: "mean", Value: result.Number(row.Mean)},
				{Name: "mcse", Value: result.Number(row.MCSE)},
				{Name: "sd", Value: result.Number(row.SD)},
				{Name: "pareto_k", Value: result.Number(k)},
				{Name: "method", Value: result.Text(method)},
			})
		}
	}
	return table, nil
}

// reweight returns the weights of the fit's draws under another model, or nil if they cannot serve.
// The likelihood cancels, and is not evaluated.
func (f *Fit) reweight(env Env, other *Problem) (weights []float64, k float64, err error) {
	logRatio, newSupport, ok := priorChange(f.problem.posterior, other.posterior)
	if !ok {
		return nil, result.NA(), nil
	}
	columns, err := f.columns(env, graph.Concat(logRatio, newSupport))
	if err != nil {
		return nil, 0, err
	}
	logWeights := columns[0]
	for i := range logWeights {
		if f.weights != nil && f.weights[i] == 0 {
			logWeights[i] = math.Inf(-1)
			continue
		}
		if columns[1][i] != 0 || !(logWeights[i] < math.Inf(1)) {
			return nil, result.NA(), nil
		}
		if f.weights != nil {
			logWeights[i] += f.sample.LogWeights[i]
		}
	}
	if math.IsInf(vec.Max(logWeights), -1) {
		return nil, result.NA(), nil
	}
	weights, k = stats.Weights(logWeights), stats.ParetoK(logWeights)
	ess := stats.KishESS(weights)
	if f.sample.Chains > 0 || f.sample.IslandSize > 0 {
		ess *= min(1, f.leastESS.value/float64(f.sample.Count))
	}
	if k > mostK || k > doubtfulK && ess < targetESS || ess < min(leastESS, f.leastESS.value/2, float64(f.sample.Count)/2) {
		return nil, k, nil
	}
	return weights, k, nil
}

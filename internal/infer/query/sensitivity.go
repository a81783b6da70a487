package query

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/plan"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// Setting is the model with some constants replaced.
type Setting struct {
	Values  result.Record
	Problem *problem.Problem
}

// Sensitivity summarises each unknown under each setting, by reweighting the fit's draws where the
// weights hold, and by a new fit where they do not.
func Sensitivity(f *fit.Fit, env problem.Env, settings []Setting) (*result.Table, error) {
	if err := f.NeedPosterior("sensitivity"); err != nil {
		return nil, err
	}
	table := &result.Table{Warnings: f.Warnings}
	for i, setting := range settings {
		own := env
		own.Key = env.Key.Split(i)
		weights, k, err := reweight(f, own, setting.Problem)
		if err != nil {
			return nil, err
		}
		made, method, design := f, "reweighting", stats.Design{Chains: f.Sample.Chains, Weights: weights, IslandSize: f.Sample.IslandSize}
		if weights == nil {
			if made, err = plan.Infer(setting.Problem, own, fit.Request{Draws: f.Request.Draws, Chains: f.Request.Chains}); err != nil {
				return nil, err
			}
			method, design = "refit", made.Design()
			table.Warnings = fit.JoinWarnings(table.Warnings, made.Warnings)
		}
		rows, warnings, err := made.Summarize(own, made.Problem.Unknowns, design)
		if err != nil {
			return nil, err
		}
		table.Warnings = fit.JoinWarnings(table.Warnings, warnings)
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
func reweight(f *fit.Fit, env problem.Env, other *problem.Problem) (weights []float64, k float64, err error) {
	logRatio, newSupport, ok := problem.PriorChange(f.Problem.Posterior, other.Posterior)
	if !ok {
		return nil, result.NA(), nil
	}
	columns, err := f.Columns(env, graph.Concat(logRatio, newSupport))
	if err != nil {
		return nil, 0, err
	}
	logWeights := columns[0]
	for i := range logWeights {
		if f.Weights != nil && f.Weights[i] == 0 {
			logWeights[i] = math.Inf(-1)
			continue
		}
		if columns[1][i] != 0 || !(logWeights[i] < math.Inf(1)) {
			return nil, result.NA(), nil
		}
		if f.Weights != nil {
			logWeights[i] += f.Sample.LogWeights[i]
		}
	}
	if math.IsInf(vec.Max(logWeights), -1) {
		return nil, result.NA(), nil
	}
	weights, k = stats.Weights(logWeights), stats.ParetoK(logWeights)
	ess := stats.KishESS(weights)
	if f.Sample.Chains > 0 || f.Sample.IslandSize > 0 {
		ess *= min(1, f.LeastESS.Value/float64(f.Sample.Count))
	}
	// A refit is better if the weights have a heavy tail, a doubtful one and under the target ESS, or a low ESS.
	if k > fit.MostK || k > fit.DoubtfulK && ess < fit.TargetESS || ess < min(fit.LeastESS, f.LeastESS.Value/2, float64(f.Sample.Count)/2) {
		return nil, k, nil
	}
	return weights, k, nil
}

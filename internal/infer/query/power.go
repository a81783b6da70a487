package query

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/pass"
)

// PowerScaling has each unknown's sensitivity to the top-level priors and to the likelihood.
func PowerScaling(f *fit.Fit, env problem.Env) (*result.Table, error) {
	if err := f.NeedPosterior("sensitivity"); err != nil {
		return nil, err
	}
	densities, err := f.Columns(env, graph.Concat(scaledDensities(env.Context, f.Problem)))
	if err != nil {
		return nil, err
	}
	base := f.EveryWeight()
	var scaled [][]float64
	var warnings []result.Warning
	for i, part := range []string{"prior", "likelihood"} {
		lower, lowerK := raised(base, densities[i], stats.LowerPower)
		upper, upperK := raised(base, densities[i], stats.UpperPower)
		if k := max(lowerK, upperK); k > fit.MostK {
			warnings = append(warnings, result.Warning{Code: result.HeavyTails, Message: fmt.Sprintf(
				"a few draws carry the weight when the %s is scaled (Pareto k %.2f), so that column is unreliable; try other values with sensitivity(NAME = …)", part, k)})
		}
		scaled = append(scaled, lower, upper)
	}
	names := problem.NamesOf(f.Problem.Unknowns)
	table := &result.Table{Rows: make([]result.Record, len(names)), Warnings: f.WithWarnings(warnings)}
	err = f.EachColumn(env, problem.NodeOf(f.Problem.Unknowns), f.Design(), func(_ *stats.Summarizer, i int, draws []float64) {
		prior, likelihood := stats.PowerSensitivity(draws, base, scaled[0], scaled[1]), stats.PowerSensitivity(draws, base, scaled[2], scaled[3])
		table.Rows[i] = result.Record{
			{Name: "name", Value: result.Text(names[i])},
			{Name: "prior", Value: result.Number(prior)},
			{Name: "likelihood", Value: result.Number(likelihood)},
			{Name: "diagnosis", Value: result.Text(diagnosis(prior, likelihood))},
		}
	})
	return table, err
}

// scaledDensities are the log densities of the priors that depend on no unknown, and of the data.
func scaledDensities(ctx context.Context, p *problem.Problem) (prior, likelihood *graph.Node) {
	top, data := &model.Posterior{}, &model.Posterior{}
	observed := map[*model.Quantity]bool{}
	for _, site := range p.Model.Sites {
		observed[site.Variable] = observed[site.Variable] || site.Data != nil
	}
	for _, site := range p.Posterior.Unknowns {
		if !observed[site.Variable] && graph.Leaves(site.Dist.Params...) == nil {
			top.Unknowns = append(top.Unknowns, site)
		}
	}
	data.Unknowns = p.Posterior.Unknowns
	data.Terms = slices.DeleteFunc(slices.Clone(p.Posterior.Terms), model.Term.OfPrior)
	return top.LogPrior(), pass.Simplify.Apply(ctx, data).LogLikelihood()
}

// raised has the weights once a density is raised to a power, and their Pareto k.
func raised(weights, logDensity []float64, power float64) ([]float64, float64) {
	logWeights := make([]float64, len(weights))
	for i, w := range weights {
		if logWeights[i] = math.Log(w); w > 0 {
			logWeights[i] += (power - 1) * logDensity[i]
		}
	}
	return stats.Weights(logWeights), stats.ParetoK(logWeights)
}

func diagnosis(prior, likelihood float64) string {
	switch {
	case prior > sensitive && likelihood > sensitive:
		return "prior-data conflict"
	case prior > sensitive:
		return "strong prior, weak likelihood"
	}
	return "none"
}

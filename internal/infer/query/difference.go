package query

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/plan"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// Side is a quantity of one of two models that are compared.
type Side struct {
	Problem  *problem.Problem
	Quantity *model.Quantity
	// Draws stands in place of Problem for a prediction or a simulation, which is not to be fitted again.
	Draws *fit.Fit
}

// Difference estimates the mean of the first side less that of the second. With common, variables of one name
// share their uniforms, where both posteriors can be drawn by inversion. The diagnostic `common` says if they did.
func Difference(env problem.Env, sides [2]Side, common bool, draws int) (*result.Estimate, error) {
	q := sides[0].Quantity
	if other := sides[1].Quantity; !slices.Equal(q.Shape, other.Shape) {
		return nil, problem.Refuse("%s has shape %v in the first model, but %v in the second", q.Name, []int(q.Shape), []int(other.Shape))
	}
	draws = max(2, cmp.Or(draws, fit.DefaultDraws))
	if a, b := sides[0].Draws, sides[1].Draws; a != nil && b != nil && fit.SamePredictedFit(a, b) {
		return pairedDifference(env, sides)
	}
	if common && sides[0].Draws == nil && sides[1].Draws == nil {
		if estimate, err := coupledDifference(env, sides, draws); estimate != nil || err != nil {
			return estimate, err
		}
	}
	var parts [2]*result.Estimate
	for i, side := range sides {
		own := env
		own.Key = env.Key.Split(i)
		f, err := side.Draws, error(nil)
		if f == nil {
			if f, err = plan.Infer(side.Problem, own, fit.Request{Draws: draws}); err != nil {
				return nil, err
			}
		}
		if parts[i], err = Expect(f, own, side.Quantity, ExpectOptions{}); err != nil {
			return nil, err
		}
	}
	estimate := parts[0]
	for i := range estimate.Value {
		estimate.Value[i], estimate.SE[i] = estimate.Value[i]-parts[1].Value[i], math.Hypot(estimate.SE[i], parts[1].SE[i])
	}
	estimate.Method, estimate.Diagnostics = "independent_runs", []result.Diagnostic{{Name: "common"}}
	estimate.Warnings = fit.JoinWarnings(estimate.Warnings, parts[1].Warnings)
	return estimate, nil
}

// pairedDifference compares two predictions from one fit, draw by draw.
func pairedDifference(env problem.Env, sides [2]Side) (*result.Estimate, error) {
	a, b, q := sides[0], sides[1], *sides[0].Quantity
	q.Value = graph.Sub(a.Draws.Resolve(a.Quantity.Value), b.Draws.Resolve(b.Quantity.Value))
	estimate, err := Expect(a.Draws, env, &q, ExpectOptions{})
	if err != nil {
		return nil, err
	}
	estimate.Method, estimate.Diagnostics = "common_random_numbers", []result.Diagnostic{{Name: "common", Value: 1}}
	estimate.Warnings = fit.JoinWarnings(estimate.Warnings, b.Draws.WithWarnings(nil))
	return estimate, nil
}

// coupledDifference returns nil if a side cannot be drawn by inversion.
func coupledDifference(env problem.Env, sides [2]Side, draws int) (*result.Estimate, error) {
	var runs [2]weightedColumns
	var weights [2][]float64
	for i, side := range sides {
		s, err := plan.NewSearch(side.Problem, env, fit.Request{})
		if err != nil {
			return nil, err
		}
		t := newTransport(s)
		if t == nil {
			return nil, nil
		}
		if runs[i], err = t.run(env, side.Quantity.Value, false, draws); err != nil || !runs[i].holds() {
			return nil, err
		}
		weights[i] = stats.Weights(runs[i].logWeights)
	}
	q := sides[0].Quantity
	names := problem.NamesOf([]problem.Report{problem.ReportOf(q)})
	estimate := &result.Estimate{Shape: q.Shape, Names: names, Method: "common_random_numbers", Diagnostics: []result.Diagnostic{{Name: "common", Value: 1}}}
	own := [2]*stats.Summarizer{stats.NewSummarizer(draws, stats.Design{Weights: weights[0]}), stats.NewSummarizer(draws, stats.Design{Weights: weights[1]})}
	paired, influence, faults, rare := stats.NewSummarizer(draws, stats.Design{}), make([]float64, draws), make([]fit.MeanFault, len(names)), false
	for j, name := range names {
		// Each draw's influence on the difference of two ratios, by the delta method.
		clear(influence)
		value, step, events, disagreements := 0.0, 0.0, true, 0
		for i, sign := range []float64{1, -1} {
			mean, _, _ := own[i].Mean(runs[i].columns[j])
			if !vec.Finite(mean) {
				return nil, problem.Refuse("%s is infinite or undefined in some draws", name).Hintf("look for a log, square root or division that goes out of range")
			}
			value += sign * mean
			for d, x := range runs[i].columns[j] {
				if w := weights[i][d]; w > 0 {
					influence[d] += sign * w * float64(draws) * (x - mean)
					if events = events && (x == 0 || x == 1); i == 1 && x != runs[0].columns[j][d] {
						disagreements, step = disagreements+1, max(step, math.Abs(x-runs[0].columns[j][d]))
					}
				}
			}
		}
		centre, se, ess := paired.Mean(influence)
		stepped := events || disagreements > 0 || !q.Value.IsConst() && stats.FindAtom(runs[0].columns[j], weights[0]) != nil
		if faults[j] = fit.FaultOfMean(influence, nil, centre, se, ess); stepped && disagreements < fit.FewestHits {
			rare, se = true, max(se, cmp.Or(step, 1)/float64(draws))
		}
		estimate.Value, estimate.SE = append(estimate.Value, value), append(estimate.SE, se)
	}
	if estimate.Warnings = fit.MeanWarnings(names, faults); rare {
		estimate.Warnings = append(estimate.Warnings, result.Warning{Code: result.RareEvent,
			Message: "the event differs between the models in too few draws, so the estimate is only a rough bound; ask for more draws"})
	}
	return estimate, nil
}

package fit

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/stats"
)

// Mean estimates the mean of each element of q from the fit's own draws. With probability, each must be an event.
// leastErrors has, by position, the error of each element that has values too rare for the draws.
func (f *Fit) Mean(env problem.Env, q *model.Quantity, probability bool) (estimate *result.Estimate, leastErrors map[int]float64, err error) {
	size, names := q.Value.Size, problem.NamesOf([]problem.Report{problem.ReportOf(q)})
	estimate = &result.Estimate{Shape: q.Shape, Names: names, Value: make([]float64, size), SE: make([]float64, size),
		Method: f.Method, Diagnostics: f.Diagnostics}
	sampled := exactMeans(f, q.Value, estimate)
	faults, hits, notEvent := make([]MeanFault, size), slices.Repeat([]float64{math.Inf(1)}, size), make([]bool, size)
	atoms, unseen := make([]*stats.Atom, size), newUnseenCheck(f, q.Value)
	err = f.EachColumn(env, graph.Gather(q.Value, sampled), f.Design(), func(s *stats.Summarizer, j int, draws []float64) {
		i := sampled[j]
		mean, se, ess := s.Mean(draws)
		estimate.Value[i], estimate.SE[i], atoms[i] = mean, se, stats.FindAtom(draws, f.Weights)
		if notEvent[i] = !isEvent(f, draws); !notEvent[i] {
			hits[i], estimate.SE[i] = eventError(f, mean, se)
		} else {
			faults[i] = faultWithinBounds(f.Problem, FaultOfMean(draws, f.Weights, mean, se, ess), q.Value, int(i), mean, se, ess)
		}
		if !probability && faults[i] == NoFault {
			unseen.note(int(i), draws, f.Weights, se)
		}
	})
	if err != nil {
		return nil, nil, err
	}
	if at := slices.IndexFunc(estimate.Value, math.IsNaN); at >= 0 {
		return nil, nil, problem.Refuse("%s is undefined in some draws", names[at]).Hintf("look for a log, square root, division or index that goes out of range")
	}
	if at := slices.Index(notEvent, true); at >= 0 && probability {
		return nil, nil, problem.Refuse("prob needs an event, but %s takes values other than true and false", names[at]).
			Hintf("compare it with something, as in prob(x > 0), or use expect")
	}
	widenForAtoms(f, q.Value, atoms, estimate.SE, hits)
	leastErrors = map[int]float64{}
	widen := func(i int, se float64) { estimate.SE[i], leastErrors[i] = max(estimate.SE[i], se), se }
	warnings := append(MeanWarnings(names, faults), unseen.run(env, names, widen)...)
	warnings = append(warnings, roundingWarnings(f, env, q.Value, names, f.Design(), func(i int) (mean, se float64) { return estimate.Value[i], estimate.SE[i] })...)
	if at := slices.IndexFunc(hits, func(h float64) bool { return h < FewestHits }); at >= 0 {
		warnings = append(warnings, result.Warning{Code: result.RareEvent, Message: fmt.Sprintf(
			"%s is the same in all but about %.0f effective draws, so the estimate is only a rough bound; ask for more draws",
			names[at], hits[at])})
	}
	estimate.Warnings = f.WithWarnings(warnings)
	return estimate, leastErrors, nil
}

// exactMeans fills in the elements that need no draws, and returns the positions of the others.
func exactMeans(f *Fit, n *graph.Node, estimate *result.Estimate) (left []int32) {
	if known := f.Resolve(n); known.IsConst() {
		copy(estimate.Value, known.Values)
		estimate.Method = "exact"
		return nil
	}
	if f.Closed == nil {
		return graph.Range(0, n.Size)
	}
	rows := make([]result.Summary, n.Size)
	if left = f.Closed.Summarize(n, rows); left != nil {
		estimate.Method = "monte_carlo"
	}
	for i, row := range rows {
		estimate.Value[i] = row.Mean
	}
	return left
}

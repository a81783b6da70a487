package plan

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/stats"
)

// mean estimates the mean of each element of q from the fit's own draws. With probability, each must be an event.
// leastErrors has, by position, the error of each element that has values too rare for the draws.
func (f *Fit) mean(env Env, q *model.Quantity, probability bool) (estimate *result.Estimate, leastErrors map[int]float64, err error) {
	size, names := q.Value.Size, namesOf([]report{reportOf(q)})
	estimate = &result.Estimate{Shape: q.Shape, Names: names, Value: make([]float64, size), SE: make([]float64, size),
		Method: f.method, Diagnostics: f.diagnostics}
	sampled := f.expectExactly(q.Value, estimate)
	troubles, hits, notEvent := make([]trouble, size), slices.Repeat([]float64{math.Inf(1)}, size), make([]bool, size)
	atoms, unseen := make([]*stats.Atom, size), f.newUnseenCheck(q.Value)
	err = f.eachColumn(env, graph.Gather(q.Value, sampled), f.design(), func(s *stats.Summarizer, j int, draws []float64) {
		i := sampled[j]
		mean, se, ess := s.Mean(draws)
		estimate.Value[i], estimate.SE[i], atoms[i] = mean, se, stats.FindAtom(draws, f.weights)
		if notEvent[i] = !f.isEvent(draws); !notEvent[i] {
			hits[i], estimate.SE[i] = f.judgeEvent(mean, se)
		} else {
			troubles[i] = f.problem.withinBounds(troubleOfMean(draws, f.weights, mean, se, ess), q.Value, int(i), mean, se, ess)
		}
		if !probability && troubles[i] == sound {
			unseen.note(int(i), draws, f.weights, se)
		}
	})
	if err != nil {
		return nil, nil, err
	}
	if at := slices.IndexFunc(estimate.Value, math.IsNaN); at >= 0 {
		return nil, nil, refuse("%s is undefined in some draws", names[at]).Hintf("look for a log, square root, division or index that goes out of range")
	}
	if at := slices.Index(notEvent, true); at >= 0 && probability {
		return nil, nil, refuse("prob needs an event, but %s takes values other than true and false", names[at]).
			Hintf("compare it with something, as in prob(x > 0), or use expect")
	}
	f.judgeAtoms(q.Value, atoms, estimate.SE, hits)
	leastErrors = map[int]float64{}
	widen := func(i int, se float64) { estimate.SE[i], leastErrors[i] = max(estimate.SE[i], se), se }
	warnings := append(warnAbout(names, troubles), unseen.run(env, names, widen)...)
	warnings = append(warnings, f.roundingWarnings(env, q.Value, names, f.design(), func(i int) (mean, se float64) { return estimate.Value[i], estimate.SE[i] })...)
	if at := slices.IndexFunc(hits, func(h float64) bool { return h < fewestHits }); at >= 0 {
		warnings = append(warnings, result.Warning{Code: result.RareEvent, Message: fmt.Sprintf(
			"%s is the same in all but about %.0f effective draws, so the estimate is only a rough bound; ask for more draws",
			names[at], hits[at])})
	}
	estimate.Warnings = f.carry(warnings)
	return estimate, leastErrors, nil
}

// expectExactly fills in the elements that need no draws, and returns the positions of the others.
func (f *Fit) expectExactly(n *graph.Node, estimate *result.Estimate) (left []int32) {
	if known := f.resolve(n); known.IsConst() {
		copy(estimate.Value, known.Values)
		estimate.Method = "exact"
		return nil
	}
	if f.closed == nil {
		return graph.Range(0, n.Size)
	}
	rows := make([]result.Summary, n.Size)
	if left = f.closed.summarize(n, rows); left != nil {
		estimate.Method = "monte_carlo"
	}
	for i, row := range rows {
		estimate.Value[i] = row.Mean
	}
	return left
}

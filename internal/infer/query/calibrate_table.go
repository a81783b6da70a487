package query

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/num/goodness"
)

// Table tests the ranks of the runs, which are fewer than those wanted only after an interruption.
// A run fails because of its data, and ranks are uniform given any data, so the others still make a fair test.
func (c *Calibration) Table(runs []CalibrationRun, wanted int) (*result.Table, error) {
	var ranks [][]float64
	failure, warned, codes := "", 0, map[string]int{}
	for _, run := range runs {
		if failure = cmp.Or(failure, run.Failure); run.Failure == "" {
			ranks = append(ranks, run.Ranks)
		}
		warned += min(1, len(run.Warnings))
		for _, code := range run.Warnings {
			codes[code]++
		}
	}
	failed := len(runs) - len(ranks)
	if len(ranks) < FewestReplications {
		return nil, problem.Refuse("%d of %d runs failed, which leaves too few to test; in the first, %s", failed, len(runs), failure).
			Hintf("see with simulate() what data the priors give")
	}
	table := c.test(ranks)
	table.Diagnostics = []result.Diagnostic{
		{Name: "replications", Value: float64(len(runs))}, {Name: "failed", Value: float64(failed)}, {Name: "warned", Value: float64(warned)},
	}
	for _, code := range slices.Sorted(maps.Keys(codes)) {
		table.Diagnostics = append(table.Diagnostics, result.Diagnostic{Name: "warned_" + code, Value: float64(codes[code])})
	}
	if failed > 0 {
		table.Warnings = append(table.Warnings, result.Warning{Code: result.FailedRuns, Message: fmt.Sprintf(
			"%d of %d runs failed and are left out, so data like theirs are untested; in the first, %s; see with simulate() what data the priors give",
			failed, len(runs), failure)})
	}
	if len(runs) < wanted {
		table.Warnings = append(table.Warnings, result.Warning{Code: result.Interrupted, Message: fmt.Sprintf(
			"the calibration was interrupted after %d of %d runs; run it again for the full answer", len(runs), wanted)})
	}
	return table, nil
}

// test has a row for each quantity. ranks has those of each run.
func (c *Calibration) test(ranks [][]float64) *result.Table {
	tests, pValues, histograms := make([]goodness.Uniformity, len(c.names)), make([]float64, len(c.names)), make([]result.List, len(c.names))
	u := make([]float64, len(ranks))
	for j := range tests {
		var counts [rankBins]result.Number
		for i, run := range ranks {
			u[i] = run[j]
			counts[min(int(u[i]*rankBins), rankBins-1)]++
		}
		tests[j] = goodness.Uniform(u)
		pValues[j] = tests[j].PValue
		for _, count := range counts {
			histograms[j] = append(histograms[j], count)
		}
	}
	table, adjusted, rejected := &result.Table{}, goodness.Holm(pValues), 0
	for j, name := range c.names {
		table.Rows = append(table.Rows, result.Record{
			{Name: "name", Value: result.Text(name)},
			{Name: "p_value", Value: result.Number(pValues[j])},
			{Name: "adjusted", Value: result.Number(adjusted[j])},
			{Name: "bias", Value: result.Number(-tests[j].Mean)},
			{Name: "width", Value: result.Number(1 / tests[j].SD)},
			{Name: "ranks", Value: histograms[j]},
		})
		if adjusted[j] < falseAlarms {
			rejected++
		}
	}
	if worst := slices.Index(pValues, slices.Min(pValues)); rejected > 0 {
		subject := c.names[worst]
		if rejected > 1 {
			subject += fmt.Sprintf(" (and %d more)", rejected-1)
		}
		table.Warnings = []result.Warning{{Code: result.Miscalibrated, Message: fmt.Sprintf(
			"the ranks of %s are not uniform (adjusted p %.1g): %s; plot this table, and try another method or more draws",
			subject, adjusted[worst], departure(tests[worst]))}}
	}
	return table
}

// departure names the larger of the two faults, each in its own standard errors.
func departure(t goodness.Uniformity) string {
	switch shifted := math.Abs(t.Mean) > math.Sqrt2*math.Abs(math.Log(t.SD)); {
	case shifted && t.Mean > 0:
		return "its draws tend to be too low"
	case shifted:
		return "its draws tend to be too high"
	case t.SD > 1:
		return "its draws tend to spread too little"
	}
	return "its draws tend to spread too much"
}

package query

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// SharedResponses names the observed variables by which some fits can be compared. It is nil if that is all of them.
func SharedResponses(names []string, fits []*fit.Fit) ([]string, error) {
	all := make([][]problem.Observation, len(fits))
	for i, f := range fits {
		all[i] = newPointwise(f.Problem).observations
	}
	whole := firstMismatch(names, all)
	if whole == nil {
		return nil, nil
	}
	shared := variablesOf(all[0])
	for _, observations := range all[1:] {
		own := variablesOf(observations)
		shared = slices.DeleteFunc(shared, func(name string) bool { return !slices.Contains(own, name) })
	}
	if len(shared) == 0 {
		return nil, whole
	}
	for i := range all {
		all[i] = slices.DeleteFunc(all[i], func(o problem.Observation) bool { return !slices.Contains(shared, o.Variable) })
	}
	return shared, firstMismatch(names, all)
}

func variablesOf(observations []problem.Observation) (names []string) {
	for _, o := range observations {
		if !slices.Contains(names, o.Variable) {
			names = append(names, o.Variable)
		}
	}
	return names
}

func firstMismatch(names []string, all [][]problem.Observation) error {
	for i, observations := range all {
		if _, mismatch := align(observations, all[0]); mismatch != "" {
			return problem.Refuse("%s and %s do not describe the same data: %s", names[0], names[i], mismatch).Hintf(problem.SameScaleHint)
		}
	}
	return nil
}

// align gives the position in own of each of the others, if they are the same data.
// They are matched by name, or by position where the names differ.
func align(own, others []problem.Observation) (order []int, mismatch string) {
	if len(own) != len(others) {
		return nil, fmt.Sprintf("they have %d and %d observations", len(others), len(own))
	}
	positions := make(map[string]int, len(own))
	for i, o := range own {
		positions[o.Name] = i
	}
	byName := !slices.ContainsFunc(others, func(o problem.Observation) bool { _, ok := positions[o.Name]; return !ok })
	for i, o := range others {
		if byName {
			i = positions[o.Name]
		}
		if mine := own[i]; mine.Values != nil && o.Values != nil && (mine.Censored != o.Censored || !slices.EqualFunc(mine.Values, o.Values, problem.SameValue)) {
			return nil, fmt.Sprintf("one has %s where the other has %s", o, mine)
		}
		order = append(order, i)
	}
	return order, ""
}

// Compare ranks named models by elpd. Each difference is from the best, with its sampling error.
// The loos are of the variables that SharedResponses gives, which a column names if some were passed over.
func Compare(names []string, loos []*Loo) *result.Table {
	table, elpds, order := &result.Table{}, make([][]float64, len(loos)), make([]int, len(loos))
	var first []problem.Observation
	partial := false
	for i, loo := range loos {
		rows := loo.scoredRows()
		scored := make([]problem.Observation, len(rows))
		for j, row := range rows {
			scored[j] = loo.observations[row]
		}
		if partial = partial || len(rows) < len(loo.observations); i == 0 {
			first = scored
		}
		places, _ := align(scored, first)
		for _, place := range places {
			elpds[i] = append(elpds[i], loo.points[rows[place]].ELPD)
		}
		for _, w := range loo.warnings {
			table.Warnings = append(table.Warnings, result.Warning{Code: w.Code, Message: "in " + names[i] + ", " + w.Message})
		}
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(vec.Sum(elpds[j]), vec.Sum(elpds[i])) })
	differences := make([]float64, len(elpds[0]))
	for _, i := range order {
		vec.Sub(differences, elpds[i], elpds[order[0]])
		row := result.Record{
			{Name: "model", Value: result.Text(names[i])},
			{Name: "elpd", Value: result.Number(vec.Sum(elpds[i]))},
			{Name: "difference", Value: result.Number(vec.Sum(differences))},
			{Name: "se", Value: result.Number(samplingError(differences))},
		}
		if partial {
			row = append(row, result.Record{{Name: "of", Value: result.Text(strings.Join(variablesOf(first), ", "))}}...)
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}

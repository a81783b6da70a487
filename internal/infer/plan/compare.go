package plan

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

const sameScaleHint = "compare models of the same values on the same scale, such as lognormal for y in place of normal for log(y)"

// SharedResponses names the observed variables by which some fits can be compared. It is nil if that is all of them.
func SharedResponses(names []string, fits []*Fit) ([]string, error) {
	all := make([][]observation, len(fits))
	for i, f := range fits {
		all[i] = f.problem.pointwise().observations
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
		all[i] = slices.DeleteFunc(all[i], func(o observation) bool { return !slices.Contains(shared, o.variable) })
	}
	return shared, firstMismatch(names, all)
}

func variablesOf(observations []observation) (names []string) {
	for _, o := range observations {
		if !slices.Contains(names, o.variable) {
			names = append(names, o.variable)
		}
	}
	return names
}

func firstMismatch(names []string, all [][]observation) error {
	for i, observations := range all {
		if _, mismatch := align(observations, all[0]); mismatch != "" {
			return refuse("%s and %s do not describe the same data: %s", names[0], names[i], mismatch).Hintf(sameScaleHint)
		}
	}
	return nil
}

// align gives the position in own of each of the others, if they are the same data.
// They are matched by name, or by position where the names differ.
func align(own, others []observation) (order []int, mismatch string) {
	if len(own) != len(others) {
		return nil, fmt.Sprintf("they have %d and %d observations", len(others), len(own))
	}
	positions := make(map[string]int, len(own))
	for i, o := range own {
		positions[o.name] = i
	}
	byName := !slices.ContainsFunc(others, func(o observation) bool { _, ok := positions[o.name]; return !ok })
	for i, o := range others {
		if byName {
			i = positions[o.name]
		}
		if mine := own[i]; mine.values != nil && o.values != nil && (mine.censored != o.censored || !slices.EqualFunc(mine.values, o.values, sameValue)) {
			return nil, fmt.Sprintf("one has %s where the other has %s", o, mine)
		}
		order = append(order, i)
	}
	return order, ""
}

// sameValue allows for rounding, and lets a missing value equal another.
func sameValue(a, b float64) bool {
	return a == b || math.Abs(a-b) <= 1e-14*min(math.Abs(a), math.Abs(b)) || math.IsNaN(a) && math.IsNaN(b)
}

func (o observation) String() string {
	switch {
	case o.censored:
		return fmt.Sprintf("%s censored at %v", o.name, o.values[0])
	case len(o.values) == 1:
		return fmt.Sprintf("%s = %v", o.name, o.values[0])
	}
	return fmt.Sprintf("a draw of %d values from %s = %v", len(o.values), o.name, o.values[0])
}

// Compare ranks named models by elpd. Each difference is from the best, with its sampling error.
// The loos are of the variables that SharedResponses gives, which a column names if some were passed over.
func Compare(names []string, loos []*Loo) *result.Table {
	table, elpds, order := &result.Table{}, make([][]float64, len(loos)), make([]int, len(loos))
	var first []observation
	partial := false
	for i, loo := range loos {
		rows := loo.scoredRows()
		scored := make([]observation, len(rows))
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

// datum is one observed number.
type datum struct {
	of    observation
	value float64
}

// checkSameData refuses two models whose evidences are the densities of different things. The order, shape and
// names of the data do not matter.
func checkSameData(first, second *Problem) error {
	problems := [2]*Problem{first, second}
	var data [2][]datum
	for i, p := range problems {
		for _, o := range p.observationsOf(p.posterior.Terms, isData) {
			for _, value := range o.values {
				if !math.IsNaN(value) {
					data[i] = append(data[i], datum{o, value})
				}
			}
		}
		slices.SortStableFunc(data[i], func(a, b datum) int { return cmp.Or(a.compare(b), cmp.Compare(a.of.order, b.of.order)) })
	}
	extras := unmatched(data)
	for i := range extras {
		extras[i] = slices.DeleteFunc(extras[i], problems[1-i].mayState)
	}
	// Censored values are sorted last, and one of them says more than the exact value that it fails to match.
	side := 0
	if len(extras[1]) > 0 && (len(extras[0]) == 0 || extras[1][len(extras[1])-1].of.censored) {
		side = 1
	}
	extra, hint := extras[side], sameScaleHint
	if len(extra) == 0 {
		return nil
	}
	if len(data[0]) != len(data[1]) || extra[len(extra)-1].of.censored {
		hint = "give a distribution to the same values in both models; compare can score just the variables that they share"
	}
	return refuse("the two models do not describe the same data: the %s has %s, and the %s does not (they have %d and %d observed values)",
		modelOrdinal(side), extra[len(extra)-1].of, modelOrdinal(1-side), len(data[0]), len(data[1])).Hintf("%s", hint)
}

func (d datum) compare(other datum) int {
	switch {
	case d.of.censored != other.of.censored && d.of.censored:
		return 1
	case d.of.censored != other.of.censored:
		return -1
	case sameValue(d.value, other.value):
		return 0
	}
	return cmp.Compare(d.value, other.value)
}

// unmatched has what each of two sorted lists has and the other lacks.
func unmatched(data [2][]datum) (extra [2][]datum) {
	a, b := data[0], data[1]
	for len(a) > 0 && len(b) > 0 {
		switch order := a[0].compare(b[0]); {
		case order < 0:
			extra[0], a = append(extra[0], a[0]), a[1:]
		case order > 0:
			extra[1], b = append(extra[1], b[0]), b[1:]
		default:
			a, b = a[1:], b[1:]
		}
	}
	return [2][]datum{append(extra[0], a...), append(extra[1], b...)}
}

// mayState reports whether the model may have a datum in a form that cannot be checked: in a factor, which may also be
// the Jacobian of a change of scale, or in an event about a variable of that name.
func (p *Problem) mayState(d datum) bool {
	return slices.ContainsFunc(p.model.Factors, func(f *model.Factor) bool {
		return !f.Observe || slices.ContainsFunc(p.model.Sites, func(site *model.Site) bool {
			return site.Variable.Name == d.of.variable && graph.DependenceOn(site.Leaf).Has(f.Value)
		})
	})
}

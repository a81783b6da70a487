package evidence

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

// datum is one observed number.
type datum struct {
	of    problem.Observation
	value float64
}

// checkSameData refuses two models whose evidences are the densities of different things. The order, shape and
// names of the data do not matter.
func checkSameData(first, second *problem.Problem) error {
	problems := [2]*problem.Problem{first, second}
	var data [2][]datum
	for i, p := range problems {
		for _, o := range p.ObservationsOf(p.Posterior.Terms, problem.IsData) {
			for _, value := range o.Values {
				if !math.IsNaN(value) {
					data[i] = append(data[i], datum{o, value})
				}
			}
		}
		slices.SortStableFunc(data[i], func(a, b datum) int { return cmp.Or(a.compare(b), cmp.Compare(a.of.Order, b.of.Order)) })
	}
	extras := unmatched(data)
	for i := range extras {
		extras[i] = slices.DeleteFunc(extras[i], func(d datum) bool { return mayState(problems[1-i], d) })
	}
	// Censored values are sorted last, and one of them says more than the exact value that it fails to match.
	side := 0
	if len(extras[1]) > 0 && (len(extras[0]) == 0 || extras[1][len(extras[1])-1].of.Censored) {
		side = 1
	}
	extra, hint := extras[side], problem.SameScaleHint
	if len(extra) == 0 {
		return nil
	}
	if len(data[0]) != len(data[1]) || extra[len(extra)-1].of.Censored {
		hint = "give a distribution to the same values in both models; compare can score just the variables that they share"
	}
	return problem.Refuse("the two models do not describe the same data: the %s has %s, and the %s does not (they have %d and %d observed values)",
		modelOrdinal(side), extra[len(extra)-1].of, modelOrdinal(1-side), len(data[0]), len(data[1])).Hintf("%s", hint)
}

func (d datum) compare(other datum) int {
	switch {
	case d.of.Censored != other.of.Censored && d.of.Censored:
		return 1
	case d.of.Censored != other.of.Censored:
		return -1
	case problem.SameValue(d.value, other.value):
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
func mayState(p *problem.Problem, d datum) bool {
	return slices.ContainsFunc(p.Model.Factors, func(f *model.Factor) bool {
		return !f.Observe || slices.ContainsFunc(p.Model.Sites, func(site *model.Site) bool {
			return site.Variable.Name == d.of.Variable && graph.DependenceOn(site.Leaf).Has(f.Value)
		})
	})
}

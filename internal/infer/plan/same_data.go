package plan

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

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

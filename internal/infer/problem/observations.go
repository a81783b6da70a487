package problem

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

// Observation is one draw of an observed variable.
type Observation struct {
	Name     string
	Variable string    // "factor" for an element of one
	Values   []float64 // NaN where they are missing, and nil for a factor
	Censored bool
	Order    int // of its variable in the source
	element  int32
	// Term and draw place it in its posterior.
	Term int
	Draw int32
}

// HasGaps holds for a joint draw that is partly missing. Its log likelihood is that of the imputed whole.
func (o Observation) HasGaps() bool { return slices.ContainsFunc(o.Values, math.IsNaN) }

func (o Observation) String() string {
	switch {
	case o.Censored:
		return fmt.Sprintf("%s censored at %v", o.Name, o.Values[0])
	case len(o.Values) == 1:
		return fmt.Sprintf("%s = %v", o.Name, o.Values[0])
	}
	return fmt.Sprintf("a draw of %d values from %s = %v", len(o.Values), o.Name, o.Values[0])
}

// IsData reports whether a term is the likelihood of an observed variable.
func IsData(t model.Term) bool { return t.Site != nil && !t.OfPrior() }

// ObservationsOf lists the draws of the terms that count, in the order of the source.
func (p *Problem) ObservationsOf(terms []model.Term, counts func(model.Term) bool) (observations []Observation) {
	for i, term := range terms {
		if !counts(term) {
			continue
		}
		for draw := range term.Count() {
			o := Observation{Name: fmt.Sprintf("factor[%d]", len(observations)+1), Variable: "factor"}
			if site, width := term.Site, term.Dist.Event.Size(); site != nil {
				at := draw * width
				o = Observation{Name: site.ElementName(at), Variable: site.Variable.Name, Values: site.Data[at : at+width],
					Censored: isCensored(term), Order: slices.Index(p.Model.Variables, site.Variable), element: site.Elements[at]}
			}
			o.Term, o.Draw = i, int32(draw)
			observations = append(observations, o)
		}
	}
	slices.SortStableFunc(observations, func(a, b Observation) int {
		return cmp.Or(cmp.Compare(a.Order, b.Order), cmp.Compare(a.element, b.element))
	})
	return observations
}

// isCensored reports whether a term's values are known to be only bounds. Exact values have a term of their own.
func isCensored(t model.Term) bool {
	if t.Dist.Family == nil || t.Dist.Family.Censoring == dist.Uncensored {
		return false
	}
	_, first, second := t.Dist.Uncensored()
	return first.IsConst() && second.IsConst()
}

// SameValue allows for rounding, and lets a missing value equal another.
func SameValue(a, b float64) bool {
	return a == b || math.Abs(a-b) <= 1e-14*min(math.Abs(a), math.Abs(b)) || math.IsNaN(a) && math.IsNaN(b)
}

// SameScaleHint is the advice for two models whose data differ.
const SameScaleHint = "compare models of the same values on the same scale, such as lognormal for y in place of normal for log(y)"

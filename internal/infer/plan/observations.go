package plan

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

// observation is one draw of an observed variable.
type observation struct {
	name     string
	variable string    // "factor" for an element of one
	values   []float64 // NaN where they are missing, and nil for a factor
	censored bool
	order    int // of its variable in the source
	element  int32
	// term and draw place it in its posterior.
	term int
	draw int32
}

// hasGaps holds for a joint draw that is partly missing. Its log likelihood is that of the imputed whole.
func (o observation) hasGaps() bool { return slices.ContainsFunc(o.values, math.IsNaN) }

func (o observation) String() string {
	switch {
	case o.censored:
		return fmt.Sprintf("%s censored at %v", o.name, o.values[0])
	case len(o.values) == 1:
		return fmt.Sprintf("%s = %v", o.name, o.values[0])
	}
	return fmt.Sprintf("a draw of %d values from %s = %v", len(o.values), o.name, o.values[0])
}

func isData(t model.Term) bool { return t.Site != nil && !t.OfPrior() }

// observationsOf lists the draws of the terms that count, in the order of the source.
func (p *Problem) observationsOf(terms []model.Term, counts func(model.Term) bool) (observations []observation) {
	for i, term := range terms {
		if !counts(term) {
			continue
		}
		for draw := range term.Count() {
			o := observation{name: fmt.Sprintf("factor[%d]", len(observations)+1), variable: "factor"}
			if site, width := term.Site, term.Dist.Event.Size(); site != nil {
				at := draw * width
				o = observation{name: site.ElementName(at), variable: site.Variable.Name, values: site.Data[at : at+width],
					censored: isCensored(term), order: slices.Index(p.model.Variables, site.Variable), element: site.Elements[at]}
			}
			o.term, o.draw = i, int32(draw)
			observations = append(observations, o)
		}
	}
	slices.SortStableFunc(observations, func(a, b observation) int {
		return cmp.Or(cmp.Compare(a.order, b.order), cmp.Compare(a.element, b.element))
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

// sameValue allows for rounding, and lets a missing value equal another.
func sameValue(a, b float64) bool {
	return a == b || math.Abs(a-b) <= 1e-14*min(math.Abs(a), math.Abs(b)) || math.IsNaN(a) && math.IsNaN(b)
}

const sameScaleHint = "compare models of the same values on the same scale, such as lognormal for y in place of normal for log(y)"

package plan

import (
	"cmp"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/analysis"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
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

// pointwise is the log density of a model as it is written, draw by draw.
type pointwise struct {
	// posterior lacks the unknowns that no data depend on.
	posterior    *model.Posterior
	observations []observation
	// densities has a row for each observation, in order, and then for each draw of every other term and unknown.
	densities *graph.Node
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

// pointwise lets the elements of the factors stand for observations where no variable is observed.
func (p *Problem) pointwise() *pointwise {
	posterior := p.posterior.DrawAfterwards(func(*model.Site) bool { return false })
	counts := isData
	if !slices.ContainsFunc(posterior.Terms, isData) {
		counts = func(t model.Term) bool { return t.Site == nil && !t.Event && t.Value.Size > 1 }
	}
	w := &pointwise{posterior: posterior, observations: p.observationsOf(posterior.Terms, counts)}
	var observed, others []*graph.Node
	starts, size := make([]int32, len(posterior.Terms)), 0
	for i, term := range posterior.Terms {
		if density := term.LogPDF(); counts(term) {
			observed, starts[i], size = append(observed, density), int32(size), size+density.Size
		} else {
			others = append(others, density)
		}
	}
	order := make([]int32, size)
	for i, o := range w.observations {
		order[i] = starts[o.term] + o.draw
	}
	for _, site := range posterior.Unknowns {
		others = append(others, priorDensities(site))
	}
	w.densities = graph.Concat(graph.Gather(graph.Concat(observed...), order), graph.Concat(others...))
	return w
}

// priorDensities has the log density of each draw of an unknown, even if that cannot be normalised.
func priorDensities(site *model.Site) *graph.Node {
	if !site.Dist.Family.Improper {
		return site.Term().LogPDF()
	}
	lower, upper := site.Dist.Bounds(site.Leaf.Size)
	return graph.Map(ops.Within, site.Leaf, lower, upper)
}

// unit is one draw of an unknown.
type unit struct {
	site *model.Site
	draw int32
	// rows are those of the densities that depend on it, in order. So the observations come first.
	rows     []int32
	observed int // how many of the rows are observations
}

// alone reports whether nothing depends on the unit but one observation and its own density.
func (u *unit) alone() bool { return u.observed == 1 && len(u.rows) == 2 }

// unitsOf lists the draws of an unknown.
func (w *pointwise) unitsOf(site *model.Site) []*unit {
	const mostLinks = 1 << 22 // past which the units share one list of every row that the site reaches
	width := site.Dist.Event.Size()
	units := make([]*unit, site.Leaf.Size/width)
	for i := range units {
		units[i] = &unit{site: site, draw: int32(i)}
	}
	sets, links := analysis.Reach(site.Leaf, []*graph.Node{w.densities})[w.densities], 0
	var reached []int32
	for row := range int32(w.densities.Size) {
		if sets == nil {
			reached, links = append(reached, row), math.MaxInt
		} else if len(sets[row]) > 0 {
			reached, links = append(reached, row), links+len(sets[row])
		}
	}
	if links <= mostLinks {
		for _, row := range reached {
			for _, element := range sets[row] {
				if u := units[int(element)/width]; u.rows == nil || u.rows[len(u.rows)-1] != row {
					u.rows = append(u.rows, row)
				}
			}
		}
	}
	for _, u := range units {
		if links > mostLinks {
			u.rows = reached
		}
		u.observed, _ = slices.BinarySearch(u.rows, int32(len(w.observations)))
	}
	return units
}

// independentSets groups units so that no two in a group share a row. They may then be varied at once.
func (w *pointwise) independentSets(units []*unit) (sets [][]*unit) {
	var crowded [][]*unit
	taken := make([]uint64, w.densities.Size) // for each row, the sets that have it
	for _, u := range units {
		var barred uint64
		for i := 0; i < len(u.rows) && barred != math.MaxUint64; i++ {
			barred |= taken[u.rows[i]]
		}
		first := bits.TrailingZeros64(^barred)
		if first == 64 {
			crowded = append(crowded, []*unit{u})
			continue
		} else if first == len(sets) {
			sets = append(sets, nil)
		}
		sets[first] = append(sets[first], u)
		for _, row := range u.rows {
			taken[row] |= 1 << first
		}
	}
	return append(sets, crowded...)
}

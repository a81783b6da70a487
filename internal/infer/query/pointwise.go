package query

import (
	"math"
	"math/bits"
	"slices"

	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/analysis"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// pointwise is the log density of a model as it is written, draw by draw.
type pointwise struct {
	// posterior lacks the unknowns that no data depend on.
	posterior    *model.Posterior
	observations []problem.Observation
	// densities has a row for each observation, in order, and then for each draw of every other term and unknown.
	densities *graph.Node
}

// newPointwise lets the elements of the factors stand for observations where no variable is observed.
func newPointwise(p *problem.Problem) *pointwise {
	posterior := p.Informed()
	counts := problem.IsData
	if !slices.ContainsFunc(posterior.Terms, problem.IsData) {
		counts = func(t model.Term) bool { return t.Site == nil && !t.Event && t.Value.Size > 1 }
	}
	w := &pointwise{posterior: posterior, observations: p.ObservationsOf(posterior.Terms, counts)}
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
		order[i] = starts[o.Term] + o.Draw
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

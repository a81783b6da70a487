package plan

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

// Log densities closer than this are taken to be equal by symmetry.
const sameHeight = 1e-3

// twins are two modes of one height, and a vector whose values at them are related.
type twins struct {
	surface *surface
	site    *model.Site
	// a and b have the values of every unknown.
	a, b map[*graph.Node][]float64
}

// symmetryAdvice is the text of a warning about modes that differ only in their labels or signs, or is empty.
func (s *forms) symmetryAdvice() string {
	if t := s.twinModes((*twins).swapped); t != nil {
		name := t.site.Variable.Name
		if t.exchangeable() {
			return fmt.Sprintf("the elements of %s can swap places and fit as well, so their rows may each blend several components; "+
				"write %s ~ ordered(…) to tell them apart, or ask about what no swap changes, such as max(%s)", name, name, name)
		}
		i, j := t.pair()
		return fmt.Sprintf("%s and %s can swap places and fit as well, so their rows may each blend several components; "+
			"ask about what no swap changes, such as max(%s)", t.site.ElementName(i), t.site.ElementName(j), name)
	}
	if t := s.twinModes((*twins).negated); t != nil {
		return fmt.Sprintf("the elements of %s can all change sign and fit as well, so their rows may blend both; "+
			"give one of them a prior with lower = 0, or ask about what the change leaves alone, such as their products", t.site.Variable.Name)
	}
	return ""
}

// swappedLabels finds a vector whose elements are the same numbers, in another order, at two modes of one height.
func (s *forms) swappedLabels() *model.Site {
	if t := s.twinModes((*twins).swapped); t != nil {
		return t.site
	}
	return nil
}

// twinModes looks only at modes that some method has searched for.
func (s *forms) twinModes(related func(*twins) bool) *twins {
	surface := s.surface
	if surface == nil || surface.rivals() == 0 {
		return nil
	}
	leaves := surface.posterior.Leaves()
	all, values := surface.space.At(graph.Concat(leaves...))[0], make([]map[*graph.Node][]float64, len(surface.modes))
	for i, mode := range surface.modes {
		if flat, err := compile.Eval(all, map[*graph.Node][]float64{surface.space.Point: mode.Point}); err == nil && mode.Covariance != nil {
			values[i] = leafValues(leaves, flat)
		}
	}
	sites := slices.DeleteFunc(slices.Clone(surface.posterior.Unknowns), func(site *model.Site) bool { return site.Leaf.Size < 2 })
	// Weights swap with their components, but cannot be ordered.
	slices.SortStableFunc(sites, func(a, b *model.Site) int { return a.Dist.Event.Size() - b.Dist.Event.Size() })
	for _, site := range sites {
		for i, mode := range surface.modes {
			for j, other := range surface.modes[:i] {
				if t := (&twins{surface, site, values[j], values[i]}); t.a != nil && t.b != nil && math.Abs(mode.LogDensity-other.LogDensity) < sameHeight && related(t) {
					return t
				}
			}
		}
	}
	return nil
}

// negated holds for the loadings of a factor, whose sign the data cannot tell.
func (t *twins) negated() bool {
	a, b := t.a[t.site.Leaf], t.b[t.site.Leaf]
	size := max(slices.Max(a), -slices.Min(a))
	return size > 1e-3 && slices.EqualFunc(a, b, func(x, y float64) bool { return math.Abs(x+y) <= 0.005*size })
}

// swapped holds if the elements have changed places, and are not merely alike: unknowns that each have two modes
// of their own can swap too, but the one's value says nothing of the other's.
func (t *twins) swapped() bool {
	a, b := t.a[t.site.Leaf], t.b[t.site.Leaf]
	spread := slices.Max(a) - slices.Min(a)
	within := func(share float64) func(x, y float64) bool {
		return func(x, y float64) bool { return math.Abs(x-y) <= share*spread }
	}
	if slices.EqualFunc(a, b, within(0.05)) || !slices.EqualFunc(slices.Sorted(slices.Values(a)), slices.Sorted(slices.Values(b)), within(0.005)) {
		return false
	}
	i, j := t.pair()
	interaction := t.heightWith(i, i, j, j) + t.heightWith(i, j, j, i) - t.heightWith(i, i, j, i) - t.heightWith(i, j, j, j)
	return !(math.Abs(interaction) < sameHeight)
}

// pair is the element that differs most between the twins, and the one whose place it has taken.
func (t *twins) pair() (i, j int) {
	a, b := t.a[t.site.Leaf], t.b[t.site.Leaf]
	for k := range a {
		if math.Abs(a[k]-b[k]) > math.Abs(a[i]-b[i]) {
			i = k
		}
	}
	for k := range a {
		if math.Abs(a[k]-b[i]) < math.Abs(a[j]-b[i]) {
			j = k
		}
	}
	return min(i, j), max(i, j)
}

// exchangeable reports whether every order of the elements fits as well, so that to fix one leaves the model as it is.
func (t *twins) exchangeable() bool {
	if t.site.Leaf.Size != t.site.Variable.Value.Size || len(t.site.Variable.Shape) != 1 {
		return false
	}
	// Components that lie far apart can swap at a mode by chance, as when unequal weights meet equal counts.
	a, b := t.crowded()
	height := a.heightWith(0, 0, 1, 1)
	same := func(other float64) bool { return math.Abs(other-height) < sameHeight+1e-7*math.Abs(height) }
	// Two elements have no other order than the twins show, whatever else swaps with them.
	for i := 1; i < t.site.Leaf.Size && t.site.Leaf.Size > 2; i++ {
		if !same(a.heightWith(i-1, i, i, i-1)) {
			return false
		}
	}
	return same(b.heightWith(0, 0, 1, 1))
}

// crowded moves the elements toward the least of them, and gives the twins from the side of each.
func (t *twins) crowded() (fromA, fromB *twins) {
	const share = 0.2
	a, b := maps.Clone(t.a), maps.Clone(t.b)
	for _, values := range []map[*graph.Node][]float64{a, b} {
		own, least := slices.Clone(values[t.site.Leaf]), slices.Min(values[t.site.Leaf])
		for i, x := range own {
			own[i] = least + share*(x-least)
		}
		values[t.site.Leaf] = own
	}
	return &twins{t.surface, t.site, a, b}, &twins{t.surface, t.site, b, a}
}

// heightWith is the log density at the first twin, once component i has the values of fromI, and j those of fromJ.
// A component has an element or a row of each unknown that differs between the twins, and a column of a transition matrix.
func (t *twins) heightWith(i, fromI, j, fromJ int) float64 {
	k := t.site.Leaf.Size
	from := graph.Range(0, k)
	from[i], from[j] = int32(fromI), int32(fromJ)
	values := map[*graph.Node][]float64{}
	for _, site := range t.surface.posterior.Unknowns {
		old, width := t.a[site.Leaf], site.Leaf.Size/k
		size := max(slices.Max(old), -slices.Min(old))
		if values[site.Leaf] = old; len(old)%k != 0 || slices.EqualFunc(old, t.b[site.Leaf], func(x, y float64) bool { return math.Abs(x-y) <= 1e-6*size }) {
			continue
		}
		values[site.Leaf] = make([]float64, len(old))
		for at := range old {
			column := at % width
			if width == k && site.Dist.Family.Support.Kind == dist.OnSimplex {
				column = int(from[column])
			}
			values[site.Leaf][at] = old[int(from[at/width])*width+column]
		}
	}
	height, err := compile.Eval(t.surface.posterior.LogDensity(), values)
	if err != nil {
		return math.NaN()
	}
	return height[0]
}

package posterior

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

// modePair is two modes of equal density, and a vector whose values at them are related.
type modePair struct {
	compiled *Density
	site     *model.Site
	// a and b have the values of every unknown.
	a, b map[*graph.Node][]float64
}

// SymmetryAdvice is the text of a warning about modes that differ only in their labels or signs, or is empty.
func (s *Forms) SymmetryAdvice() string {
	if t := s.findModePair((*modePair).swapped); t != nil {
		name := t.site.Variable.Name
		if t.exchangeable() {
			return fmt.Sprintf("the elements of %s can swap places and fit as well, so their rows may each blend several components; "+
				"write %s ~ ordered(…) to tell them apart, or ask about what no swap changes, such as max(%s)", name, name, name)
		}
		i, j := t.pair()
		return fmt.Sprintf("%s and %s can swap places and fit as well, so their rows may each blend several components; "+
			"ask about what no swap changes, such as max(%s)", t.site.ElementName(i), t.site.ElementName(j), name)
	}
	if t := s.findModePair((*modePair).negated); t != nil {
		return fmt.Sprintf("the elements of %s can all change sign and fit as well, so their rows may blend both; "+
			"give one of them a prior with lower = 0, or ask about what the change leaves alone, such as their products", t.site.Variable.Name)
	}
	return ""
}

// SwappedLabels finds a vector whose elements are the same numbers, in another order, at two modes of equal density.
func (s *Forms) SwappedLabels() *model.Site {
	if t := s.findModePair((*modePair).swapped); t != nil {
		return t.site
	}
	return nil
}

// findModePair looks only at modes that some method has searched for.
func (s *Forms) findModePair(related func(*modePair) bool) *modePair {
	compiled := s.Compiled
	if compiled == nil || compiled.OtherModes() == 0 {
		return nil
	}
	leaves := compiled.Posterior.Leaves()
	all, values := compiled.Space.At(graph.Concat(leaves...))[0], make([]map[*graph.Node][]float64, len(compiled.Modes))
	for i, mode := range compiled.Modes {
		if flat, err := compile.Eval(all, map[*graph.Node][]float64{compiled.Space.Point: mode.Point}); err == nil && mode.Covariance != nil {
			values[i] = graph.SplitValues(flat, leaves)
		}
	}
	sites := slices.DeleteFunc(slices.Clone(compiled.Posterior.Unknowns), func(site *model.Site) bool { return site.Leaf.Size < 2 })
	// Weights swap with their components, but cannot be ordered.
	slices.SortStableFunc(sites, func(a, b *model.Site) int { return a.Dist.Event.Size() - b.Dist.Event.Size() })
	for _, site := range sites {
		for i, mode := range compiled.Modes {
			for j, other := range compiled.Modes[:i] {
				if t := (&modePair{compiled, site, values[j], values[i]}); t.a != nil && t.b != nil && math.Abs(mode.LogDensity-other.LogDensity) < sameLogDensity && related(t) {
					return t
				}
			}
		}
	}
	return nil
}

// negated holds for the loadings of a factor, whose sign the data cannot tell.
func (t *modePair) negated() bool {
	a, b := t.a[t.site.Leaf], t.b[t.site.Leaf]
	size := max(slices.Max(a), -slices.Min(a))
	return size > 1e-3 && slices.EqualFunc(a, b, func(x, y float64) bool { return math.Abs(x+y) <= sameValueShare*size })
}

// swapped holds if the elements have changed places, and are not merely alike: unknowns that each have two modes
// of their own can swap too, but the one's value says nothing of the other's.
func (t *modePair) swapped() bool {
	a, b := t.a[t.site.Leaf], t.b[t.site.Leaf]
	spread := slices.Max(a) - slices.Min(a)
	within := func(share float64) func(x, y float64) bool {
		return func(x, y float64) bool { return math.Abs(x-y) <= share*spread }
	}
	if slices.EqualFunc(a, b, within(unmovedShare)) || !slices.EqualFunc(slices.Sorted(slices.Values(a)), slices.Sorted(slices.Values(b)), within(sameValueShare)) {
		return false
	}
	i, j := t.pair()
	interaction := t.logDensityWith(i, i, j, j) + t.logDensityWith(i, j, j, i) - t.logDensityWith(i, i, j, i) - t.logDensityWith(i, j, j, j)
	return !(math.Abs(interaction) < sameLogDensity)
}

// pair is the element that differs most between the two modes, and the one whose place it has taken.
func (t *modePair) pair() (i, j int) {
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
func (t *modePair) exchangeable() bool {
	if t.site.Leaf.Size != t.site.Variable.Value.Size || len(t.site.Variable.Shape) != 1 {
		return false
	}
	// Components that lie far apart can swap at a mode by chance, as when unequal weights meet equal counts.
	a, b := t.shrunk()
	logDensity := a.logDensityWith(0, 0, 1, 1)
	same := func(other float64) bool { return math.Abs(other-logDensity) < sameLogDensity+1e-7*math.Abs(logDensity) }
	// Two elements have no other order than the two modes show, whatever else swaps with them.
	for i := 1; i < t.site.Leaf.Size && t.site.Leaf.Size > 2; i++ {
		if !same(a.logDensityWith(i-1, i, i, i-1)) {
			return false
		}
	}
	return same(b.logDensityWith(0, 0, 1, 1))
}

// shrunk moves the elements toward the least of them, and gives the pair in both orders.
func (t *modePair) shrunk() (fromA, fromB *modePair) {
	const share = 0.2
	a, b := maps.Clone(t.a), maps.Clone(t.b)
	for _, values := range []map[*graph.Node][]float64{a, b} {
		own, least := slices.Clone(values[t.site.Leaf]), slices.Min(values[t.site.Leaf])
		for i, x := range own {
			own[i] = least + share*(x-least)
		}
		values[t.site.Leaf] = own
	}
	return &modePair{t.compiled, t.site, a, b}, &modePair{t.compiled, t.site, b, a}
}

// logDensityWith is the log density at the first mode, once component i has the values of fromI, and j those of fromJ.
// A component has an element or a row of each unknown that differs between the two modes, and a column of a transition matrix.
func (t *modePair) logDensityWith(i, fromI, j, fromJ int) float64 {
	k := t.site.Leaf.Size
	from := graph.Range(0, k)
	from[i], from[j] = int32(fromI), int32(fromJ)
	values := map[*graph.Node][]float64{}
	for _, site := range t.compiled.Posterior.Unknowns {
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
	height, err := compile.Eval(t.compiled.Posterior.LogDensity(), values)
	if err != nil {
		return math.NaN()
	}
	return height[0]
}

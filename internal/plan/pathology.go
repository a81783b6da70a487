package plan

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/compile"
	"github.com/mcl-lang/mcl/internal/graph"
	"github.com/mcl-lang/mcl/internal/result"
)

// underflow is a size that only the limits of arithmetic stop an unknown at.
const underflow = 1e-100

// peaksAtUnderflow reports whether the highest search ran down a funnel until the numbers gave out. What
// look like modes there are rounding errors.
func (s *surface) peaksAtUnderflow() bool {
	top := s.modes[0]
	if top.Failure == "" {
		return false
	}
	values, err := compile.Eval(s.space.At(graph.Concat(s.posterior.Leaves()...))[0], map[*graph.Node][]float64{s.space.Point: top.Point})
	return err == nil && slices.ContainsFunc(values, func(v float64) bool { return v > 0 && v < underflow })
}

// collapsedOnto names a continuous unknown whose draws are one number to within rounding, or is empty. Chains end
// so where the density has no upper bound, and may then agree perfectly.
func (f *Fit) collapsedOnto() string {
	const rounding, fewestDraws = 1e-14, 40
	// One draw that has all the weight has no spread either.
	if f.sample.Dim == 0 || f.sample.Count < fewestDraws || f.sample.Chains == 0 && f.leastESS.value < fewestDraws {
		return ""
	}
	rows := f.summaries
	for _, r := range f.problem.reports() {
		own, variable := rows[:r.node.Size], f.problem.model.Variables[r.order]
		rows = rows[r.node.Size:]
		at := slices.IndexFunc(own, func(row result.Summary) bool {
			grain := underflow + rounding*math.Abs(row.Q50)
			return row.Q95-row.Q5 < grain && row.SD < 1e4*grain
		})
		if at < 0 {
			continue
		}
		sites := slices.DeleteFunc(slices.Clone(f.problem.posterior.Unknowns), func(s *graph.Site) bool { return s.Variable != variable })
		// A count may be certain, and so is the diagonal of a correlation matrix.
		if len(sites) > 0 && !slices.ContainsFunc(sites, func(s *graph.Site) bool { return s.Dist.Family.Discrete || s.Dist.Family.Joint != nil }) {
			return own[at].Name
		}
	}
	return ""
}

// remark adds the warnings that are about the model, whatever the method.
func (s *search) remark(fit *Fit) *Fit {
	fit.warnOfRoundedDensity()
	if name := fit.collapsedOnto(); name != "" {
		fit.warnings = slices.Insert(fit.warnings, 0, result.Warning{Code: result.Improper, Message: "the draws of " + name +
			" have collapsed onto one value, so the posterior is probably improper, as when a model can fit its data exactly; " +
			"give each scale a prior that keeps it from 0, such as lognormal"})
	}
	if site := s.swappedLabels(); site != nil {
		name := site.Variable.Name
		fit.warn(result.LabelSwitching, "the elements of %s can swap places and fit as well, so their rows may each blend several components; "+
			"write %s ~ ordered(…) to tell them apart, or ask about what no swap changes, such as max(%s)", name, name, name)
	} else if site := s.twinModes(negated); site != nil {
		fit.warn(result.LabelSwitching, "the elements of %s can all change sign and fit as well, so their rows may blend both; "+
			"give one of them a prior with lower = 0, or ask about what the change leaves alone, such as their products", site.Variable.Name)
	}
	return fit
}

// swappedLabels finds a vector whose elements are the same numbers, in another order, at two modes of one height.
func (s *search) swappedLabels() *graph.Site { return s.twinModes(reordered) }

// twinModes finds a vector whose values at two modes of one height are related.
// It looks only at modes that some method has searched for.
func (s *search) twinModes(related func(a, b []float64) bool) *graph.Site {
	surface := s.surface
	if surface == nil || surface.rivals() == 0 {
		return nil
	}
	sites := slices.DeleteFunc(slices.Clone(surface.posterior.Unknowns), func(site *graph.Site) bool { return site.Leaf.Size < 2 })
	// Weights swap with their components, but cannot be ordered.
	slices.SortStableFunc(sites, func(a, b *graph.Site) int { return a.Dist.Event.Size() - b.Dist.Event.Size() })
	for _, site := range sites {
		value := surface.space.At(site.Leaf)[0]
		values := make([][]float64, len(surface.modes))
		for i, mode := range surface.modes {
			if mode.Covariance != nil {
				values[i], _ = compile.Eval(value, map[*graph.Node][]float64{surface.space.Point: mode.Point})
			}
			for j, other := range surface.modes[:i] {
				if values[i] != nil && values[j] != nil && math.Abs(mode.LogDensity-other.LogDensity) < 1e-3 && related(values[i], values[j]) {
					return site
				}
			}
		}
	}
	return nil
}

// negated holds for the loadings of a factor, whose sign the data cannot tell.
func negated(a, b []float64) bool {
	size := max(slices.Max(a), -slices.Min(a))
	return size > 1e-3 && slices.EqualFunc(a, b, func(x, y float64) bool { return math.Abs(x+y) <= 0.005*size })
}

func reordered(a, b []float64) bool {
	spread := slices.Max(a) - slices.Min(a)
	within := func(share float64) func(x, y float64) bool {
		return func(x, y float64) bool { return math.Abs(x-y) <= share*spread }
	}
	return !slices.EqualFunc(a, b, within(0.05)) && slices.EqualFunc(slices.Sorted(slices.Values(a)), slices.Sorted(slices.Values(b)), within(0.005))
}

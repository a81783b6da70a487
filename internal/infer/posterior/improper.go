package posterior

import (
	"math"
	"slices"
	"sort"

	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/vec"
	"github.com/mcl-lang/mcl/internal/pass"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// ImproperDirection follows each unknown that has an improper prior as far as the arithmetic goes. If the density has
// no finite integral that way, it says which way that is, as in "nu grows". No sampler need ever notice such
// a tail, since it may lie far below the peak.
func (s *Forms) ImproperDirection() string {
	if s.Written.ImproperPrior() == nil {
		return ""
	}
	compiled := s.tailDensity()
	if compiled == nil {
		return ""
	}
	r := ray{compiled: compiled, density: compiled.Target.New(), from: compiled.Target.Starts[0]}
	if len(compiled.Modes) > 0 && compiled.Modes[0].Failure == "" {
		r.from = compiled.Modes[0].Point
	}
	r.x = slices.Clone(r.from)
	most, first := max(fewestTails, tailBudget/(compiled.Program.Cost()+1)), 0
	for _, site := range compiled.Posterior.Unknowns {
		size := site.FreeSize()
		for i := 0; i < min(size, most) && !site.Gap && !site.Dist.Proper() && s.Env.Context.Err() == nil; i++ {
			for _, side := range []float64{1, -1} {
				if r.axis, r.side = first+i, side; r.hasInfiniteMass() {
					return r.describe(site, i)
				}
			}
		}
		first += size
	}
	return ""
}

// ImproperTail is the message for what ImproperDirection found.
func ImproperTail(way string) string {
	return "the posterior is improper, since its density falls too slowly, or not at all, as " + way
}

// ExplainOverflow gives the cause of draws that cannot be summarised, if they have followed a tail until they overflowed.
func (s *Forms) ExplainOverflow(err error) error {
	if way := s.ImproperDirection(); way != "" {
		return problem.Refuse("%s", ImproperTail(way)).Hintf("give that unknown a proper prior")
	}
	return err
}

// tailDensity has the continuous unknowns first. Effects whose distribution has an improper prior are non-centred,
// so that they follow their scale as it vanishes.
func (s *Forms) tailDensity() *Density {
	p := s.Collapsed()
	if p.ImproperPrior() == nil {
		return nil
	}
	var improper []*graph.Node
	for _, site := range p.Unknowns {
		if !site.Dist.Proper() {
			improper = append(improper, site.Leaf)
		}
	}
	onImproper := graph.DependenceOn(improper...)
	if slices.ContainsFunc(p.Unknowns, func(site *model.Site) bool { return onImproper.Has(site.Dist.Params...) }) {
		p = pass.NonCentre.Apply(s.Env.Context, p)
	} else if s.Compiled != nil && s.Compiled.Form.Effects == nil {
		return s.Compiled
	}
	space, _ := model.UnconstrainContinuous(p.Unknowns)
	ordered := *p
	ordered.Unknowns = slices.DeleteFunc(slices.Clone(p.Unknowns), func(site *model.Site) bool { return site.Dist.Family.Discrete })
	ordered.Unknowns = append(ordered.Unknowns, slices.DeleteFunc(slices.Clone(p.Unknowns), func(site *model.Site) bool { return !site.Dist.Family.Discrete })...)
	compiled, err := NewDensity(s.Problem, s.Env, &ordered, space, graph.Sum(p.LogDensity(), space.LogJacobian))
	if err != nil {
		return nil
	}
	return compiled
}

// ray is a half line along one axis of a density. Its points are numbered by the log₂ of their distance.
type ray struct {
	compiled *Density
	density  samplers.Density
	from, x  []float64
	axis     int
	side     float64
}

// at lasts until the next call.
func (r *ray) at(k int) []float64 {
	copy(r.x, r.from)
	r.x[r.axis] += math.Ldexp(r.side, k)
	return r.x
}

// logMass is about that of the interval between point k and the next.
func (r *ray) logMass(k int) float64 { return r.density.LogDensity(r.at(k)) + float64(k)*math.Ln2 }

// hasInfiniteMass reports whether the last intervals that can be computed each hold as much mass as the one before.
func (r *ray) hasInfiniteMass() bool {
	const nearest, far, farthest = 5, 64, 1000
	const unmeasurable = -1e12 // a log density whose rounding error would hide a slow fall
	low, high := nearest, far
	if mass := r.logMass(far); vec.Finite(mass) {
		if mass < unmeasurable {
			return false // as for nearly every ray
		}
		low, high = far, farthest
	}
	last := low + sort.Search(high-low+1, func(i int) bool { return !vec.Finite(r.logMass(low + i)) }) - 1
	if last < nearest {
		return false
	}
	outer := r.logMass(last)
	for _, k := range []int{last - 1, last - 2, last - 2 - last/8} {
		inner := r.logMass(k)
		if !(inner > unmeasurable && outer > inner-tailSlack) {
			return false
		}
		outer = inner
	}
	return !r.dipsBefore(last) && r.overflowsAfter(last)
}

// dipsBefore reports whether the density is vastly lower on the way to point k than it is there. The flat part
// is then rounding error, as when the density of a truncated normal and its mass both vanish.
func (r *ray) dipsBefore(k int) bool {
	const vast = 1e6
	end := r.logMass(k)
	for ; k > 0; k -= 2 {
		if !(r.logMass(k) > end-vast-10*math.Abs(end)) {
			return true
		}
	}
	return false
}

// overflowsAfter reports whether it is the arithmetic that ends the ray, rather than a bound that the model sets.
func (r *ray) overflowsAfter(k int) bool {
	const vast, vastPower = 332, 100 // 2^332 is 1e100
	if k > vast {
		return true
	}
	var powers []*graph.Node
	graph.Walk(func(n *graph.Node) {
		switch {
		case n.Kind != graph.KindMap:
		case n.Op == ops.Exp || n.Op == ops.InvLogit || n.Op == ops.Softplus:
			powers = append(powers, n.Args[0])
		case n.Op == ops.Pow:
			powers = append(powers, graph.Map(ops.Log, n))
		}
	}, r.compiled.Space.At(r.compiled.Posterior.Nodes()...)...)
	if powers == nil {
		return false
	}
	near, far := r.values(graph.Concat(powers...), 0), r.values(graph.Concat(powers...), k)
	return !slices.EqualFunc(near, far, func(a, b float64) bool { return !(math.Abs(a-b) > vastPower) })
}

// values are those of a node in the density's point, at point k.
func (r *ray) values(n *graph.Node, k int) []float64 {
	values, _ := compile.Eval(n, map[*graph.Node][]float64{r.compiled.Space.Point: slices.Clone(r.at(k))})
	return slices.Clone(values)
}

// describe says how the ray moves element i of a site.
func (r *ray) describe(site *model.Site, i int) string {
	value := r.compiled.Space.At(site.Leaf)[0]
	if near, far := r.values(value, 0), r.values(value, 3); near != nil && far[i] < near[i] {
		return site.ElementName(i) + " decreases"
	}
	return site.ElementName(i) + " increases"
}

package gibbs

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

// These are the most values that are enumerated. Slice steps are cheaper for a count with many values. Labels and change
// points have no useful order, or many modes, so they have a higher limit.
const (
	maxCounts = 16
	maxLabels = 4096
)

// enumeration draws each element of a discrete site from its conditional, by trying every value.
type enumeration struct {
	*conditional
	lowest []float64
	values int
}

// enumerationOf is nil unless the site has few enough values, between constant bounds.
func enumerationOf(site *model.Site, c *conditional) *enumeration {
	lower, upper := site.Dist.Bounds(site.Leaf.Size)
	if !site.Dist.Family.Discrete || !lower.IsConst() || !upper.IsConst() {
		return nil
	}
	limit := maxCounts
	if base, _, _ := site.Dist.Untruncated(); base.Family.Joint != nil || base.Family.Constant {
		limit = maxLabels
	}
	lowest := slices.Clone(lower.Values)
	for i := range lowest {
		lowest[i] = math.Ceil(lowest[i])
	}
	values := slices.Max(graph.Sub(upper, graph.Const(lowest)).Values) + 1
	if !(values <= float64(limit)) {
		return nil
	}
	return &enumeration{c, lowest, int(values)}
}

func (e *enumeration) cost() int { return e.costOf(e.values) }

func (e *enumeration) bind(state []float64) mover {
	return &enumerator{e, e.evaluator(state), make([]reservoir, e.widest())}
}

type enumerator struct {
	plan *enumeration
	*evaluator
	reservoirs []reservoir
}

func (e *enumerator) move(r *rng.Stream, _ bool) {
	e.open()
	for i := range e.plan.colours {
		e.moveColour(r, &e.plan.colours[i])
	}
	e.close()
}

func (e *enumerator) moveColour(r *rng.Stream, c *colour) {
	for i, unit := range c.units {
		e.reservoirs[i] = reservoir{chosen: e.units[unit], peak: math.Inf(-1)}
	}
	for k := range e.plan.values {
		for _, unit := range c.units {
			e.units[unit] = graph.At(e.plan.lowest, int(unit)) + float64(k)
		}
		for i, logDensity := range e.logDensities(c) {
			e.reservoirs[i].add(r, e.units[c.units[i]], logDensity)
		}
	}
	for i, unit := range c.units {
		e.units[unit] = e.reservoirs[i].chosen
	}
}

// reservoir picks one of a stream of values in proportion to its weight, without storing them (reservoir sampling).
type reservoir struct {
	chosen float64
	// The weights so far add up to total * exp(peak).
	peak, total float64
}

func (l *reservoir) add(r *rng.Stream, value, logWeight float64) {
	weight := 1.0
	switch {
	case math.IsInf(logWeight, -1):
		return
	case l.total == 0:
		*l = reservoir{value, logWeight, 1}
		return
	case logWeight > l.peak:
		l.total, l.peak = l.total*math.Exp(l.peak-logWeight), logWeight
	default:
		weight = math.Exp(logWeight - l.peak)
	}
	if l.total += weight; r.Uniform()*l.total < weight {
		l.chosen = value
	}
}

package gibbs

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/pass/conjugate"
)

// A chain keeps a window of its warm-up, so only this many coordinates follow ridges.
const maxRidgeDim = 4096

// ridgeSlicing moves unknowns that are too tightly coupled to move one at a time. It takes slice steps along
// directions learnt in the warm-up, with the largest conjugate sites integrated out, and then draws those afresh.
// A chain that mixes well without it drops it early in the warm-up.
type ridgeSlicing struct {
	// density takes the coordinates, and gives the log density and then the values for those positions of the state.
	density, inverse program
	positions        []int32
	isCount          []bool // of each coordinate
	redraws          []*drawing
	warmup           int
	// marginal says that the density integrates out unknowns or latent values that slow the other updates.
	marginal bool
}

// ridgeUpdate moves the sites given, but for those that it integrates out. It is nil if it could not help.
func (p *planner) ridgeUpdate(sites []*model.Site, warmup int) update {
	u, collapsed := &ridgeSlicing{warmup: warmup}, collapsible(p.conditionals)
	for _, e := range collapsed {
		sites = slices.DeleteFunc(sites, func(site *model.Site) bool { return site == e.Site })
		u.redraws = append(u.redraws, p.drawings[e.Site])
	}
	u.marginal = collapsed != nil || p.size > p.Dim()
	slices.SortStableFunc(sites, func(a, b *model.Site) int { return cmp.Compare(a.Leaf.Size, b.Leaf.Size) })
	var parts, leaves, jacobians, inverses []*graph.Node
	replacements := map[*graph.Node]*graph.Node{}
	for _, site := range sites {
		if len(u.positions)+site.Leaf.Size > maxRidgeDim {
			break
		}
		units, transform := coordinatesOf(site)
		parts, leaves, replacements[site.Leaf] = append(parts, units), append(leaves, site.Leaf), transform.Value
		jacobians, inverses = append(jacobians, transform.LogJacobian), append(inverses, transform.Inverse)
		u.positions = append(u.positions, p.positions(site)...)
		u.isCount = append(u.isCount, slices.Repeat([]bool{site.Dist.Family.Discrete}, units.Size)...)
	}
	if len(u.isCount) == 0 || len(u.isCount) == 1 && !u.marginal {
		return nil
	}
	point := graph.NewLeaf(len(u.isCount))
	maps.Copy(replacements, graph.Split(point, parts))
	outputs := []*graph.Node{graph.Sum(append(jacobians, p.marginalDensity(collapsed))...), graph.Concat(leaves...)}
	u.density = p.compile(graph.Substitute(replacements).Nodes(outputs), point)
	u.inverse = p.compile([]*graph.Node{graph.Concat(inverses...)})
	return u
}

// cost is for a chain that uses a few directions.
func (u *ridgeSlicing) cost() int { return 12 * u.density.Cost() }

func (u *ridgeSlicing) bind(state []float64) mover {
	m := &ridgeSlicer{plan: u, density: u.density.bind(state), inverse: u.inverse.bind(state), point: make([]float64, len(u.isCount))}
	for _, redraw := range u.redraws {
		m.redraws = append(m.redraws, redraw.bind(state))
	}
	return m
}

type ridgeSlicer struct {
	plan             *ridgeSlicing
	density, inverse machine
	redraws          []mover
	point            []float64
	directions       []direction

	window history
	sweeps int
	idle   bool // the chain mixes well enough as it is
}

func (m *ridgeSlicer) move(r *rng.Stream, adapt bool) {
	if m.idle {
		return
	}
	readUnits(m.point, m.inverse.run())
	if adapt {
		m.learn()
	}
	if m.directions == nil {
		return
	}
	for i, isCount := range m.plan.isCount {
		if isCount {
			m.point[i] += r.Uniform()
		}
	}
	m.density.load()
	logDensity := m.along(&m.directions[0], 0)
	if math.IsInf(logDensity, -1) { // rounding has put the point on an edge
		return
	}
	for i := range m.directions {
		logDensity = m.sliceAlong(r, &m.directions[i], logDensity, adapt)
	}
	for i, value := range m.density.Output(1) {
		m.density.state[m.plan.positions[i]] = value
	}
	for _, redraw := range m.redraws {
		redraw.move(r, adapt)
	}
}

// learn renews the directions at the end of each window of the warm-up. The first shows whether they are needed.
func (m *ridgeSlicer) learn() {
	const tenths = 10
	m.sweeps++
	reached := func(tenth int) bool { return m.sweeps == m.plan.warmup*tenth/tenths }
	if m.sweeps <= m.plan.warmup/tenths {
		// Moves along the axes bring a chain in from a distant start, before its history is used.
		if m.sweeps == 1 && m.plan.marginal {
			m.directions = coordinateAxes(len(m.point))
		}
		if reached(1) {
			m.directions = nil
		}
	} else {
		m.window = append(m.window, slices.Clone(m.point))
	}
	if !reached(3) && !reached(5) && !reached(7) && !reached(9) {
		return
	}
	if m.directions == nil && !m.window.needsRidges(m.plan.marginal) {
		m.idle = true
	} else if directions := m.window.directions(); directions != nil {
		m.directions = directions
	}
	m.window = m.window[len(m.window)/2:]
}

// along is the log density at that many steps from the point. A count n is a real number in [n, n+1).
func (m *ridgeSlicer) along(d *direction, steps float64) float64 {
	input := m.density.Input(0)
	for i, x := range m.point {
		if input[i] = x + steps*d.step[i]; m.plan.isCount[i] {
			input[i] = math.Floor(input[i])
		}
	}
	m.density.Rerun()
	return compile.Possible(m.density.Output(0)[0])
}

// sliceAlong takes one slice step, and leaves the density evaluated at the new point.
func (m *ridgeSlicer) sliceAlong(r *rng.Stream, d *direction, logDensity float64, adapt bool) float64 {
	var s search
	for s.begin(r, 0, logDensity, d.width, adapt); s.phase != done; s.advance(r, logDensity > s.level) {
		logDensity = m.along(d, s.at)
	}
	for i, step := range d.step {
		m.point[i] += s.at * step
	}
	if adapt {
		d.width = adaptedWidth(d.width, &s, 0.1)
	}
	return logDensity
}

// collapsible picks, largest first, conjugate sites that are independent of one another given the rest.
func collapsible(conditionals []conjugate.Full) (chosen []conjugate.Full) {
	conditionals = slices.Clone(conditionals)
	slices.SortStableFunc(conditionals, func(a, b conjugate.Full) int { return cmp.Compare(b.Site.Leaf.Size, a.Site.Leaf.Size) })
	for _, e := range conditionals {
		tied := func(other conjugate.Full) bool {
			return graph.DependenceOn(other.Site.Leaf).Has(e.Nodes()...) || graph.DependenceOn(e.Site.Leaf).Has(other.Nodes()...)
		}
		if e.Centre() != nil && graph.Leaves(e.Nodes()...) != nil && !slices.ContainsFunc(chosen, tied) {
			chosen = append(chosen, e)
		}
	}
	return chosen
}

// marginalDensity is the log density of the other unknowns with some sites integrated out. It is the joint
// density over the conditional one, at any value of those sites; their centres lose the fewest digits.
func (p *planner) marginalDensity(collapsed []conjugate.Full) *graph.Node {
	density, values := logDensityOf(p.AllTerms()), map[*graph.Node]*graph.Node{}
	for _, e := range collapsed {
		centre := e.Centre()
		values[e.Site.Leaf] = graph.Add(e.Shift, centre)
		density = graph.Sub(density, e.Dist.LogDensity(centre, nil))
	}
	return graph.Substitute(values).Node(density)
}

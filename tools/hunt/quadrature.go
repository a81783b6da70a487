package main

import (
	"math"
	"slices"
)

// axis is an unknown that the quadrature integrates or sums over.
type axis struct {
	name         string
	lower, upper float64
	whole        bool
	// centre and scale say roughly where the prior lies, and landmarks are where else a peak may hide.
	centre, scale float64
	landmarks     []float64
	depth         float64 // how far the mass may reach toward a bound, in logs, if further than usual
}

// at maps the whole line to the axis. It is gentle near u = 0, and reaches far at the ends.
func (a *axis) at(u float64) (x, logSlope float64) {
	v, logSlope := math.Sinh(u), math.Log(math.Cosh(u))
	switch {
	case math.IsInf(a.lower, 0):
		return a.centre + a.scale*v, logSlope + math.Log(a.scale)
	case math.IsInf(a.upper, 0):
		return a.lower + a.scale*math.Exp(v), logSlope + math.Log(a.scale) + v
	}
	width := a.upper - a.lower
	return a.lower + width*logistic(v), logSlope + math.Log(width) - softplus(v) - softplus(-v)
}

func (a *axis) inverse(x float64) float64 {
	switch {
	case math.IsInf(a.lower, 0):
		return math.Asinh((x - a.centre) / a.scale)
	case math.IsInf(a.upper, 0):
		return math.Asinh(math.Log((x - a.lower) / a.scale))
	}
	return math.Asinh(math.Log((x - a.lower) / (a.upper - x)))
}

// knots start the panels. Each level has more of them, in other places, over a wider range.
func (a *axis) knots(level int, cuts [2]float64) []float64 {
	wider := float64(level)
	from, to := -math.Asinh(max(a.depth, 26)*(1+wider/10)), math.Asinh(26+2*wider)
	if math.IsInf(a.lower, 0) {
		from, to = -15-wider, 15+wider
	}
	count := 5 + 2*level*level
	var knots []float64
	for i := range count + 1 {
		knots = append(knots, from+(to-from)*float64(i)/float64(count))
	}
	for _, x := range slices.Concat(a.landmarks, cuts[:]) {
		if u := a.inverse(x); u > from && u < to {
			knots = append(knots, u)
		}
	}
	slices.Sort(knots)
	return slices.Compact(knots)
}

// The expectations that are taken for each axis.
const (
	ofValue = iota
	ofU
	ofUSquared
	ofBelow
	ofAbove
	perAxis
)

// noise is the share of a log density that is not worth resolving. Far from the mass, rounding would look like peaks.
const noise = 1e-7

// node is a point of an axis, with the integral over the later axes and the expectations given the point.
type node struct {
	u, x, logMass float64
	means         []float64
}

// panel is a step of Simpson's rule. Its error is a multiple of exp(top).
type panel struct {
	nodes      [3]*node
	top, error float64
}

// quadrature is nested adaptive Simpson integration of one part's density.
type quadrature struct {
	part  *part
	level int
	cuts  [][2]float64 // of each axis: where its lower tail ends and its upper tail begins
	knots [][]float64
	point []float64
}

// integrate gives the log integral over the axes from k on, and the expectations: first of the part's
// latent values, and then for each of those axes, the last first.
func (q *quadrature) integrate(k int) (logMass float64, means []float64) {
	if k == len(q.point) {
		means = make([]float64, len(q.part.latent))
		if logMass = q.part.logDensity(q.point, means); math.IsNaN(logMass) || math.IsInf(logMass, 1) {
			logMass = math.Inf(-1)
		}
		return logMass, means
	}
	var panels []panel
	if a := q.part.axes[k]; a.whole {
		for x := a.lower; x <= a.upper; x++ {
			n := q.node(k, x)
			panels = append(panels, panel{nodes: [3]*node{n, n, n}, top: n.logMass})
		}
	} else {
		panels = q.adapt(k)
	}
	return q.total(k, panels)
}

func (q *quadrature) node(k int, u float64) *node {
	n, logSlope := &node{u: u, x: u}, 0.0
	if a := q.part.axes[k]; !a.whole {
		n.x, logSlope = a.at(u)
	}
	q.point[k] = n.x
	n.logMass, n.means = q.integrate(k + 1)
	n.logMass += logSlope
	return n
}

func (q *quadrature) panel(k int, left, right *node) panel {
	middle := q.node(k, (left.u+right.u)/2)
	return panel{nodes: [3]*node{left, middle, right}, top: max(left.logMass, middle.logMass, right.logMass)}
}

// rule integrates the density times f over the panel, in units of exp(unit).
func (p *panel) rule(unit float64, f func(*node) float64) float64 {
	if p.top < unit-200 || math.IsInf(p.top, -1) {
		return 0
	}
	term := func(n *node) float64 { return math.Exp(n.logMass-unit) * f(n) }
	return (term(p.nodes[0]) + 4*term(p.nodes[1]) + term(p.nodes[2])) * (p.nodes[2].u - p.nodes[0].u) / 6
}

// adapt halves the panels whose error is large, and those around a peak that is not yet resolved, however
// low it seems: a narrow peak shows first as a small one.
func (q *quadrature) adapt(k int) []panel {
	const mostRounds, mostPanels = 48, 2000
	tolerance := 0.01 * math.Pow(0.1, float64(q.level))
	leverage := func(n *node) float64 { return q.leverage(k, n) }
	var panels, next []panel
	left := q.node(k, q.knots[k][0])
	for _, u := range q.knots[k][1:] {
		p := q.panel(k, left, q.node(k, u))
		p.error, left = 10*p.rule(p.top, leverage), p.nodes[2]
		panels = append(panels, p)
	}
	for range mostRounds {
		top, total := highest(panels), 0.0
		for i := range panels {
			total += panels[i].rule(top, leverage)
		}
		next = next[:0]
		for i, p := range panels {
			if !(p.error*math.Exp(p.top-top) > tolerance*math.Exp(noise*math.Abs(top))*total) && !hidesPeak(panels, i, top) {
				next = append(next, p)
				continue
			}
			a, b := q.panel(k, p.nodes[0], p.nodes[1]), q.panel(k, p.nodes[1], p.nodes[2])
			for _, half := range []panel{a, b} {
				unit := max(a.top, b.top)
				change := math.Abs(a.rule(unit, leverage) + b.rule(unit, leverage) - p.rule(unit, leverage))
				// The two rules can agree by chance on a steep slope.
				if steep := half.top - min(half.nodes[0].logMass, half.nodes[2].logMass); steep > 4 {
					change = max(change, half.rule(unit, leverage))
				}
				half.error = min(change*math.Exp(min(unit-half.top, 50)), 10*half.rule(half.top, leverage)+change)
				next = append(next, half)
			}
		}
		if len(next) == len(panels) || len(next) > mostPanels {
			break
		}
		panels, next = next, panels
	}
	return panels
}

// leverage makes the errors of the expectations count beside that of the mass. Far values move the mean,
// and along a ridge the next axis's tail probabilities rise in a step.
func (q *quadrature) leverage(k int, n *node) float64 {
	leverage := 1.0
	if z := (2*n.x - q.cuts[k][0] - q.cuts[k][1]) / (q.cuts[k][1] - q.cuts[k][0]); math.Abs(z) < 1e100 {
		leverage = math.Sqrt(1 + z*z)
	}
	if k+1 < len(q.point) && !math.IsInf(n.logMass, -1) {
		next := n.means[len(n.means)-perAxis:]
		leverage += 3 * (next[ofBelow] + next[ofAbove])
	}
	return leverage
}

func highest(panels []panel) float64 {
	top := math.Inf(-1)
	for i := range panels {
		top = max(top, panels[i].top)
	}
	return top
}

// hidesPeak reports whether a node of panel i stands above both its neighbours, and well above one in the panel.
func hidesPeak(panels []panel, i int, top float64) bool {
	const resolved, negligible = 0.7, 60
	p := &panels[i]
	heights := [5]float64{math.Inf(1), p.nodes[0].logMass, p.nodes[1].logMass, p.nodes[2].logMass, math.Inf(1)}
	if i > 0 {
		heights[0] = panels[i-1].nodes[1].logMass
	}
	if i+1 < len(panels) {
		heights[4] = panels[i+1].nodes[1].logMass
	}
	drop := p.top - min(heights[1], heights[2], heights[3])
	if !(drop > resolved+noise*math.Abs(p.top)) || p.top+10*drop < top-negligible || p.nodes[2].u-p.nodes[0].u < 1e-4 && math.IsInf(drop, 1) {
		return false
	}
	for j := 1; j <= 3; j++ {
		if heights[j] == p.top && heights[j] >= heights[j-1] && heights[j] >= heights[j+1] {
			return true
		}
	}
	return false
}

func (q *quadrature) total(k int, panels []panel) (logMass float64, means []float64) {
	top, mass, inner := highest(panels), 0.0, len(panels[0].nodes[0].means)
	means = make([]float64, inner+perAxis)
	own := means[inner:]
	for _, p := range panels {
		width, middle := p.nodes[2].u-p.nodes[0].u, p.nodes[1].x
		if q.part.axes[k].whole {
			width = 1
		}
		for j, n := range p.nodes {
			if !(n.logMass > top-200) {
				continue
			}
			w := math.Exp(n.logMass-top) * width * [3]float64{1, 4, 1}[j] / 6
			mass += w
			for i, m := range n.means {
				means[i] += w * m
			}
			own[ofValue] += w * n.x
			own[ofU] += w * n.u
			own[ofUSquared] += w * n.u * n.u
			own[ofBelow] += w * indicator(middle < q.cuts[k][0])
			own[ofAbove] += w * indicator(middle > q.cuts[k][1])
		}
	}
	for i := range means {
		means[i] /= mass
	}
	return top + math.Log(mass), means
}

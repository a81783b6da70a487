package query

import (
	"math"

	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// quadrature is one worker's kernel for a localIntegral. It moves all the units through their nodes together.
//
// A continuous unit gets the trapezoid rule on its unconstrained scale, with nodes that spread out as sinh does from
// the peak of its conditional density. That converges geometrically, whatever the weight of the tails.
type quadrature struct {
	machine     *compile.Machine
	axes        []axis
	discrete    bool
	suffix      []float64
	evaluations int
}

// axis is the state of one unit's integrals. The first is of all its rows, and each other is without one target.
type axis struct {
	localUnit
	lower, upper, centre, scale float64
	settled                     bool
	// heights are the log integrands at the latest node, and references are those at the draw.
	heights, references []float64
	// sums are over all the nodes, and coarse over those of twice the step.
	sums, coarse []float64
	logWeight    float64
	// moment is the first sum with each term times its offset.
	moment float64
	found  coverage
}

// coverage describes the mass that an integral of all a unit's rows found. Its logMass is NaN if it did not converge.
type coverage struct{ logMass, roughness, mean, scale float64 }

// contradicts reports whether two integrals of one function found different mass, of which each has enough to matter.
func (c coverage) contradicts(other coverage) bool {
	const negligible, tolerance, scalesApart = 10, 0.005, 3
	gap := math.Abs(c.logMass - other.logMass)
	return gap < negligible &&
		(gap > tolerance+2*(c.roughness+other.roughness) || math.Abs(c.mean-other.mean) > scalesApart*max(c.scale, other.scale))
}

func newQuadrature(g *localIntegral) *quadrature {
	q := &quadrature{machine: g.program.Machine(), discrete: g.units[0].site.Dist.Family.Discrete}
	for _, u := range g.units {
		n := 1 + len(u.targets)
		if u.normalised {
			n = 1
		}
		store := make([]float64, 4*n)
		q.axes = append(q.axes, axis{localUnit: u, heights: store[:n], references: store[n : 2*n], sums: store[2*n : 3*n], coarse: store[3*n:]})
		if len(u.rows) >= len(q.suffix) {
			q.suffix = make([]float64, len(u.rows)+1)
		}
	}
	return q
}

// Backward is never called, since nothing differentiates a leave-one-out density.
func (*quadrature) Backward(_ [][]float64, _, _ []float64, _ [][]float64) {}

func (q *quadrature) Forward(out []float64, args [][]float64) {
	const roughest = 0.03 // what a jump in the integrand may leave at the finest step
	m := q.machine
	m.RunAt(args...)
	for i := range q.axes {
		a := &q.axes[i]
		a.lower, a.upper, a.scale, a.settled = graph.At(m.Output(1), int(a.draw)), graph.At(m.Output(2), int(a.draw)), 1, false
		if a.centre = args[0][a.draw]; !q.discrete {
			a.centre = a.free(a.centre)
		}
	}
	q.evaluate(0)
	for i := range q.axes {
		copy(q.axes[i].references, q.axes[i].heights)
		clear(q.axes[i].sums)
		clear(q.axes[i].coarse)
		q.axes[i].moment = 0
	}
	step := 1.0
	if q.discrete {
		q.sum()
	} else {
		step = q.integrate()
	}
	for i := range q.axes {
		a := &q.axes[i]
		a.found = coverage{logMass: math.Log(a.sums[0]*step*a.scale) + a.references[0], mean: a.centre + a.scale*a.moment/a.sums[0], scale: a.scale}
		if !q.discrete {
			a.found.roughness = math.Abs(1 - 2*a.coarse[0]/a.sums[0])
		}
		if !a.settled || a.found.roughness > roughest {
			a.found.logMass = math.NaN()
		}
		for j := range a.targets {
			out[j] = math.Log(a.sums[0]) + a.references[0]
			if a.normalised {
				out[j] += math.Log(step * a.scale)
			} else {
				out[j] -= math.Log(a.sums[j+1]) + a.references[j+1]
			}
			if !a.settled || !vec.Finite(out[j]) || !q.discrete && !a.agrees(roughest) {
				out[j] = math.NaN()
			}
		}
		out = out[len(a.targets):]
	}
}

// free is a value on the unconstrained scale, and value is its inverse with the log of its slope.
func (a *axis) free(x float64) float64 {
	switch below, above := math.IsInf(a.lower, 0), math.IsInf(a.upper, 0); {
	case below && above:
		return x
	case above:
		return math.Log(x - a.lower)
	case below:
		return math.Log(a.upper - x)
	}
	return math.Log(x-a.lower) - math.Log(a.upper-x)
}

func (a *axis) value(free float64) (x, logSlope float64) {
	switch below, above := math.IsInf(a.lower, 0), math.IsInf(a.upper, 0); {
	case below && above:
		return free, 0
	case above:
		return a.lower + math.Exp(free), free
	case below:
		return a.upper - math.Exp(free), free
	}
	width, odds := a.upper-a.lower, math.Exp(-math.Abs(free))
	if x = a.lower + width*odds/(1+odds); free > 0 {
		x = a.upper - width*odds/(1+odds)
	}
	return x, math.Log(width/(1+odds)/(1+odds)) - math.Abs(free)
}

// evaluate finds the heights at that many scales from each centre.
func (q *quadrature) evaluate(offset float64) {
	x := q.machine.Input(0)
	for i := range q.axes {
		a := &q.axes[i]
		at := a.centre + offset*a.scale
		if a.logWeight = 0; !q.discrete {
			at, a.logWeight = a.value(at)
		}
		if a.lower <= at && at <= a.upper {
			x[a.draw] = at
		} else {
			a.logWeight = math.Inf(-1)
		}
	}
	q.machine.Rerun()
	q.evaluations++
	all := q.machine.Output(0)
	for i := range q.axes {
		a := &q.axes[i]
		rows := all[:len(a.rows)]
		all = all[len(rows):]
		// A target's row may be infinite or vast, so it cannot be subtracted from the total.
		q.suffix[len(rows)] = a.logWeight
		for j := len(rows) - 1; j >= 0; j-- {
			q.suffix[j] = q.suffix[j+1] + compile.Possible(rows[j])
		}
		a.heights[0] = q.suffix[0]
		prefix, next := 0.0, 0
		for j, place := range a.places[:len(a.heights)-1] {
			for ; next < place; next++ {
				prefix += compile.Possible(rows[next])
			}
			a.heights[j+1] = prefix + q.suffix[place+1]
		}
	}
}

// add puts a node into the sums. It leaves a unit settled if the node added nothing that matters.
func (q *quadrature) add(offset, weight float64, coarse bool) {
	const negligible = 1e-10
	q.evaluate(offset)
	for i := range q.axes {
		a := &q.axes[i]
		a.settled = true
		for j, height := range a.heights {
			term := weight * math.Exp(height-a.references[j])
			if a.sums[j] += term; coarse {
				a.coarse[j] += term
			}
			if j == 0 {
				a.moment += term * offset
			}
			a.settled = a.settled && !(term > negligible*a.sums[j])
		}
	}
}

// walk adds nodes outwards, on each side, until every unit is settled or most are taken. It says how far it went.
func (q *quadrature) walk(most int, add func(k int)) (reach [2]int) {
	unsettled := make([]bool, len(q.axes))
	add(0)
	for side, sign := range [2]int{-1, 1} {
		for more := true; more && reach[side] < most; {
			reach[side]++
			add(sign * reach[side])
			more = false
			for i := range q.axes {
				more = more || !q.axes[i].settled
			}
		}
		for i := range q.axes {
			unsettled[i] = unsettled[i] || !q.axes[i].settled
		}
	}
	for i := range q.axes {
		q.axes[i].settled = !unsettled[i]
	}
	return reach
}

func (q *quadrature) sum() {
	const mostStates = 2000
	states := 0.0
	for i := range q.axes {
		states = max(states, q.axes[i].upper-math.Ceil(q.axes[i].lower)+1)
	}
	if !(states <= mostSummedStates) {
		q.walk(mostStates, func(k int) { q.add(float64(k), 1, false) })
		return
	}
	for i := range q.axes {
		q.axes[i].centre = math.Ceil(q.axes[i].lower)
	}
	for k := range int(states) {
		q.add(float64(k), 1, false)
	}
	for i := range q.axes {
		q.axes[i].settled = true
	}
}

// integrate halves the step, which it returns, until the sums agree with those of twice the step.
func (q *quadrature) integrate() (step float64) {
	const nearest, farthest, finest, tolerance = 4, 80, 1.0 / 32, 3e-3 // the error is about the square of the tolerance
	node := func(t float64, coarse bool) { q.add(2*math.Sinh(t/2), math.Cosh(t/2), coarse) }
	q.findPeaks()
	reach := q.walk(farthest, func(k int) {
		node(float64(k), k%2 == 0)
		q.axes[0].settled = q.axes[0].settled && max(k, -k) >= nearest
	})
	ended := make([]bool, len(q.axes))
	for i := range q.axes {
		ended[i] = q.axes[i].settled
	}
	for step = 1; step > finest; step /= 2 {
		agreed := true
		for i := range q.axes {
			agreed = agreed && q.axes[i].agrees(tolerance)
		}
		if agreed && step < 1 {
			break
		}
		for i := range q.axes {
			copy(q.axes[i].coarse, q.axes[i].sums)
		}
		for t := step/2 - float64(reach[0]); t < float64(reach[1]); t += step {
			node(t, false)
		}
	}
	for i := range q.axes {
		q.axes[i].settled = ended[i]
	}
	return step
}

func (a *axis) agrees(tolerance float64) bool {
	for j, sum := range a.sums {
		if math.Abs(sum-2*a.coarse[j]) > tolerance*sum {
			return false
		}
	}
	return true
}

// findPeaks finds a scale over which each conditional density bends by a few units, and takes one Newton step.
func (q *quadrature) findPeaks() {
	const tries, leastBend, mostBend, mostShrinkage, longestStep = 24, 0.1, 16, 10, 3
	below := make([]float64, len(q.axes))
	for try, more := 0, true; more && try < tries; try++ {
		q.evaluate(-1)
		for i := range q.axes {
			below[i] = q.axes[i].heights[0]
		}
		q.evaluate(1)
		more = false
		for i := range q.axes {
			a := &q.axes[i]
			switch bend := 2*a.references[0] - below[i] - a.heights[0]; {
			case a.settled:
			case !(bend <= mostBend):
				a.scale /= min(math.Sqrt(bend), mostShrinkage)
			case bend < leastBend:
				a.scale *= 4
			default:
				a.scale /= math.Sqrt(bend)
				a.centre += a.scale * min(max((a.heights[0]-below[i])/(2*math.Sqrt(bend)), -longestStep), longestStep)
				a.settled = true
			}
			more = more || !a.settled
		}
	}
}

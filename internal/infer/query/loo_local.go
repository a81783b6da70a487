package query

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// integrateLocally replaces the likelihood of an observation by its density given the other observations and every
// unknown but one unit, such as its label or its group's effect. The ratios then have the same mean and lighter tails.
func (l *Loo) integrateLocally(env problem.Env) error {
	const unitsAtOnce = 256
	chosen, rowsOf := l.chooseUnits()
	if len(rowsOf) == 0 {
		return nil
	}
	whole, err := compile.New(compile.Spec{Inputs: l.posterior.Leaves(), Outputs: []*graph.Node{l.densities}})
	if err != nil {
		return err
	}
	draws := float64(l.fit.Sample.Count)
	budget := integralBudget + integralPasses*draws*float64(whole.Cost())
	for _, units := range chosen {
		for _, set := range l.independentSets(units) {
			for part := range slices.Chunk(set, unitsAtOnce) {
				integral, err := l.newLocalIntegral(part, rowsOf)
				if err != nil {
					return err
				}
				work := draws * l.pilotWork(integral)
				if work > budget {
					continue
				}
				budget -= work
				if sound := l.consistentUnits(integral); len(sound) == 0 {
					continue
				} else if len(sound) < len(part) {
					if integral, err = l.newLocalIntegral(sound, rowsOf); err != nil {
						return err
					}
				}
				if err := l.adopt(env, integral); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// pilotWork is that of an integral in a typical draw, in units of Program.Cost.
func (l *Loo) pilotWork(integral *localIntegral) float64 {
	const pilots, eachUnit, eachRow = 4, 40, 10
	q, out := newQuadrature(integral), make([]float64, integral.node().Size)
	for n := range pilots {
		q.Forward(out, l.valuesIn(n*len(l.draws)/pilots, integral.leaves))
	}
	return float64(q.evaluations) / pilots * float64(integral.program.Cost()+eachUnit*len(q.axes)+eachRow*len(q.machine.Output(0)))
}

// valuesIn has the values of some leaves in one of the few draws.
func (l *Loo) valuesIn(draw int, leaves []*graph.Node) [][]float64 {
	all, values := l.posterior.Leaves(), make([][]float64, len(leaves))
	for i, leaf := range leaves {
		values[i] = l.draws[draw][slices.Index(all, leaf)]
	}
	return values
}

// consistentUnits are those whose integrals find the same mass from whichever of their draws they start. Quadrature
// can miss a second peak or a spike and still converge, but the draws visit them.
func (l *Loo) consistentUnits(integral *localIntegral) (sound []*unit) {
	const pilots = 8
	q, out := newQuadrature(integral), make([]float64, integral.node().Size)
	own, failed := make([]coverage, len(q.axes)), make([]bool, len(q.axes))
	for pilot := range min(pilots, len(l.draws)) {
		args := l.valuesIn(pilot, integral.leaves)
		for start := pilot; start < len(l.draws); start += pilots {
			args[0] = l.valuesIn(start, integral.leaves[:1])[0]
			q.Forward(out, args)
			for i := range q.axes {
				if start == pilot {
					own[i] = q.axes[i].found
				}
				failed[i] = failed[i] || own[i].contradicts(q.axes[i].found)
			}
		}
	}
	for i, u := range integral.units {
		if !failed[i] {
			sound = append(sound, u.unit)
		}
	}
	return sound
}

// chooseUnits gives the units to integrate over, site by site and the most needed first, and each one's observations.
func (l *Loo) chooseUnits() (chosen [][]*unit, rowsOf map[*unit][]int32) {
	best := make([]*unit, len(l.points))
	for _, units := range l.units {
		for _, u := range units {
			if !l.integrable(u) {
				continue
			}
			// A group's label may have a state that few draws show, on which the ratios then rest.
			isLabel := u.site.Dist.Family.Discrete && u.observed < len(l.points)
			for _, row := range u.rows[:u.observed] {
				if l.points[row].gainsFrom(u, l.observations[row], isLabel) && (best[row] == nil || u.observed < best[row].observed) {
					best[row] = u
				}
			}
		}
	}
	rowsOf, need := map[*unit][]int32{}, map[*unit]float64{}
	for row, u := range best {
		if u != nil {
			rowsOf[u], need[u] = append(rowsOf[u], int32(row)), max(need[u], l.points[row].need())
		}
	}
	for _, units := range l.units {
		units = slices.DeleteFunc(slices.Clone(units), func(u *unit) bool { return rowsOf[u] == nil })
		slices.SortStableFunc(units, func(a, b *unit) int { return cmp.Compare(need[b], need[a]) })
		chosen = append(chosen, units)
	}
	return chosen, rowsOf
}

// integrable leaves out a continuous unit that all the observations share, for which a refit is the cheaper.
func (l *Loo) integrable(u *unit) bool {
	switch d := u.site.Dist; {
	case d.Event.Size() != 1 || d.Family.Support.Kind != dist.Interval:
		return false
	case u.site.Gap:
		return u.alone()
	case u.alone():
		return d.Proper()
	default:
		return d.Family.Discrete || u.observed < len(l.points)
	}
}

// gainsFrom reports whether integrating over the unit is likely to correct what is wrong with the observation's ratios.
func (p *leftOut) gainsFrom(u *unit, o problem.Observation, isLabel bool) bool {
	switch {
	case o.HasGaps():
		return u.site.Gap && len(slices.DeleteFunc(slices.Clone(o.Values), func(v float64) bool { return !math.IsNaN(v) })) == 1
	case p.exclusions != nil:
		// Quadrature can miss the sliver between two jumps.
		return slices.ContainsFunc(p.exclusions, func(e exclusion) bool {
			return e.unit == u && (!e.abrupt || u.alone() || u.site.Dist.Family.Discrete)
		})
	}
	return u.alone() || isLabel || p.K > fit.DoubtfulK || p.LPD-p.ELPD > leastInfluence
}

// adopt takes the estimates of the observations whose integrals converge in every draw.
func (l *Loo) adopt(env problem.Env, integral *localIntegral) error {
	var replaced []int32
	points, err := l.reweigh(env, integral.node(), 1)
	if err != nil {
		return err
	}
	for _, u := range integral.units {
		for _, row := range u.targets {
			if p, better := &l.points[row], points[0]; vec.Finite(better.ELPD) {
				if !u.alone() || !u.site.Dist.Family.Discrete && !u.site.Gap {
					better.LPD = p.LPD // p_loo counts effects, but no label or missing value of one observation
				}
				p.LeftOut, p.method, p.unit = better, byIntegration, u.unit
				p.exclusions = slices.DeleteFunc(p.exclusions, func(e exclusion) bool { return e.unit == u.unit })
				replaced = append(replaced, row)
			}
			points = points[1:]
		}
	}
	_, err = l.reweigh(env, graph.Select(l.densities, replaced), -1)
	return err
}

// localIntegral integrates over some units of one site, which share no row.
type localIntegral struct {
	units  []localUnit
	leaves []*graph.Node
	// program gives the rows of each unit in turn, and the bounds of the site.
	program *compile.Program
}

// localUnit is a unit with the observations whose densities are wanted.
type localUnit struct {
	*unit
	targets []int32
	places  []int // of the targets among the unit's rows
	// normalised says that without its one observation the unit's density is known to integrate to 1.
	normalised bool
}

func (w *pointwise) newLocalIntegral(units []*unit, targets map[*unit][]int32) (*localIntegral, error) {
	site, integral := units[0].site, &localIntegral{}
	base, _, _ := site.Dist.Untruncated()
	var rows []int32
	for _, u := range units {
		own := localUnit{unit: u, targets: targets[u], normalised: u.alone() && !base.Family.Transient}
		for _, row := range own.targets {
			place, _ := slices.BinarySearch(u.rows, row)
			own.places = append(own.places, place)
		}
		integral.units, rows = append(integral.units, own), append(rows, u.rows...)
	}
	lower, upper := site.Dist.Bounds(site.Leaf.Size)
	outputs := []*graph.Node{graph.Select(w.densities, rows), lower, upper}
	integral.leaves = graph.Leaves(append([]*graph.Node{site.Leaf}, outputs...)...)
	var err error
	integral.program, err = compile.New(compile.Spec{Inputs: integral.leaves, Varying: integral.leaves[:1], Outputs: outputs})
	return integral, err
}

// node has the log density of each target, or NaN where its integral does not converge.
func (g *localIntegral) node() *graph.Node {
	size := 0
	for _, u := range g.units {
		size += len(u.targets)
	}
	return graph.ApplyKernel("local integral", size, func() ops.Kernel { return newQuadrature(g) }, g.leaves...)
}

package query

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/parallel"
	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/num/stats"
)

// exclusion says that an observation alone rules out values of a unit, or all but does. Without the observation the
// posterior has mass there, which no reweighting of the draws can find, and of which the Pareto k says nothing.
type exclusion struct {
	observation int32
	unit        *unit
	// mass is a rough lower bound on that mass, relative to the rest.
	mass float64
	// abrupt says that the observation was impossible there, and not only unlikely.
	abrupt bool
}

// findExclusions moves each unit of some draws, as a Metropolis step would. It adds up the density, without one
// observation, of the moves that give that observation a weight which would swamp the other draws.
func (l *Loo) findExclusions(env problem.Env) ([]exclusion, error) {
	const probesInAll, leastEach, mostEach, cheapWork = 4000, 64, 4000, 1e8
	floors := make([]float64, len(l.points))
	for i, p := range l.points {
		floors[i] = p.ELPD - math.Log(float64(l.fit.Sample.Count)/4)
	}
	sites := l.posterior.Unknowns
	found, failures := make([][]exclusion, len(sites)), make([]error, len(sites))
	parallel.For(env.Context, env.Threads, len(sites), func(_, i int) {
		units := slices.DeleteFunc(slices.Clone(l.units[i]), func(u *unit) bool { return u.observed == 0 })
		if len(units) == 0 {
			return
		}
		lower, upper := sites[i].Dist.Bounds(sites[i].Leaf.Size)
		program, err := compile.New(compile.Spec{Inputs: l.posterior.Leaves(), Varying: []*graph.Node{sites[i].Leaf},
			Outputs: []*graph.Node{l.densities, lower, upper}})
		if failures[i] = err; err != nil {
			return
		}
		probes := min(mostEach, max(leastEach, max(probesInAll, cheapWork/(program.Cost()+1))/len(sites)))
		p := exclusionProbe{machine: program.Machine(), input: i, draws: l.draws, floors: floors, r: env.Key.Named("exclusions").Split(i).Stream()}
		found[i] = p.run(env, l.independentSets(units), probes)
	})
	if err := cmp.Or(failures...); err != nil {
		return nil, err
	}
	return slices.Concat(found...), env.Context.Err()
}

// someDraws has the values of each leaf in a few equally weighted draws.
func someDraws(f *fit.Fit, env problem.Env, leaves []*graph.Node) ([][][]float64, error) {
	const most, fewest, storage = 256, 16, 4_000_000
	outputs, size := make([]*graph.Node, len(leaves)), 1
	for i, leaf := range leaves {
		outputs[i], size = f.Resolve(leaf), size+leaf.Size
	}
	program, err := compile.New(compile.Spec{Inputs: []*graph.Node{f.Space.Point}, Outputs: outputs})
	if err != nil {
		return nil, err
	}
	weights := f.Weights
	if weights == nil {
		weights = slices.Repeat([]float64{1}, f.Sample.Count)
	}
	var draws [][][]float64
	m, dim := program.Machine(), f.Sample.Dim
	for n, at := range stats.Resample(0.5, weights, min(most, max(fewest, storage/size))) {
		m.Seed(env.Key.Named("some draws").Split(n))
		m.RunAt(f.Sample.Points[at*dim:][:dim])
		draw := make([][]float64, len(leaves))
		for i := range draw {
			draw[i] = slices.Clone(m.Output(i))
		}
		draws = append(draws, draw)
	}
	return draws, nil
}

// exclusionProbe varies one unknown. Its machine gives the densities, and the bounds of that unknown.
type exclusionProbe struct {
	machine *compile.Machine
	input   int
	draws   [][][]float64
	floors  []float64 // the log likelihood of each observation, below which its weight would swamp the others
	r       *rng.Stream
}

// run takes the sets of units in turn.
func (p exclusionProbe) run(env problem.Env, sets [][]*unit, probes int) []exclusion {
	const leastEachDraw = 4
	type pair struct {
		observation int32
		unit        *unit
	}
	var found []exclusion
	places := map[pair]int{}
	m, eachDraw, rounds := p.machine, max(leastEachDraw, probes/len(p.draws)), math.Max(1, float64(probes)/float64(len(sets)))
	var draw [][]float64
	var before, lower, upper []float64
	for n := 0; n < probes && env.Context.Err() == nil; n++ {
		if n%eachDraw == 0 {
			draw = p.anyDraw()
			m.RunAt(draw...)
			before, lower, upper = append(before[:0], m.Output(0)...), append(lower[:0], m.Output(1)...), append(upper[:0], m.Output(2)...)
		}
		set, x := sets[n%len(sets)], m.Input(p.input)
		copy(x, draw[p.input])
		for _, u := range set {
			p.move(u, x, lower, upper)
		}
		m.Rerun()
		for _, u := range set {
			e := p.judge(u, before, m.Output(0))
			if !(e.mass > 0) {
				continue
			}
			at, ok := places[pair{e.observation, u}]
			if !ok {
				at, found = len(found), append(found, exclusion{observation: e.observation, unit: u})
				places[pair{e.observation, u}] = at
			}
			found[at].mass, found[at].abrupt = found[at].mass+e.mass/rounds, found[at].abrupt || e.abrupt
		}
	}
	return slices.DeleteFunc(found, func(e exclusion) bool { return e.mass < leastExcludedMass })
}

func (p exclusionProbe) anyDraw() [][]float64 { return p.draws[p.r.Uint64N(uint64(len(p.draws)))] }

// move is symmetric. A multiple of the difference of two draws has the right scale, and keeps the constraints of a
// joint draw. A discrete value needs steps of its own, since the data may have fixed it.
func (p exclusionProbe) move(u *unit, x, lower, upper []float64) {
	width := u.site.Dist.Event.Size()
	at, discrete := int(u.draw)*width, u.site.Dist.Family.Discrete
	if discrete && width == 1 {
		low, high := math.Ceil(graph.At(lower, at)), graph.At(upper, at)
		if high-low < mostSummedStates && p.r.Uniform() < 0.5 {
			x[at] = low + math.Floor((high-low+1)*p.r.Uniform())
		} else if to := x[at] + math.Copysign(math.Ceil(p.r.Exponential()), p.r.Uniform()-0.5); low <= to && to <= high {
			x[at] = to
		}
		return
	}
	const octaves = 3
	a, b, size := p.anyDraw()[p.input], p.anyDraw()[p.input], 1.0
	if !discrete {
		size = math.Exp2(octaves*(2*p.r.Uniform()-1)) / math.Sqrt(float64(width))
	}
	for j := at; j < at+width; j++ {
		x[j] += size * (a[j] - b[j])
	}
}

// judge gives no mass unless the observation that has lost most by a move is below its floor.
func (p exclusionProbe) judge(u *unit, before, after []float64) exclusion {
	worst, loss := int32(-1), 0.0
	for _, row := range u.rows[:u.observed] {
		if v := compile.Possible(after[row]); v < p.floors[row] && before[row]-v > loss {
			worst, loss = row, before[row]-v
		}
	}
	if worst < 0 {
		return exclusion{}
	}
	change := 0.0
	for _, row := range u.rows {
		if row != worst {
			change += compile.Possible(after[row]) - before[row]
		}
	}
	e := exclusion{observation: worst, mass: math.Exp(change), abrupt: math.IsInf(loss, 1)}
	if !e.abrupt && !u.site.Dist.Family.Discrete {
		e.mass /= smoothAllowance
	}
	return e
}

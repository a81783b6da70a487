package plan

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/num/optim"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// findStrayModes looks, in a cheap model, for modes that lie too far out in the prior for its draws to lead there.
func (s *surface) findStrayModes(env Env) {
	const mostCost = 1e4
	at := slices.IndexFunc(s.modes, func(m samplers.Mode) bool { return m.Covariance != nil })
	if at < 0 || s.target.Dim > mostRetriedDim || s.program.Cost() > mostCost {
		return
	}
	wider := s.target
	density := s.target.New()
	wider.Starts = slices.Concat(rises(density, s.modes[at]), s.whereTheDataLead(env, s.modes[at]), s.whereThePriorLeads(env, density, s.modes[at]))
	if wider.Starts == nil {
		return
	}
	wider.Starts = slices.Insert(wider.Starts, 0, s.modes[at].Point)
	for i, mode := range s.modes {
		if i != at {
			wider.Starts = append(wider.Starts, mode.Point)
		}
	}
	if modes := samplers.FindModes(env.run("strays"), wider); env.Context.Err() == nil && countPeaks(modes) > countPeaks(s.modes) {
		s.modes = modes
	}
}

func countPeaks(modes []samplers.Mode) (count int) {
	for _, mode := range modes {
		if mode.Covariance != nil {
			count++
		}
	}
	return count
}

// rises walks far out from the mode along each coordinate, and gives the top of the first rise on each side.
func rises(density samplers.Density, mode samplers.Mode) (tops [][]float64) {
	const nearest, growth, farthest, rounding = 3, 1.5, 1e5, 1e-6
	dim, x := len(mode.Point), slices.Clone(mode.Point)
	for j, centre := range mode.Point {
		sd := math.Sqrt(mode.Covariance[j*dim+j])
		for _, step := range []float64{-sd, sd} {
			var top []float64
			for z, last := float64(nearest), mode.LogDensity; z < farthest; z *= growth {
				x[j] = centre + z*step
				height := density.LogDensity(x)
				if height > last+rounding*math.Abs(last) {
					top = append(top[:0], x...)
				} else if top != nil || notFinite(height) {
					break
				}
				last = height
			}
			if top != nil {
				tops = append(tops, top)
			}
		}
		x[j] = centre
	}
	return tops
}

// whereTheDataLead climbs from the mode with the prior all but switched off. Data at odds with the prior can have
// a mode of their own there. It gives no point if the climb stays near the mode.
func (s *surface) whereTheDataLead(env Env, mode samplers.Mode) [][]float64 {
	const priorPower, iterations, nearby = 1e-3, 40, 4
	if len(s.posterior.Terms) == 0 {
		return nil
	}
	prior := graph.Mul(graph.Scalar(priorPower), graph.Sum(s.posterior.LogPrior(), s.space.LogJacobian))
	program, err := compile.New(compile.Spec{Inputs: []*graph.Node{s.space.Point}, Outputs: s.space.At(graph.Add(s.posterior.LogLikelihood(), prior))})
	if err != nil {
		return nil
	}
	end := optim.Maximize(env.Context, program.Density().Gradient, mode.Point, optim.Options{MaxIterations: iterations}).Point
	for j, x := range end {
		if math.Abs(x-mode.Point[j]) > nearby*math.Sqrt(mode.Covariance[j*len(end)+j]) {
			return [][]float64{end}
		}
	}
	return nil
}

// whereThePriorLeads puts back in its prior each coordinate that the data have drawn far from it, and looks for
// a rise in the others. The conflict may have a second mode, in which some other prior gives way instead.
func (s *surface) whereThePriorLeads(env Env, density samplers.Density, mode samplers.Mode) (starts [][]float64) {
	draws := s.fromPrior(env)
	if len(draws) < priorDrawCount/2 {
		return nil
	}
	values, last := make([]float64, len(draws)), len(draws)-1
	for j, x := range mode.Point {
		for i, draw := range draws {
			values[i] = draw[j]
		}
		slices.Sort(values)
		if spread := values[last*5/6] - values[last/6]; x < values[0]-spread || x > values[last]+spread {
			restored := mode
			restored.Point = slices.Clone(mode.Point)
			restored.Point[j] = values[last/2]
			if restored.LogDensity = density.LogDensity(restored.Point); !notFinite(restored.LogDensity) {
				starts = append(starts, slices.DeleteFunc(rises(density, restored), func(top []float64) bool { return top[j] != restored.Point[j] })...)
			}
		}
	}
	return starts
}

package posterior

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/num/optim"
	"github.com/mcl-lang/mcl/internal/num/vec"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// findDistantModes looks, in a cheap model, for modes that lie too far out in the prior for its draws to lead there.
func (s *Density) findDistantModes(env problem.Env) {
	at := slices.IndexFunc(s.Modes, func(m samplers.Mode) bool { return m.Covariance != nil })
	if at < 0 || s.Target.Dim > SmallDim || s.Program.Cost() > mostCheapCost {
		return
	}
	wider := s.Target
	density := s.Target.New()
	wider.Starts = slices.Concat(axisMaxima(density, s.Modes[at]), s.likelihoodStarts(env, s.Modes[at]), s.priorConflictStarts(env, density, s.Modes[at]))
	if wider.Starts == nil {
		return
	}
	wider.Starts = slices.Concat([][]float64{s.Modes[at].Point}, wider.Starts, pointsOf(s.Modes[:at]), pointsOf(s.Modes[at+1:]))
	if modes := samplers.FindModes(env.Run("strays"), wider); env.Context.Err() == nil && countPeaks(modes) > countPeaks(s.Modes) {
		s.Modes = modes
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

// axisMaxima walks far out from the mode along each coordinate, and gives the first local maximum on each side.
func axisMaxima(density samplers.Density, mode samplers.Mode) (tops [][]float64) {
	const nearest, growth, farthest, rounding = 3, 1.5, 1e5, 1e-6
	dim, x := len(mode.Point), slices.Clone(mode.Point)
	for j, centre := range mode.Point {
		sd := math.Sqrt(mode.Covariance[j*dim+j])
		for _, step := range []float64{-sd, sd} {
			var top []float64
			for z, last := float64(nearest), mode.LogDensity; z < farthest; z *= growth {
				x[j] = centre + z*step
				logDensity := density.LogDensity(x)
				if logDensity > last+rounding*math.Abs(last) {
					top = append(top[:0], x...)
				} else if top != nil || !vec.Finite(logDensity) {
					break
				}
				last = logDensity
			}
			if top != nil {
				tops = append(tops, top)
			}
		}
		x[j] = centre
	}
	return tops
}

// likelihoodStarts climbs from the mode with the prior all but switched off. Data at odds with the prior can have
// a mode of their own there. It gives no point if the climb stays near the mode.
func (s *Density) likelihoodStarts(env problem.Env, mode samplers.Mode) [][]float64 {
	const priorPower, iterations, nearby = 1e-3, 40, 4
	if len(s.Posterior.Terms) == 0 {
		return nil
	}
	prior := graph.Mul(graph.Scalar(priorPower), graph.Sum(s.Posterior.LogPrior(), s.Space.LogJacobian))
	program, err := compile.New(compile.Spec{Inputs: []*graph.Node{s.Space.Point}, Outputs: s.Space.At(graph.Add(s.Posterior.LogLikelihood(), prior))})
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

// priorConflictStarts takes each coordinate that the data have pulled far from its prior back to the prior median,
// and looks for a maximum along the others. A second mode may violate some other prior instead.
func (s *Density) priorConflictStarts(env problem.Env, density samplers.Density, mode samplers.Mode) (starts [][]float64) {
	draws := s.FromPrior(env)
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
			if restored.LogDensity = density.LogDensity(restored.Point); vec.Finite(restored.LogDensity) {
				starts = append(starts, slices.DeleteFunc(axisMaxima(density, restored), func(top []float64) bool { return top[j] != restored.Point[j] })...)
			}
		}
	}
	return starts
}

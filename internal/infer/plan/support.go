package plan

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/num/vec"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// checkSupport looks for values that the target allows and the proposal never gives. No weight can show
// them, so it probes the target's own support. A gap where the target is vanishingly thin does no harm.
func (t *trialSource) checkSupport(env problem.Env, pilot samplers.Sample) error {
	const mostProbes, fewestProbes, budget, mostGaps = 1024, 64, 5e6, 64
	best := slices.Index(pilot.LogWeights, vec.Max(pilot.LogWeights))
	program, err := compile.New(compile.Spec{Inputs: []*graph.Node{t.space.Point}, Outputs: []*graph.Node{t.logTarget, t.logProposal}})
	if err != nil {
		return err
	}
	guesses, err := problem.NewGuesser(t.posterior, t.space.Inverse)
	if err != nil {
		return err
	}
	p := &prober{machine: program.Machine(), inside: pilot.Points[best*pilot.Dim:][:pilot.Dim]}
	p.elements, _ = elementsOf(t.posterior)
	matters := p.typical(pilot) - vanishingLogDensity
	for i, gaps := 0, 0; i < min(mostProbes, max(fewestProbes, budget/(program.Cost()+1))) && gaps < mostGaps && env.Context.Err() == nil; i++ {
		probe := guesses.Guess(env.Key.Named("support"), i)
		if f, covered := p.at(probe); covered || math.IsInf(f, -1) || !p.isOpenGap(probe) {
			continue
		}
		gaps++
		if point, f := p.densestInGap(probe); f > matters {
			at := p.uncoveredElement(point)
			return problem.Refuse("the proposal does not cover the target: it never gives %s = %.4g, which the model allows", p.elements[at].name, point[at]).
				Hintf("the support of a proposal must hold all of the target's, so use a wider one")
		}
	}
	return env.Context.Err()
}

type prober struct {
	machine  *compile.Machine
	elements []element
	inside   []float64 // a draw of the proposal
}

// at gives the target's log density, and whether the proposal can give the point.
func (p *prober) at(point []float64) (logTarget float64, covered bool) {
	p.machine.RunAt(point)
	return compile.Possible(p.machine.Output(0)[0]), p.machine.Output(1)[0] > math.Inf(-1)
}

// typical is the target's log density at a typical one of its own draws.
func (p *prober) typical(pilot samplers.Sample) float64 {
	const count = 9
	var values []float64
	for _, i := range stats.Resample(0.5, stats.Weights(pilot.LogWeights), count) {
		f, _ := p.at(pilot.Points[i*pilot.Dim:][:pilot.Dim])
		values = append(values, f)
	}
	if len(values) < count {
		return math.Inf(-1)
	}
	slices.Sort(values)
	return values[count/2]
}

// between is that share of the way from a point to the proposal's draw.
func (p *prober) between(point []float64, share float64) []float64 {
	mixed := make([]float64, len(point))
	for i, x := range point {
		if mixed[i] = x + share*(p.inside[i]-x); p.elements[i].site.Dist.Family.Discrete {
			mixed[i] = math.Round(mixed[i])
		}
	}
	return mixed
}

// isOpenGap rules out a lone point, such as an end of the support, which has no mass.
func (p *prober) isOpenGap(point []float64) bool {
	_, covered := p.at(p.between(point, 1e-9))
	return !covered
}

// densestInGap bisects from a point that the proposal misses toward the edge of its support.
func (p *prober) densestInGap(point []float64) (densest []float64, logTarget float64) {
	densest = point
	logTarget, _ = p.at(point)
	for low, high := 0.0, 1.0; high-low > 1e-9; {
		middle := p.between(point, (low+high)/2)
		f, covered := p.at(middle)
		if covered {
			high = (low + high) / 2
			continue
		}
		// A point that is about as dense, and further from the edge, reads better in a message.
		if low = (low + high) / 2; f > logTarget+1 {
			densest, logTarget = middle, f
		}
	}
	return densest, logTarget
}

// uncoveredElement is an element that takes the proposal's draw out of its support.
func (p *prober) uncoveredElement(point []float64) int {
	mixed := slices.Clone(p.inside)
	for i, x := range point {
		mixed[i] = x
		if _, covered := p.at(mixed); !covered {
			return i
		}
	}
	return 0
}

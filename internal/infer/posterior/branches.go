package posterior

import (
	"context"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/optim"
	"github.com/mcl-lang/mcl/internal/num/vec"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// branch is a log density with one alternative of a fork taken, and its events relaxed.
type branch struct {
	density compile.Density
	// relaxed says that it depends on the width of the relaxation.
	relaxed bool
}

// searchBranches climbs each alternative that the model states, by itself, and then the whole density from there.
// The slope of the whole follows only the branch that prevails, so no search finds a sharp one from afar, or crosses
// from one piece of an event to another. A new mode is an origin in its turn, for those that need several forks.
func (s *Density) searchBranches(env problem.Env) {
	climbs := min(mostClimbs, max(fewestClimbs, searchBudget/evaluationsEach/(s.Program.Cost()+evaluationOverhead)))
	relax, logDensity := relaxation{graph.NewLeaf(1), map[claim]*graph.Node{}}, s.logDensity
	var ends [][]float64
	if s.hasEvents {
		// One comparison can have several pieces too, as abs(x) > 3 has.
		logDensity = relax.events(logDensity)
		if whole, ok := s.compileBranch(logDensity, relax.width); ok && whole.relaxed {
			draws := s.FromPrior(env)
			for _, draw := range draws[:min(eventStarts, climbs, len(draws))] {
				ends = append(ends, whole.climb(env.Context, draw))
			}
		}
	}
	branches := s.branchesOf(logDensity, relax, climbs)
	var tried []samplers.Mode
	for found := branches != nil || ends != nil; found && env.Context.Err() == nil; ends = nil {
		for _, origin := range s.MainModes() {
			if slices.ContainsFunc(tried, func(m samplers.Mode) bool { return isNear(origin.Point, m) }) {
				continue
			}
			tried = append(tried, origin)
			for _, b := range branches {
				if prevails := math.Abs(b.at(origin.Point, sharp)-origin.LogDensity) < math.Ln2; !prevails && climbs > 0 {
					ends, climbs = append(ends, b.climb(env.Context, origin.Point)), climbs-1
				}
			}
		}
		found = s.searchFrom(env, ends)
	}
}

// MainModes are the highest point, and the modes that hold mass.
func (s *Density) MainModes() []samplers.Mode {
	origins := []samplers.Mode{s.Modes[0]}
	for _, mode := range s.Modes[1:] {
		if mode.LogMass-s.Modes[0].LogMass > math.Log(negligibleMass) {
			origins = append(origins, mode)
		}
	}
	return origins
}

// isNear reports whether every coordinate is within a small part of an sd of the mode's.
func isNear(x []float64, mode samplers.Mode) bool {
	const part = 0.3
	for j, centre := range mode.Point {
		if x[j] != centre && (mode.Covariance == nil || math.Abs(x[j]-centre) > part*math.Sqrt(mode.Covariance[j*(len(x)+1)])) {
			return false
		}
	}
	return true
}

// searchFrom adds the modes that some points lead to, and reports whether there were any.
func (s *Density) searchFrom(env problem.Env, points [][]float64) bool {
	density := s.Target.New()
	points = slices.DeleteFunc(points, func(x []float64) bool {
		return !vec.Finite(density.LogDensity(x)) || slices.ContainsFunc(s.Modes, func(m samplers.Mode) bool { return isNear(x, m) })
	})
	if len(points) == 0 {
		return false
	}
	modes := s.searchWith(env.Run("branches"), points)
	rose := modes[0].Covariance != nil && modes[0].LogDensity > s.Modes[0].LogDensity+sameLogDensity
	if env.Context.Err() != nil || countPeaks(modes) <= countPeaks(s.Modes) && !rose {
		return false
	}
	s.Modes, s.branched = modes, true
	return true
}

// HasSharpBranch reports whether, after a branch has led to a mode, those that hold mass differ greatly in volume.
func (s *Density) HasSharpBranch() bool {
	least, most := math.Inf(1), math.Inf(-1)
	for _, mode := range s.MainModes() {
		if logVolume := mode.LogMass - mode.LogDensity; vec.Finite(logVolume) {
			least, most = min(least, logVolume), max(most, logVolume)
		}
	}
	return s.branched && most-least > math.Log(sharpVolumeRatio)
}

// ConditionalPeak serves a cheap model with an `if` on discrete unknowns that are not summed out. It holds them at
// some draws from the prior, climbs in the others, and gives the values of the unknowns at the highest end, or nil.
func (s *Forms) ConditionalPeak(p *model.Posterior) []float64 {
	const iterations = 60
	space, integers := model.UnconstrainContinuous(p.Unknowns)
	reals := space.Point.Size - integers
	if integers == 0 || reals == 0 || reals > SmallDim {
		return nil
	}
	labels := slices.DeleteFunc(slices.Clone(p.Unknowns), func(site *model.Site) bool { return !site.Dist.Family.Discrete })
	onLabels := graph.DependenceOn(model.LeavesOf(labels)...)
	logDensity := graph.Sum(p.LogDensity(), space.LogJacobian)
	if !slices.ContainsFunc(ForksOf(logDensity), func(f Fork) bool { return f.condition != nil && onLabels.Has(f.condition) }) {
		return nil
	}
	program, err := compile.New(compile.Spec{Inputs: []*graph.Node{space.Point}, Outputs: space.At(logDensity)})
	g, failure := problem.NewGuesser(p, space.Inverse)
	if err != nil || failure != nil || program.Cost() > mostCheapCost {
		return nil
	}
	var peak []float64
	density, slopes, highest := program.Density(), make([]float64, space.Point.Size), math.Inf(-1)
	for _, point := range g.PriorDraws(s.Env.Key.Named("conditional"), conditionalStarts) {
		top := optim.Maximize(s.Env.Context, func(x, grad []float64) float64 {
			copy(point, x)
			value := density.Gradient(point, slopes)
			copy(grad, slopes)
			return value
		}, point[:reals], optim.Options{MaxIterations: iterations})
		if copy(point, top.Point); top.Status == optim.Converged && top.Value > highest {
			peak, highest = point, top.Value
		}
	}
	if peak == nil {
		return nil
	}
	values, _ := compile.Eval(space.At(graph.Concat(p.Leaves()...))[0], map[*graph.Node][]float64{space.Point: peak})
	return values
}

// branchesOf compiles the branches of as many forks as fit within the most.
func (s *Density) branchesOf(logDensity *graph.Node, relax relaxation, most int) (branches []branch) {
	for _, f := range ForksOf(logDensity) {
		if most -= f.branches; most < 0 {
			break
		}
		for k := range f.branches {
			taken := graph.Substitute(map[*graph.Node]*graph.Node{f.node: f.branch(k)}).Node(logDensity)
			if f.condition != nil {
				taken = graph.Add(taken, relax.of(f.condition, k == 0))
			}
			if b, ok := s.compileBranch(taken, relax.width); ok {
				branches = append(branches, b)
			}
		}
	}
	return branches
}

func (s *Density) compileBranch(logDensity, width *graph.Node) (branch, bool) {
	program, err := compile.New(compile.Spec{Inputs: []*graph.Node{s.Space.Point, width}, Outputs: s.Space.At(logDensity)})
	if err != nil {
		return branch{}, false
	}
	return branch{program.Density(), graph.DependenceOn(width).Has(logDensity)}, true
}

// sharp is a width at which a relaxed condition is as good as the condition.
const sharp = 1e-100

func (b branch) at(x []float64, width float64) float64 {
	b.setWidth(width)
	return b.density.LogDensity(x)
}

func (b branch) setWidth(width float64) {
	b.density.Input(1)[0] = width
	b.density.Prepare()
}

// climb narrows the relaxation until the top that it reaches meets every condition.
func (b branch) climb(ctx context.Context, x []float64) []float64 {
	const widest, narrowest, shrink, iterations = 0.1, 1e-9, 30, 60
	for width := widest; width > narrowest; width /= shrink {
		b.setWidth(width)
		top := optim.Maximize(ctx, b.density.Gradient, x, optim.Options{MaxIterations: iterations})
		if x = top.Point; !b.relaxed || top.Status == optim.BadStart || b.at(x, sharp) >= top.Value {
			break
		}
	}
	return x
}

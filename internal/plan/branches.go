package plan

import (
	"context"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/compile"
	"github.com/mcl-lang/mcl/internal/graph"
	"github.com/mcl-lang/mcl/internal/optim"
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
func (s *surface) searchBranches(env Env) {
	const budget, evaluationsEach, overhead, fewest, most, fromPrior = 2e7, 100, 200, 4, 256, 16
	climbs := min(most, max(fewest, budget/evaluationsEach/(s.program.Cost()+overhead)))
	relax, logDensity := relaxation{graph.NewLeaf(1), map[claim]*graph.Node{}}, s.logDensity
	var ends [][]float64
	if s.hasEvents {
		// One comparison can have several pieces too, as abs(x) > 3 has.
		logDensity = relax.events(logDensity)
		if whole, ok := s.compileBranch(logDensity, relax.width); ok && whole.relaxed {
			draws := s.fromPrior(env)
			for _, draw := range draws[:min(fromPrior, climbs, len(draws))] {
				ends = append(ends, whole.climb(env.Context, draw))
			}
		}
	}
	branches := s.branchesOf(logDensity, relax, climbs)
	var tried []samplers.Mode
	for found := branches != nil || ends != nil; found && env.Context.Err() == nil; ends = nil {
		for _, origin := range s.origins() {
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

// origins are the highest point, and the modes that hold mass.
func (s *surface) origins() []samplers.Mode {
	origins := []samplers.Mode{s.modes[0]}
	for _, mode := range s.modes[1:] {
		if mode.LogMass-s.modes[0].LogMass > math.Log(negligibleMass) {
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
func (s *surface) searchFrom(env Env, points [][]float64) bool {
	const higher = 1e-3
	wider, density := s.target, s.target.New()
	wider.Starts = nil
	for _, mode := range s.modes {
		wider.Starts = append(wider.Starts, mode.Point)
	}
	for _, x := range points {
		if !notFinite(density.LogDensity(x)) && !slices.ContainsFunc(s.modes, func(m samplers.Mode) bool { return isNear(x, m) }) {
			wider.Starts = append(wider.Starts, x)
		}
	}
	if len(wider.Starts) == len(s.modes) {
		return false
	}
	modes := samplers.FindModes(env.run("branches"), wider)
	rose := modes[0].Covariance != nil && modes[0].LogDensity > s.modes[0].LogDensity+higher
	if env.Context.Err() != nil || countPeaks(modes) <= countPeaks(s.modes) && !rose {
		return false
	}
	s.modes = modes
	return true
}

// branchesOf compiles the branches of as many forks as fit within the most.
func (s *surface) branchesOf(logDensity *graph.Node, relax relaxation, most int) (branches []branch) {
	for _, f := range forksOf(logDensity) {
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

func (s *surface) compileBranch(logDensity, width *graph.Node) (branch, bool) {
	program, err := compile.New(compile.Spec{Inputs: []*graph.Node{s.space.Point, width}, Outputs: s.space.At(logDensity)})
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

package posterior

import (
	"cmp"
	"slices"
	"sync/atomic"

	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/vec"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// oftenMultimodal holds for mixtures, however they are written, and for data with tails that let them be outliers.
func oftenMultimodal(p *model.Posterior) bool {
	return p.Discrete() != nil ||
		slices.ContainsFunc(p.Unknowns, func(site *model.Site) bool { return site.Dist.Family.Parts != nil }) ||
		slices.ContainsFunc(p.Terms, func(t model.Term) bool {
			family := t.Dist.Family
			return family != nil && (family.Parts != nil || cmp.Or(family.Base, family).InvitesModes)
		})
}

// findModes also gives the mean number of gradients in a search.
func findModes(run samplers.Run, target samplers.Target) ([]samplers.Mode, int) {
	var gradients atomic.Int64
	counted := target
	counted.New = func() samplers.Density { return countedDensity{target.New(), &gradients} }
	modes := samplers.FindModes(run, counted)
	return modes, int(gradients.Load()) / len(target.Starts)
}

type countedDensity struct {
	samplers.Density
	gradients *atomic.Int64
}

func (d countedDensity) Gradient(x, grad []float64) float64 {
	d.gradients.Add(1)
	return d.Density.Gradient(x, grad)
}

// Multistart searches for modes again from many more starts, if that is cheap.
func (s *Density) Multistart(env problem.Env) {
	const drawsEach = 4
	count := min(mostMultistarts, searchBudget/evaluationsEach/(s.Program.Cost()+evaluationOverhead))
	if s.multistarted || count < fewestMultistarts || s.Target.Dim > SmallDim {
		return
	}
	s.multistarted = true
	// Searches that slide down a funnel are many times longer, and nearly all end alike.
	const slack = 3
	count = max(fewestMultistarts, min(count, count*slack*evaluationsEach/max(s.searchLength, 1)))
	g, err := problem.NewGuesser(s.Posterior, s.Space.Inverse)
	if err != nil {
		return
	}
	draws, best, density := g.PriorDraws(env.Key.Named("survey"), drawsEach*count), s.Modes[0], s.Target.New()
	starts := slices.Concat(startsAround(best.Point, draws[:min(2*count, len(draws))]), coordinateMaxima(density, best.Point, draws))
	starts = slices.DeleteFunc(starts, func(x []float64) bool { return !vec.Finite(density.LogDensity(x)) })
	if modes := s.searchWith(env.Run("survey"), starts); env.Context.Err() == nil && (len(modes) > 1 || modes[0].LogDensity > best.LogDensity+sameLogDensity) {
		s.Modes = modes
	}
}

// startsAround makes a start of each pair of draws. A wide prior misses the narrow basins that lie near a mode, such
// as its mirror image with two labels exchanged, so most starts are moved to surround the mode, at all scales.
func startsAround(mode []float64, draws [][]float64) (starts [][]float64) {
	const scales, unmoved = 6, 2
	for i := range len(draws) / 2 {
		start := slices.Clone(draws[2*i])
		if scale := i % (scales + unmoved); scale < scales {
			for j, other := range draws[2*i+1] {
				start[j] = mode[j] + (start[j]-other)/float64(int(1)<<scale)
			}
		}
		starts = append(starts, start)
	}
	return starts
}

// coordinateMaxima moves one coordinate of the mode through the values of the draws, and gives the highest points that stand
// above their neighbours. At one evaluation each, it can afford the many tries that find a spike.
func coordinateMaxima(density samplers.Density, mode []float64, draws [][]float64) (starts [][]float64) {
	const mostEach = 4
	values, logDensities, x := make([]float64, len(draws)), make([]float64, len(draws)), slices.Clone(mode)
	for j := range mode {
		for i, draw := range draws {
			values[i] = draw[j]
		}
		slices.Sort(values)
		for i, v := range values {
			x[j] = v
			logDensities[i] = density.LogDensity(x)
		}
		var tops []int
		for i := 1; i+1 < len(values); i++ {
			if logDensities[i] > max(logDensities[i-1], logDensities[i+1]) {
				tops = append(tops, i)
			}
		}
		slices.SortStableFunc(tops, func(a, b int) int { return cmp.Compare(logDensities[b], logDensities[a]) })
		for _, i := range tops[:min(mostEach, len(tops))] {
			x[j] = values[i]
			starts = append(starts, slices.Clone(x))
		}
		x[j] = mode[j]
	}
	return starts
}

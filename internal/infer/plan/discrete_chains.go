package plan

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/gibbs"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/vec"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// discreteElement is one discrete number in the state of a sweep. Its bounds are infinite unless they are constants.
type discreteElement struct {
	site         *model.Site
	index, at    int // in the site, and in the state
	lower, upper float64
}

// discreteElements leaves out the latent values that augmentation adds.
func discreteElements(s *Search, p *model.Posterior) (elements []discreteElement) {
	at := 0
	for _, site := range p.Unknowns {
		if site.Dist.Family.Discrete && slices.Contains(s.Problem.Model.Variables, site.Variable) {
			lower, upper := site.Dist.Bounds(site.Leaf.Size)
			for i := range site.Leaf.Size {
				e := discreteElement{site, i, at + i, math.Inf(-1), math.Inf(1)}
				if lower.IsConst() && upper.IsConst() {
					e.lower, e.upper = graph.At(lower.Values, i), graph.At(upper.Values, i)
				}
				elements = append(elements, e)
			}
		}
		at += site.Leaf.Size
	}
	return elements
}

// withOpposedStarts puts first a state in which a short chain settles, and those in which others settle from far
// away: with each bounded discrete unknown moved half way round its range, at its least, and at its greatest. Chains from
// the prior can all fall on one side by chance, and then agree. A state of far lower density holds no mass, and is left out.
func withOpposedStarts(s *Search, sweep *gibbs.Sweep, elements []discreteElement, density samplers.Density, starts [][]float64) [][]float64 {
	bounded := slices.DeleteFunc(slices.Clone(elements), func(e discreteElement) bool { return !vec.Finite(e.upper - e.lower) })
	if len(bounded) < 2 {
		return starts
	}
	r := s.Env.Key.Named("opposed").Stream()
	burnIn := func(start []float64) (state []float64, lowest, highest float64) {
		chain, state := sweep.Kernel(start), slices.Clone(start)
		lowest, highest = math.Inf(1), math.Inf(-1)
		for i := 0; i < burnInSweeps && s.Env.Context.Err() == nil; i++ {
			if chain.Step(r, state); i >= burnInSweeps/2 {
				logDensity := density.LogDensity(state)
				lowest, highest = min(lowest, logDensity), max(highest, logDensity)
			}
		}
		return state, lowest, highest
	}
	settled, level, _ := burnIn(starts[0])
	if !vec.Finite(level) {
		return starts
	}
	opposed := [][]float64{settled}
	for _, move := range []func(e discreteElement) float64{
		func(e discreteElement) float64 {
			return e.lower + math.Mod(settled[e.at]-e.lower+math.Ceil((e.upper-e.lower)/2), e.upper-e.lower+1)
		},
		func(e discreteElement) float64 { return e.lower },
		func(e discreteElement) float64 { return e.upper },
	} {
		start := slices.Clone(settled)
		for _, e := range bounded {
			start[e.at] = move(e)
		}
		if !vec.Finite(density.LogDensity(start)) {
			continue
		}
		if state, lowest, highest := burnIn(start); highest > level-opposedMargin && vec.Finite(lowest) {
			opposed = append(opposed, state)
		}
	}
	return append(opposed, starts[min(1, len(starts)-1):]...)
}

// checkDiscreteChains compares the chains on discrete arrays, which have no rows in a fit: on each element, and on
// each total, which shows a small shift in many. Some elements seldom move, so only a plain disagreement counts.
func checkDiscreteChains(f *fit.Fit, elements []discreteElement) {
	const fewestDraws = 20
	sample := f.Sample
	length := sample.Count / max(sample.Chains, 1)
	if elements == nil || sample.Chains < 2 || length < fewestDraws || f.Warns(result.NotConverged) {
		return
	}
	var totalled []*model.Quantity
	totalOf := make([]int, len(elements))
	for j, e := range elements {
		if !slices.Contains(totalled, e.site.Variable) {
			totalled = append(totalled, e.site.Variable)
		}
		totalOf[j] = len(elements) + slices.Index(totalled, e.site.Variable)
	}
	rHats := plainRHats(sample.Chains, length, len(elements)+len(totalled), func(draw int, row []float64) {
		clear(row[len(elements):])
		for j, point := 0, sample.Points[draw*sample.Dim:]; j < len(elements); j++ {
			row[j] = point[elements[j].at]
			row[totalOf[j]] += row[j]
		}
	})
	worst := slices.Index(rHats, slices.Max(rHats))
	if worst < 0 || rHats[worst] < fit.RHatApart+fewestDraws/2/float64(length) { // Short chains differ more by chance.
		return
	}
	if f.WorstRHat.Value = rHats[worst]; worst < len(elements) {
		f.WorstRHat.Name = elements[worst].site.ElementName(elements[worst].index)
	} else {
		f.WorstRHat.Name = "sum(" + totalled[worst-len(elements)].Name + ")"
	}
	f.Warn(result.NotConverged, "the chains disagree about %s (R-hat %.3f); the discrete unknowns may have several modes, "+
		"which method = \"smc\" can weigh", f.WorstRHat.Name, f.WorstRHat.Value)
}

// plainRHats compares the variance between chains with that within them, for each column of whole numbers.
// It needs no sorting, so it costs little beside the sweeps.
func plainRHats(chains, length, width int, read func(draw int, row []float64)) []float64 {
	row, within := make([]float64, width), make([]float64, width)
	means, grand := make([][]float64, chains), make([]float64, width)
	for chain := range means {
		mean := make([]float64, width)
		for i := range length {
			read(chain*length+i, row)
			share := 1 / float64(i+1)
			for j, x := range row {
				step := x - mean[j]
				mean[j] += step * share
				within[j] += step * (x - mean[j])
			}
		}
		means[chain] = mean
		vec.Axpy(grand, 1/float64(chains), mean)
	}
	for j := range row {
		between := 0.0
		for _, mean := range means {
			between += (mean[j] - grand[j]) * (mean[j] - grand[j]) / float64(chains-1)
		}
		// One more draw that differs keeps the ratio finite for chains that never move.
		row[j] = math.Sqrt(1 + between*float64(chains*length)/(within[j]+1))
	}
	return row
}

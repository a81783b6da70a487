package plan

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/gibbs"
	"github.com/mcl-lang/mcl/internal/graph"
	"github.com/mcl-lang/mcl/internal/result"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// discreteElement is one discrete number in the state of a sweep. Its bounds are infinite unless they are constants.
type discreteElement struct {
	site         *graph.Site
	index, at    int // in the site, and in the state
	lower, upper float64
}

// discreteElements leaves out the latent values that augmentation adds.
func (s *search) discreteElements(p *graph.Posterior) (elements []discreteElement) {
	at := 0
	for _, site := range p.Unknowns {
		if site.Dist.Family.Discrete && slices.Contains(s.problem.model.Variables, site.Variable) {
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
// the prior can all fall on one side by chance, and then agree. A state of far lower density is no rival, and is left out.
func (s *search) withOpposedStarts(sweep *gibbs.Sweep, elements []discreteElement, density samplers.Density, starts [][]float64) [][]float64 {
	const sweeps, margin = 30, 10
	bounded := slices.DeleteFunc(slices.Clone(elements), func(e discreteElement) bool { return notFinite(e.upper - e.lower) })
	if len(bounded) < 2 {
		return starts
	}
	r := s.env.Key.Named("opposed").Stream()
	settle := func(start []float64) (state []float64, lowest, highest float64) {
		chain, state := sweep.Kernel(start), slices.Clone(start)
		lowest, highest = math.Inf(1), math.Inf(-1)
		for i := 0; i < sweeps && s.env.Context.Err() == nil; i++ {
			if chain.Step(r, state); i >= sweeps/2 {
				height := density.LogDensity(state)
				lowest, highest = min(lowest, height), max(highest, height)
			}
		}
		return state, lowest, highest
	}
	settled, level, _ := settle(starts[0])
	if notFinite(level) {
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
		if notFinite(density.LogDensity(start)) {
			continue
		}
		if state, lowest, highest := settle(start); highest > level-margin && !notFinite(lowest) {
			opposed = append(opposed, state)
		}
	}
	return append(opposed, starts[min(1, len(starts)-1):]...)
}

// checkDiscreteChains compares the chains on the elements of discrete arrays, which have no rows in a fit.
// They are many, and some seldom move, so only a plain disagreement counts.
func (f *Fit) checkDiscreteChains(elements []discreteElement) {
	const apart = 1.1 // an R-hat
	sample := f.sample
	length := sample.Count / max(sample.Chains, 1)
	if sample.Chains < 2 || length < 20 || f.warns(result.NotConverged) {
		return
	}
	within, between := make([]float64, len(elements)), make([]float64, len(elements))
	means, grand := make([]float64, sample.Chains*len(elements)), make([]float64, len(elements))
	each := func(visit func(mean *float64, j int, x float64)) {
		for i := range sample.Chains * length {
			own, point := means[i/length*len(elements):], sample.Points[i*sample.Dim:]
			for j := range elements {
				visit(&own[j], j, point[elements[j].at])
			}
		}
	}
	each(func(mean *float64, _ int, x float64) { *mean += x })
	for k := range means {
		means[k] /= float64(length)
		grand[k%len(elements)] += means[k] / float64(sample.Chains)
	}
	each(func(mean *float64, j int, x float64) { within[j] += (x - *mean) * (x - *mean) })
	for k, mean := range means {
		j := k % len(elements)
		between[j] += (mean - grand[j]) * (mean - grand[j]) / float64(sample.Chains-1)
	}
	worst := extreme{value: apart + 10/float64(length)}
	for j, e := range elements {
		// One more draw that differs keeps the ratio finite for chains that never move.
		if rHat := math.Sqrt(1 + between[j]*float64(sample.Count)/(within[j]+1)); rHat > worst.value {
			worst = extreme{rHat, e.site.ElementName(e.index)}
		}
	}
	if worst.name != "" {
		f.worstRHat = worst
		f.warn(result.NotConverged, "the chains disagree about %s (R-hat %.3f); the discrete unknowns may have several modes, "+
			"which method = \"smc\" can weigh", worst.name, worst.value)
	}
}

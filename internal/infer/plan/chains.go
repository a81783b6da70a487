package plan

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/num/vec"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// runNUTS tries again with shorter steps if some diverge.
func runNUTS(s *search) (*Fit, error) {
	surface, err := s.smooth()
	if err != nil {
		return nil, err
	}
	options := samplers.NUTSOptions{Chains: s.chains()}
	if surface.target.Dim <= mostLaplaceDim {
		if mode := surface.mode(s.env); mode.Covariance != nil && surface.rivals() == 0 {
			options.Mode = &mode
		}
	}
	if !s.forced && !s.patient {
		return s.nutsFromEachMode(surface)
	}
	sampled, sampler := surface, samplers.NewNUTS(s.env.run("nuts"), surface.target, options)
	if better := s.revisit(surface, sampler); better != nil {
		options.Mode = nil
		sampled, sampler = better, samplers.NewNUTS(s.env.run("nuts"), better.target, options)
	}
	var fit *Fit
	for attempt := range 2 {
		if attempt > 0 {
			options.TargetAccept = 0.95
			sampler = samplers.NewNUTS(s.env.run("nuts"), sampled.target, options)
		}
		fit = s.newFit("nuts", sampled.posterior, sampled.space)
		doomed := func() bool {
			return attempt == 0 && sampler.Divergences() > 0 || fit.worstRHat.value > 1.1 && s.swappedLabels() != nil
		}
		if err := s.sampleChains(fit, chainRun{sampler, workOfNUTS(sampler, sampled), doomed}); err != nil {
			return nil, err
		}
		fit.note("divergences", float64(sampler.Divergences()))
		fit.note("evaluations", float64(sampler.Evaluations()))
		if sampler.Divergences() == 0 {
			break
		}
		fit.warn(result.Divergences, "%d of %d transitions diverged, so part of the posterior may have been missed; "+
			"tighten the priors of scales, or try method = \"gibbs\"", sampler.Divergences(), fit.sample.Count)
		// Shorter steps do not bring together chains that are far apart.
		if fit.warns(result.Interrupted, result.Improper) || !s.forced && fit.worstRHat.value > adrift && s.spent > chooserBudget/4 {
			break
		}
	}
	if surface.rivals() > 0 && fit.collapsedOnto() == "" {
		fit.warnings = append(fit.warnings, surface.multimodalWarning())
	}
	if fit.explain("the density is smooth, so chains can follow its gradient"); !s.forced {
		fit.explain("the density is smooth, but no method of independent draws passed its checks")
	}
	return s.settle(fit)
}

// modesMayBeJoined holds for a few modes in so many dimensions that smc is dear. There they are often only
// bumps on one hill, as where a scale may be large or small.
func (s *search) modesMayBeJoined() bool {
	const mostCheapDim = 8
	return s.hasSeveralModes() && s.surface.target.Dim > mostCheapDim && s.surface.rivals() < s.chainsForModes() && s.swappedLabels() == nil
}

// chainsForModes doubles the default number of chains if that leaves a mode without one.
func (s *search) chainsForModes() int {
	if s.request.Chains == 0 && s.request.Draws == 0 && s.surface.rivals() >= defaultChains {
		return 2 * defaultChains
	}
	return s.chains()
}

// nutsFromEachMode starts a chain in every mode that holds mass. They agree only if they pass between the modes.
func (s *search) nutsFromEachMode(surface *surface) (*Fit, error) {
	const apart = 1.05 // an R-hat
	modes := slices.SortedStableFunc(slices.Values(surface.modes), func(a, b samplers.Mode) int { return cmp.Compare(b.LogMass, a.LogMass) })
	target, r := surface.target, s.env.Key.Named("each mode").Stream()
	target.Starts = nil
	for chain := range s.chainsForModes() {
		mode := modes[chain%(surface.rivals()+1)]
		start := slices.Clone(mode.Point)
		for j := range start { // Warm-up takes its first scales from the gradient, which is 0 at the top.
			start[j] += 0.1 * math.Sqrt(mode.Covariance[j*(target.Dim+1)]) * r.Normal()
		}
		target.Starts = append(target.Starts, start)
	}
	const acceptance = 0.9 // Modes differ in scale, and there is no second attempt.
	sampler := samplers.NewNUTS(s.env.run("nuts"), target, samplers.NUTSOptions{Chains: len(target.Starts), TargetAccept: acceptance})
	fit := s.newFit("nuts", surface.posterior, surface.space)
	doomed := func() bool { return sampler.Divergences() > 0 || fit.worstRHat.value > apart }
	if err := s.sampleChains(fit, chainRun{sampler, workOfNUTS(sampler, surface), doomed}); err != nil {
		return nil, err
	}
	fit.note("divergences", float64(sampler.Divergences()))
	fit.note("evaluations", float64(sampler.Evaluations()))
	fit.explain(fmt.Sprintf("the density has %d peaks, but chains that start on each of them mix", surface.rivals()+1))
	if !fit.warns(result.Interrupted) && (doomed() || fit.warns(result.NotConverged, result.LowESS) && !s.onlyShort(fit)) {
		return nil, decline("chains that start in its %d modes do not mix", surface.rivals()+1)
	}
	return fit, nil
}

// workOfNUTS supposes that further draws cost what those so far did.
func workOfNUTS(sampler *samplers.NUTS, surface *surface) func(draws int) float64 {
	const warmupDraws, overhead, eachCoordinate = 600, 300, 10
	step := float64(2*surface.program.Cost() + overhead + eachCoordinate*surface.target.Dim)
	return func(draws int) float64 {
		return step * float64(sampler.Evaluations()) * float64(warmupDraws+draws) / float64(warmupDraws+sampler.Sample().Count)
	}
}

// revisit takes the sampler's first draws. If they show that the group effects were standardised for the wrong
// part of the space, it returns a better surface, and otherwise nil.
func (s *search) revisit(current *surface, sampler *samplers.NUTS) *surface {
	const firstDraws = 100
	if current.form.Effects == nil || s.draws() < firstDraws || sampler.Extend(firstDraws) != nil {
		return nil
	}
	sample := sampler.Sample()
	mean := make([]float64, sample.Dim)
	for i := range sample.Count {
		vec.Axpy(mean, 1/float64(sample.Count), sample.Points[i*sample.Dim:][:sample.Dim])
	}
	form, point, misled := current.form.Revisit(current.space, mean)
	if !misled {
		return nil
	}
	better, err := s.surfaceOf(form)
	if err != nil || notFinite(better.target.New().LogDensity(point)) {
		return nil
	}
	better.target.Starts = append([][]float64{point}, better.target.Starts...)
	return better
}

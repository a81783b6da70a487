package plan

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/posterior"
	"github.com/mcl-lang/mcl/internal/num/vec"
	"github.com/mcl-lang/mcl/internal/pass"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// runNUTS tries again with shorter steps if some diverge.
func runNUTS(s *Search) (*fit.Fit, error) {
	smooth, err := s.Smooth()
	if err != nil {
		return nil, err
	}
	options := NUTSOptions(s, smooth)
	if !s.Forced && !s.FullBudget {
		return nutsFromEachMode(s, smooth)
	}
	sampled, sampler := smooth, samplers.NewNUTS(s.Env.Run("nuts"), smooth.Target, options)
	if better := restandardize(s, smooth, sampler); better != nil {
		options.Mode = nil
		sampled, sampler = better, samplers.NewNUTS(s.Env.Run("nuts"), better.Target, options)
	}
	var f *fit.Fit
	for attempt := range 2 {
		if attempt > 0 {
			options.TargetAccept = CautiousAccept
			sampler = samplers.NewNUTS(s.Env.Run("nuts"), sampled.Target, options)
		}
		f = s.NewFit("nuts", sampled.Posterior, sampled.Space)
		willBeDiscarded := func() bool {
			return attempt == 0 && sampler.Divergences() > 0 || f.WorstRHat.Value > fit.RHatApart && s.SwappedLabels() != nil
		}
		if err := s.sampleChains(f, chainRun{sampler, workOfNUTS(sampler, sampled), willBeDiscarded}); err != nil {
			return nil, err
		}
		f.Note("divergences", float64(sampler.Divergences()))
		f.Note("evaluations", float64(sampler.Evaluations()))
		if sampler.Divergences() == 0 {
			break
		}
		f.Warn(result.Divergences, "%d of %d transitions diverged, so part of the posterior may have been missed; "+
			"tighten the priors of scales, or try method = \"gibbs\"", sampler.Divergences(), f.Sample.Count)
		// Shorter steps do not bring together chains that are far apart.
		if f.Warns(result.Interrupted, result.Improper) || !s.Forced && f.WorstRHat.Value > fit.RHatHopeless && s.spent > chooserBudget/4 {
			break
		}
	}
	if smooth.OtherModes() > 0 && f.CollapsedOnto() == "" {
		f.Warnings = append(f.Warnings, smooth.MultimodalWarning())
	}
	if f.SetReason("the density is smooth, so chains can follow its gradient"); !s.Forced {
		f.SetReason("the density is smooth, but no method of independent draws passed its checks")
	}
	return s.acceptOrDecline(f)
}

// NUTSOptions start warm-up from the normal approximation, if the density has one mode.
func NUTSOptions(s *Search, smooth *posterior.Density) samplers.NUTSOptions {
	options := samplers.NUTSOptions{Chains: s.Chains()}
	if smooth.Target.Dim <= posterior.MostLaplaceDim {
		if mode := smooth.Mode(s.Env); mode.Covariance != nil && smooth.OtherModes() == 0 {
			options.Mode = &mode
		}
	}
	return options
}

// chainsMayJoinModes holds for a few modes in so many dimensions that smc is costly. There they are often only
// small peaks within one broad region, as where a scale may be large or small.
func chainsMayJoinModes(s *Search) bool {
	return s.HasSeveralModes() && s.Compiled.Target.Dim > mostCheapSMCDim && s.Compiled.OtherModes() < chainsForModes(s) && s.SwappedLabels() == nil
}

// chainsForModes doubles the default number of chains if that leaves a mode without one.
func chainsForModes(s *Search) int {
	if s.Request.Chains == 0 && s.Request.Draws == 0 && s.Compiled.OtherModes() >= fit.DefaultChains {
		return 2 * fit.DefaultChains
	}
	return s.Chains()
}

// nutsFromEachMode starts a chain in every mode that holds mass. They agree only if they pass between the modes.
func nutsFromEachMode(s *Search, smooth *posterior.Density) (*fit.Fit, error) {
	modes := slices.SortedStableFunc(slices.Values(smooth.Modes), func(a, b samplers.Mode) int { return cmp.Compare(b.LogMass, a.LogMass) })
	target, r := smooth.Target, s.Env.Key.Named("each mode").Stream()
	target.Starts = nil
	for chain := range chainsForModes(s) {
		mode := modes[chain%(smooth.OtherModes()+1)]
		start := slices.Clone(mode.Point)
		for j := range start { // Warm-up takes its first scales from the gradient, which is 0 at the top.
			start[j] += 0.1 * math.Sqrt(mode.Covariance[j*(target.Dim+1)]) * r.Normal()
		}
		target.Starts = append(target.Starts, start)
	}
	sampler := samplers.NewNUTS(s.Env.Run("nuts"), target, samplers.NUTSOptions{Chains: len(target.Starts), TargetAccept: acceptAcrossModes})
	f := s.NewFit("nuts", smooth.Posterior, smooth.Space)
	willBeDiscarded := func() bool { return sampler.Divergences() > 0 || f.WorstRHat.Value > mostRHatAcrossModes }
	if err := s.sampleChains(f, chainRun{sampler, workOfNUTS(sampler, smooth), willBeDiscarded}); err != nil {
		return nil, err
	}
	f.Note("divergences", float64(sampler.Divergences()))
	f.Note("evaluations", float64(sampler.Evaluations()))
	f.SetReason(fmt.Sprintf("the density has %d peaks, but chains that start on each of them mix", smooth.OtherModes()+1))
	if !f.Warns(result.Interrupted) && (willBeDiscarded() || f.Warns(result.NotConverged, result.LowESS) && !s.onlyShort(f)) {
		return nil, Decline("chains that start in its %d modes do not mix", smooth.OtherModes()+1)
	}
	return f, nil
}

// workOfNUTS supposes that further draws cost what those so far did.
func workOfNUTS(sampler *samplers.NUTS, smooth *posterior.Density) func(draws int) float64 {
	const warmupDraws, overhead, eachCoordinate = 600, 300, 10
	step := float64(2*smooth.Program.Cost() + overhead + eachCoordinate*smooth.Target.Dim)
	return func(draws int) float64 {
		return step * float64(sampler.Evaluations()) * float64(warmupDraws+draws) / float64(warmupDraws+sampler.Sample().Count)
	}
}

// restandardize takes the sampler's first draws. If they show that the group effects were standardised for the wrong
// part of the space, it returns a better density, and otherwise nil.
func restandardize(s *Search, current *posterior.Density, sampler *samplers.NUTS) *posterior.Density {
	if current.Form.Effects == nil || s.Draws() < restandardizeDraws || sampler.Extend(restandardizeDraws) != nil {
		return nil
	}
	sample := sampler.Sample()
	mean := make([]float64, sample.Dim)
	for i := range sample.Count {
		vec.Axpy(mean, 1/float64(sample.Count), sample.Points[i*sample.Dim:][:sample.Dim])
	}
	again := pass.Restandardise.Run(s.Env.Context, current.Form.Source, pass.Options{Form: current.Form, Typical: mean})
	point := again.Typical
	if point == nil {
		return nil
	}
	better, err := s.DensityOf(again.Form)
	if err != nil || !vec.Finite(better.Target.New().LogDensity(point)) {
		return nil
	}
	better.Target.Starts = append([][]float64{point}, better.Target.Starts...)
	return better
}

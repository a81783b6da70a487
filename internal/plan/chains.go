package plan

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/gibbs"
	"github.com/mcl-lang/mcl/internal/graph"
	"github.com/mcl-lang/mcl/internal/result"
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
	var fit *Fit
	for _, options.TargetAccept = range []float64{0, 0.95} {
		sampler := samplers.NewNUTS(s.env.run("nuts"), surface.target, options)
		fit = s.newFit("nuts", surface.posterior, surface.space)
		if err := s.sampleToTarget(fit, sampler); err != nil {
			return nil, err
		}
		fit.note("divergences", float64(sampler.Divergences()))
		fit.note("evaluations", float64(sampler.Evaluations()))
		if sampler.Divergences() == 0 {
			break
		}
		fit.warn(result.Divergences, "%d of %d transitions diverged, so part of the posterior may have been missed; "+
			"tighten the priors of scales, or try method = \"gibbs\"", sampler.Divergences(), fit.sample.Count)
		if fit.warns(result.Interrupted, result.Improper) {
			break
		}
	}
	if surface.rivals() > 0 {
		fit.warnings = append(fit.warnings, surface.multimodalWarning())
	}
	if fit.explain("the density is smooth, so chains can follow its gradient"); !s.forced {
		fit.explain("the density is smooth, but no method of independent draws passed its checks")
	}
	return s.settle(fit)
}

func runAugmentation(s *search) (*Fit, error) { return s.sweep("augmentation") }

func runGibbs(s *search) (*Fit, error) { return s.sweep("gibbs") }

// sweepStarts are states of finite density. If no guess is one, the sweep tries to mend some.
func (s *search) sweepStarts(p *graph.Posterior, space *graph.Space, sweep *gibbs.Sweep) ([][]float64, error) {
	const tries = 8
	surface, failure := s.problem.newSurface(s.env, p, space, p.LogDensity())
	if failure == nil {
		return surface.target.Starts, nil
	}
	g, err := newGuesser(p, space.Inverse)
	if err != nil || p.Discrete() == nil {
		return nil, failure
	}
	key, guesses := s.env.Key.Named("mend"), make([][]float64, tries)
	for i := range guesses {
		guesses[i] = slices.Clone(g.guess(key, i))
	}
	starts, err := sweep.Mend(s.env.Context, key.Stream(), guesses)
	if err == nil && starts == nil {
		return nil, failure
	}
	return starts, err
}

// sweep draws each unknown in turn given the others.
func (s *search) sweep(method string) (*Fit, error) {
	if !s.forced && len(s.collapsed().Unknowns) == 0 {
		return s.drawJointly("gibbs")
	}
	p := s.simplified()
	if method == "augmentation" {
		if augmented, latents := s.written.Augment(); latents != nil && s.draws()*augmented.Dim() <= mostStored {
			p = augmented.Simplify()
		}
	}
	space := graph.Flatten(p.Unknowns)
	sweep, err := gibbs.New(p, gibbs.Options{})
	if err != nil {
		return nil, err
	}
	starts, err := s.sweepStarts(p, space, sweep)
	if err != nil {
		return nil, err
	}
	sampler := samplers.NewChains(s.env.run("gibbs"), space.Point.Size, s.chains(), func(chain int) samplers.Kernel {
		return sweep.Kernel(starts[chain%len(starts)])
	})
	fit := s.newFit(method, p, space)
	if err := s.sampleToTarget(fit, sampler); err != nil {
		return nil, err
	}
	if !s.forced && smoothObstacle(s) == nil {
		if smooth, err := s.smooth(); err == nil && smooth.rivals() > 0 {
			fit.warnings = append(fit.warnings, smooth.multimodalWarning())
		}
	}
	reason := "each unknown is drawn in turn given the others, with " + sweep.Describe()
	if !s.forced && s.summed().obstacle != nil {
		reason = s.summed().obstacle.Reason + ", so " + reason
	}
	fit.explain(reason)
	return s.settle(fit)
}

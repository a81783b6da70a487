package plan

import (
	"fmt"
	"slices"

	"github.com/mcl-lang/mcl/internal/gibbs"
	"github.com/mcl-lang/mcl/internal/graph"
)

// Latent variables are added only if their draws come to at most this many numbers.
const mostAugmented = 400_000_000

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
		if augmented, latents := s.written.Augment(); latents != nil && s.draws()*augmented.Dim() <= mostAugmented {
			p = augmented.Simplify()
		}
	}
	space := graph.Flatten(p.Unknowns)
	imputations := max(s.request.Imputations, 1)
	if err := s.env.checkKept(imputations*s.chains(), p.Dim()); err != nil {
		return nil, err
	}
	sweep, err := gibbs.New(p, gibbs.Options{})
	if err != nil {
		return nil, err
	}
	starts, err := s.sweepStarts(p, space, sweep)
	if err != nil {
		return nil, err
	}
	sampler := sweep.Sampler(s.env.run("gibbs"), s.chains(), imputations, starts)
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
	if imputations > 1 {
		reason = fmt.Sprintf("each step draws from the mixture over %d imputations, and for each of them %s", imputations, reason)
	}
	if !s.forced && s.summed().obstacle != nil {
		reason = s.summed().obstacle.Reason + ", so " + reason
	}
	fit.explain(reason)
	return s.settle(fit)
}

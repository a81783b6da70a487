package plan

import (
	"fmt"
	"slices"

	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/infer/gibbs"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/pass/simplify"
)

// Latent variables are added only if their draws come to at most this many numbers.
const mostAugmented = 400_000_000

func runAugmentation(s *search) (*Fit, error) { return s.sweep("augmentation") }

func runGibbs(s *search) (*Fit, error) { return s.sweep("gibbs") }

// sweepStarts are states of finite density. If no guess is one, the sweep tries to mend some.
func (s *search) sweepStarts(p *model.Posterior, space *model.Space, sweep *gibbs.Sweep, opposed []discreteElement) ([][]float64, error) {
	const tries = 8
	surface, failure := s.problem.newSurface(s.env, p, space, p.LogDensity())
	if failure == nil {
		starts := s.withOpposedStarts(sweep, opposed, surface.target.New(), surface.target.Starts)
		if peak := s.conditionalPeak(p); peak != nil {
			starts = slices.Insert(starts, 1, peak)
		}
		return starts, nil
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

// sumIsDear reports whether one sum over the discrete unknowns costs as much as many sweeps through them.
func (s *search) sumIsDear() bool {
	const leastCost, sweeps = 1e5, 8
	if s.summed().sum == nil || s.smoothObstacle() != nil || s.chains() < 2 {
		return false
	}
	surface, err := s.smooth()
	if err != nil || surface.program.Cost() < leastCost {
		return false
	}
	sweep, err := gibbs.New(s.simplified(), gibbs.Options{})
	return err == nil && sweeps*sweep.Cost() < surface.program.Cost()
}

// startsAtExtremes puts two starts before the others, with every discrete unknown at its least and at its greatest.
// Indicators that never switch then show as chains that disagree. It returns nil if either is impossible.
func startsAtExtremes(p *model.Posterior, space *model.Space, starts [][]float64) [][]float64 {
	ends, at := [][]float64{slices.Clone(starts[0]), slices.Clone(starts[len(starts)-1])}, 0
	for _, site := range p.Unknowns {
		if lower, upper := site.Dist.Bounds(site.Leaf.Size); site.Dist.Family.Discrete && lower.IsConst() && upper.IsConst() {
			for i := range site.Leaf.Size {
				ends[0][at+i], ends[1][at+i] = graph.At(lower.Values, i), graph.At(upper.Values, i)
			}
		}
		at += site.Leaf.Size
	}
	for _, end := range ends {
		if density, err := compile.Eval(space.At(p.LogDensity())[0], map[*graph.Node][]float64{space.Point: end}); err != nil || notFinite(density[0]) {
			return nil
		}
	}
	return append(ends, starts...)
}

// sweep draws each unknown in turn given the others.
func (s *search) sweep(method string) (*Fit, error) {
	if !s.forced && len(s.collapsed().Unknowns) == 0 {
		return s.drawJointly("gibbs")
	}
	p, early := s.simplified(), !s.forced && !s.patient
	if method == "augmentation" && !early {
		if augmented, latents := s.written.Augment(); latents != nil && s.draws()*augmented.Dim() <= mostAugmented {
			p = simplify.Likelihood(augmented)
		}
	}
	space := model.Flatten(p.Unknowns)
	imputations := max(s.request.Imputations, 1)
	if err := s.env.checkKept(imputations*s.chains(), p.Dim()); err != nil {
		return nil, err
	}
	sweep, err := gibbs.New(p, gibbs.Options{})
	if err != nil {
		return nil, err
	}
	const warmupSweeps, slowdown = 400, 4 // a sweep's scalar work is dearer than its count suggests
	work := func(draws int) float64 {
		return slowdown * float64(sweep.Cost()) * float64(warmupSweeps*s.chains()+draws)
	}
	if !s.affords(work(s.draws())) {
		return nil, decline("its sweeps would cost far more than all that was tried before")
	}
	elements := s.discreteElements(p)
	opposed := elements
	if early { // Its chains start at the extremes in any case.
		opposed = nil
	}
	starts, err := s.sweepStarts(p, space, sweep, opposed)
	if err != nil {
		return nil, err
	}
	if early {
		if starts = startsAtExtremes(p, space, starts); starts == nil {
			return nil, decline("its chains could not start from both ends of the discrete unknowns")
		}
	}
	sampler := sweep.Sampler(s.env.run("gibbs"), s.chains(), imputations, starts)
	fit := s.newFit(method, p, space)
	if err := s.sampleChains(fit, chainRun{Sampler: sampler, work: work}); err != nil {
		return nil, err
	}
	fit.checkDiscreteChains(elements)
	if !s.forced && s.smoothObstacle() == nil {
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
	} else if early {
		reason = "the sum over " + model.List(s.summed().sum.Sites) + " is dear, so " + reason
	}
	fit.explain(reason)
	return s.settle(fit)
}

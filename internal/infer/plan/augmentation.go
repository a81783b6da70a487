package plan

import (
	"fmt"
	"slices"

	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/gibbs"
	"github.com/mcl-lang/mcl/internal/infer/posterior"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/vec"
	"github.com/mcl-lang/mcl/internal/pass"
)

func runAugmentation(s *Search) (*fit.Fit, error) { return runSweeps(s, "augmentation") }

func runGibbs(s *Search) (*fit.Fit, error) { return runSweeps(s, "gibbs") }

// sweepStarts finds states of finite density. If no guess is one, the sweep tries to repair some.
func sweepStarts(s *Search, p *model.Posterior, space *model.Space, sweep *gibbs.Sweep, opposed []discreteElement) ([][]float64, error) {
	const tries = 8
	compiled, failure := posterior.NewDensity(s.Problem, s.Env, p, space, p.LogDensity())
	if failure == nil {
		starts := withOpposedStarts(s, sweep, opposed, compiled.Target.New(), compiled.Target.Starts)
		if peak := s.ConditionalPeak(p); peak != nil {
			starts = slices.Insert(starts, 1, peak)
		}
		return starts, nil
	}
	g, err := problem.NewGuesser(p, space.Inverse)
	if err != nil || p.Discrete() == nil {
		return nil, failure
	}
	key, guesses := s.Env.Key.Named("mend"), make([][]float64, tries)
	for i := range guesses {
		guesses[i] = slices.Clone(g.Guess(key, i))
	}
	starts, err := sweep.Mend(s.Env.Context, key.Stream(), guesses)
	if err == nil && starts == nil {
		return nil, failure
	}
	return starts, err
}

// enumerationTooCostly reports whether one sum over the discrete unknowns costs as much as many sweeps through them.
func enumerationTooCostly(s *Search) bool {
	if s.Summed().Sum == nil || s.SmoothObstacle() != nil || s.Chains() < 2 {
		return false
	}
	compiled, err := s.Smooth()
	if err != nil || compiled.Program.Cost() < leastCostlySum {
		return false
	}
	sweep, err := gibbs.New(s.Simplified(), gibbs.Options{})
	return err == nil && sweepsPerSum*sweep.Cost() < compiled.Program.Cost()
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
		if density, err := compile.Eval(space.At(p.LogDensity())[0], map[*graph.Node][]float64{space.Point: end}); err != nil || !vec.Finite(density[0]) {
			return nil
		}
	}
	return append(ends, starts...)
}

// runSweeps draws each unknown in turn given the others.
func runSweeps(s *Search, method string) (*fit.Fit, error) {
	if !s.Forced && len(s.Collapsed().Unknowns) == 0 {
		return s.drawJointly("gibbs")
	}
	p, early := s.Simplified(), !s.Forced && !s.FullBudget
	if method == "augmentation" && !early {
		augmented := pass.Augment.Run(s.Env.Context, s.Written, pass.Options{})
		if augmented.Latents != nil && s.Draws()*augmented.Posterior.Dim() <= mostAugmented {
			p = pass.Simplify.Apply(s.Env.Context, augmented.Posterior)
		}
	}
	space := model.Flatten(p.Unknowns)
	imputations := max(s.Request.Imputations, 1)
	if err := s.Env.CheckKept(imputations*s.Chains(), p.Dim()); err != nil {
		return nil, err
	}
	sweep, err := gibbs.New(p, gibbs.Options{})
	if err != nil {
		return nil, err
	}
	const warmupSweeps, slowdown = 400, 4 // a sweep's scalar work costs more than its count suggests
	work := func(draws int) float64 {
		return slowdown * float64(sweep.Cost()) * float64(warmupSweeps*s.Chains()+draws)
	}
	if !s.affords(work(s.Draws())) {
		return nil, Decline("its sweeps would cost far more than all that was tried before")
	}
	elements := discreteElements(s, p)
	opposed := elements
	if early { // Its chains start at the extremes in any case.
		opposed = nil
	}
	starts, err := sweepStarts(s, p, space, sweep, opposed)
	if err != nil {
		return nil, err
	}
	if early {
		if starts = startsAtExtremes(p, space, starts); starts == nil {
			return nil, Decline("its chains could not start from both ends of the discrete unknowns")
		}
	}
	sampler := sweep.Sampler(s.Env.Run("gibbs"), s.Chains(), imputations, starts)
	f := s.NewFit(method, p, space)
	if err := s.sampleChains(f, chainRun{Sampler: sampler, work: work}); err != nil {
		return nil, err
	}
	checkDiscreteChains(f, elements)
	if !s.Forced && s.SmoothObstacle() == nil {
		if smooth, err := s.Smooth(); err == nil && smooth.OtherModes() > 0 {
			f.Warnings = append(f.Warnings, smooth.MultimodalWarning())
		}
	}
	reason := "each unknown is drawn in turn given the others, with " + sweep.Describe()
	if imputations > 1 {
		reason = fmt.Sprintf("each step draws from the mixture over %d imputations, and for each of them %s", imputations, reason)
	}
	if !s.Forced && s.Summed().Obstacle != nil {
		reason = s.Summed().Obstacle.Reason + ", so " + reason
	} else if early {
		reason = "the sum over " + model.List(s.Summed().Sum.Sites) + " is dear, so " + reason
	}
	f.SetReason(reason)
	return s.acceptOrDecline(f)
}

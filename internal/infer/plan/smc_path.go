package plan

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/infer/posterior"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/vec"
	"github.com/mcl-lang/mcl/internal/pass"
	"github.com/mcl-lang/mcl/internal/pass/hierarchy"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// temperFromPrior chooses the form of a hierarchy. Centred effects form a funnel with their scale where the data
// say little, and non-centred ones where they say much. Too few particles may enter the neck of either.
func temperFromPrior(s *Search, p *model.Posterior) (*smcRun, error) {
	nonCentred := pass.NonCentre.Run(s.Env.Context, p, pass.Options{})
	changed, effects := nonCentred.Posterior, nonCentred.Effects
	asWritten := (&model.Posterior{Unknowns: effects}).Dim() < hierarchy.FewestEffects
	if asWritten {
		changed = p
	} else {
		changed.Notes = append(slices.Clip(p.Notes), model.Subject(effects)+" non-centred")
	}
	run, err := temperLikelihood(s, changed)
	if run == nil || errors.Is(err, samplers.ErrImpossible) || asWritten && !s.ForEvidence && s.Centred() == s.Forms {
		return run, err
	}
	steady := err == nil && !run.Diverged()
	if informed := informedForm(s, changed); informed != nil && run.Modes() == 0 {
		// Under a heavy-tailed likelihood the moves never diverge, and only a longer way shows the funnel.
		if better, err := temperLikelihood(s, informed); err == nil && (!steady || !better.Diverged() && better.Steps() < run.Steps()) {
			return better, nil
		}
	}
	if steady || asWritten {
		return run, err
	}
	// A centred pilot also runs smoothly if it never finds the neck, but then it is the costlier.
	if centred, failure := temperLikelihood(s, p); failure == nil && (err != nil || !centred.Diverged() && centred.Evaluations() < run.Evaluations()) {
		return centred, nil
	}
	run.effects = posterior.CentredEffects(p)
	return run, err
}

// informedForm standardises the effects by what the data say of them, which leaves neither funnel. It would hide
// all modes but one, so it is nil if the non-centred form has several.
func informedForm(s *Search, nonCentred *model.Posterior) *model.Posterior {
	if s.SmoothObstacle() != nil || nonCentred.Discrete() != nil || s.HasSeveralModes() {
		return nil
	}
	informed, err := s.Smooth()
	if err != nil || informed.Form.Effects == nil || informed.Posterior.Undrawable() != nil || informed.Target.Dim > posterior.MostLaplaceDim {
		return nil
	}
	plain, err := posterior.Unconstrained(s.Problem, s.Env, nonCentred)
	if err != nil {
		return nil
	}
	if plain.Mode(s.Env); plain.OtherModes() > 0 {
		return nil
	}
	return pass.HeavyTails.Run(s.Env.Context, informed.Posterior, pass.Options{Only: informed.Form.Effects}).Posterior
}

// temperLikelihood raises its power from 0 to 1.
func temperLikelihood(s *Search, p *model.Posterior) (*smcRun, error) {
	space, integers := model.UnconstrainContinuous(p.Unknowns)
	priors := []*graph.Node{space.LogJacobian}
	for _, site := range p.Unknowns {
		if site.Dist.Family.Discrete {
			priors = append(priors, site.Term().LogDensity())
		} else {
			priors = append(priors, (&model.Posterior{Unknowns: []*model.Site{site}}).LogPrior())
		}
	}
	power, prior, likelihood := graph.NewLeaf(1), graph.Sum(priors...), p.LogLikelihood()
	density, err := compile.New(compile.Spec{Inputs: []*graph.Node{space.Point, power},
		Outputs: space.At(graph.Add(prior, graph.Mul(power, likelihood)), prior, likelihood)})
	if err != nil {
		return nil, err
	}
	draw, err := compile.New(compile.Spec{Outputs: []*graph.Node{model.Ancestral(p.Unknowns).Node(space.Inverse)}})
	if err != nil {
		return nil, err
	}
	path := samplers.Path{Dim: space.Point.Size, Integers: integers, Modes: s.KnownModes(space),
		New: func() samplers.Tempered { return priorPath{draw.Machine(), density.Density().Machine} }}
	return temper(s, path, p, space, density.Cost(), "the prior")
}

// temperFromModes serves where the prior cannot be drawn from, or almost never meets the model's constraints.
func temperFromModes(s *Search) (*smcRun, error) {
	smooth, err := s.Smooth()
	if err != nil {
		return nil, err
	}
	highest := smooth.Mode(s.Env)
	modes := slices.DeleteFunc(slices.Clone(smooth.Modes), func(m samplers.Mode) bool {
		// Under an improper prior, what looks like a rough peak may be a ridge without end.
		return m.Failure != "" && (m.Covariance == nil || s.Written.ImproperPrior() != nil)
	})
	if len(modes) == 0 {
		if site := s.Written.ImproperPrior(); site != nil && !problem.HasEvents(smooth.Posterior) {
			return nil, Decline("the prior of %s is improper and %s, so the particles have nowhere to start", site.Variable.Name, highest.Failure)
		}
		modes = []samplers.Mode{highest}
	}
	from := "a broad distribution around the mode"
	if len(modes) > 1 {
		from = fmt.Sprintf("a broad distribution around the %d modes that were found", len(modes))
	}
	return temper(s, samplers.PathFromModes(smooth.Target, modes), smooth.Posterior, smooth.Space, smooth.Program.Cost(), from)
}

// temper runs only the pilot.
func temper(s *Search, path samplers.Path, p *model.Posterior, space *model.Space, cost int, from string) (*smcRun, error) {
	const overhead, eachCoordinate = 200, 20 // of a move, beside the density
	cost += overhead + eachCoordinate*path.Dim
	run := &smcRun{SMC: samplers.NewTempering(s.Env.Run("smc"), path, smcOptions(s, cost)), posterior: p, space: space, cost: cost,
		effects: posterior.CentredEffects(p)}
	err := run.Pilot()
	if run.reason = "particles are tempered from " + from + " to the posterior"; run.Modes() == 1 {
		run.reason += ", and then afresh from around a mode that they missed"
	} else if run.Modes() > 1 {
		run.reason += fmt.Sprintf(", and then afresh from around its %d modes", run.Modes())
	}
	return run, err
}

// priorPath has a program that draws a point, and one whose outputs are the tempered density, the prior and the likelihood.
type priorPath struct{ draw, density *compile.Machine }

func (p priorPath) Draw(r *rng.Stream, x []float64) {
	p.draw.Use(r)
	copy(x, p.draw.RunAt())
}

func (p priorPath) Level(x []float64) samplers.Level {
	copy(p.density.Input(0), x)
	p.density.Rerun()
	return p.level(x)
}

func (p priorPath) Gradient(x []float64, power float64, grad []float64) samplers.Level {
	copy(p.density.Input(0), x)
	p.density.Input(1)[0] = power
	p.density.Gradient()
	copy(grad, p.density.Slope(0))
	return p.level(x)
}

func (p priorPath) level(x []float64) samplers.Level {
	if !vec.AllFinite(x) {
		return samplers.Level{Reference: math.Inf(-1), Ratio: math.Inf(-1)}
	}
	return samplers.Level{Reference: compile.Possible(p.density.Output(1)[0]), Ratio: compile.Possible(p.density.Output(2)[0])}
}

package plan

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/posterior"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/infer/statespace"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// smcRun is a tuned sampler, and what its points mean.
type smcRun struct {
	*samplers.SMC
	posterior *model.Posterior
	space     *model.Space
	cost      int // of one evaluation
	reason    string
	effects   []*model.Site // that may form a funnel
}

func smcObstacle(s *Search) *diag.Error {
	if obstacle := s.UnknownsObstacle(); obstacle != nil {
		return obstacle
	}
	if site := s.Written.Undrawable(); site != nil && s.TemperedForm() == nil && s.SmoothObstacle() != nil {
		return problem.Refuse("the prior of %s cannot be drawn from, and there is no mode to start from instead", site.Variable.Name).
			Hintf("give %s a proper prior, or leave out the method", site.Variable.Name)
	}
	return nil
}

// isSmallAndNonNormal holds for a cheap model of a few unknowns whose one peak was too far from normal for Laplace, as
// a curved ridge is. Chains of one step size can avoid its narrow end with no divergence; particles start all over it.
func isSmallAndNonNormal(s *Search) bool {
	if s.verdicts["laplace"] == "" || s.verdicts["smc"] != "" || s.Written.Undrawable() != nil || !s.HasOneMode() {
		return false
	}
	smooth, _ := s.Smooth()
	return smooth.Target.Dim > 1 && smooth.Target.Dim <= mostBentDim && smooth.Program.Cost() <= mostCheapCost
}

// chainsDisagree holds if smc is yet to be tried, and chains have failed to meet. That may be for modes that no
// search found, but under an improper prior it more likely means that there is no posterior.
func chainsDisagree(s *Search) bool {
	affordable := s.disagreed && (s.spent < chooserBudget || s.fallback.Warns(result.NotConverged))
	return affordable && s.verdicts["smc"] == "" && s.Written.ImproperPrior() == nil
}

func smcBudget(s *Search) float64 {
	switch {
	case s.Forced:
		return smcForcedBudget
	// Visiting every labelling adds little to a fit, though the evidence needs it.
	case s.FullBudget, !s.ForEvidence && s.SwappedLabels() != nil:
		return smcLastBudget
	}
	return smcChosenBudget
}

func smcOptions(s *Search, cost int) samplers.SMCOptions {
	return samplers.SMCOptions{Keep: max(1, s.Draws()/wantedIslands), Budget: smcBudget(s) / wantedIslands / float64(cost)}
}

// startSMC runs islands for the draws requested. It filters a state-space model, and tempers any other, or one
// whose data are too sharp for the filter.
func startSMC(s *Search) (*smcRun, error) {
	if obstacle := smcObstacle(s); obstacle != nil {
		return nil, Decline("%s", obstacle.Message)
	}
	if run, err := startFilter(s); run != nil || err != nil {
		return run, err
	}
	run, err := (*smcRun)(nil), samplers.ErrImpossible
	// Data too sharp for the filter are a long way from the prior in every state.
	if p := s.TemperedForm(); p != nil && (statespace.Find(s.Written) == nil || !s.HasOneRegularMode()) {
		run, err = temperFromPrior(s, p)
	}
	if errors.Is(err, samplers.ErrImpossible) && s.Env.Context.Err() == nil && s.SmoothObstacle() == nil {
		run, err = temperFromModes(s)
	}
	if err == nil {
		err = run.Prepare()
	}
	switch {
	case s.Env.Context.Err() != nil:
		return nil, s.Env.Context.Err()
	case errors.Is(err, samplers.ErrImpossible):
		return nil, Decline("nearly all its starting draws make the data impossible")
	case errors.Is(err, samplers.ErrStalled):
		return nil, Decline("tempering had not reached the posterior after %d steps, which is all that it can afford", run.Steps())
	}
	return run, err
}

// startFilter returns nil if the model is not a chain of states, or if the particles do not follow the data.
func startFilter(s *Search) (*smcRun, error) {
	chain := statespace.Find(s.Written)
	if chain == nil {
		return nil, nil
	}
	model, cost, err := chain.Compile()
	if err != nil {
		return nil, err
	}
	const overhead = 20 // of resampling
	run := &smcRun{SMC: samplers.NewFilter(s.Env.Run("filter"), model, smcOptions(s, cost+overhead)),
		posterior: s.Written, space: chain.Space, cost: cost + overhead}
	if err := run.Prepare(); err != nil || !run.Steady() {
		return nil, err
	}
	run.reason = fmt.Sprintf("a particle filter follows the states through %d times, and their paths are drawn backwards", run.Steps())
	return run, nil
}

// whyModesMayBeMissed says why particles could not start from modes that tempering from the prior may leave without particles, or is empty.
// Independent runs would all miss them, and so agree.
func whyModesMayBeMissed(s *Search) string {
	switch {
	case s.disagreed && s.ConditionalPeak(s.Collapsed()) != nil:
		return "particles may miss a sharp branch of the discrete unknowns"
	case s.Compiled == nil || s.Compiled.OtherModes() == 0:
	case s.Compiled.Target.Dim > posterior.MostLaplaceDim:
		return fmt.Sprintf("particles may miss a narrow mode in %d dimensions", s.Compiled.Target.Dim)
	case s.Compiled.OtherModes() >= mostStartedFrom && s.Compiled.HasSharpBranch():
		return fmt.Sprintf("particles may miss the narrow ones among %d or more modes", s.Compiled.OtherModes()+1)
	}
	return ""
}

func runSMC(s *Search) (*fit.Fit, error) {
	whyMissed := whyModesMayBeMissed(s)
	if whyMissed != "" && !s.Forced {
		return nil, Decline("%s", whyMissed)
	}
	run, err := startSMC(s)
	if err != nil {
		return nil, err
	}
	f, sized := s.NewFit("smc", run.posterior, run.space), *s
	affordable := smcBudget(s) / (run.IslandCost() * float64(run.cost)) * samplers.IslandUnit
	limit := int(min(affordable, fit.DrawsCap, fit.StorageCap/float64(run.space.Point.Size+1)))
	for sized.Request.Draws = s.Draws(); ; {
		if err := sized.sampleToTarget(f, run); err != nil {
			return nil, err
		}
		draws, shortfall := sized.Request.Draws, max(fit.TargetESS/f.LeastESS.Value, 1.5*fit.FewestIslands/run.EffectiveIslands())
		hopeless := float64(draws)*fit.LeastESS/f.LeastESS.Value > hopelessFactor*float64(limit)
		if s.Request.Draws > 0 || !(shortfall > 1) || draws >= limit || hopeless || f.Warns(result.Interrupted) {
			break
		}
		sized.Request.Draws = min(limit, int(math.Ceil(float64(draws)*min(1.2*shortfall, 4)/fit.DefaultDraws))*fit.DefaultDraws)
	}
	f.Warnings, f.SeveralModes = slices.Concat(f.Warnings, run.warnings(), missedModeWarnings(s, run)), run.Modes() > 0
	if whyMissed != "" && s.Compiled != nil && s.Compiled.OtherModes() > 0 {
		f.Warn(result.Multimodal, "%s; constrain the model so that it has one mode", whyMissed)
	}
	if s.Written.Improper() == nil && run.Islands() > 1 {
		logEvidence, se := run.LogEvidence()
		f.Note("log_evidence", logEvidence)
		f.Note("log_evidence_se", se)
	}
	f.Note("islands", float64(run.Islands()))
	f.Note("particles", float64(run.Particles()))
	f.Note("steps", float64(run.Steps()))
	f.Note("evaluations", float64(run.Evaluations()))
	switch {
	case s.Forced:
		f.SetReason(run.reason)
	case s.FullBudget && !s.disagreed:
		f.SetReason("the posterior is far from normal, so " + run.reason)
	case s.FullBudget:
		f.SetReason("chains disagreed, so " + run.reason)
	default:
		f.SetReason("there are several modes, so " + run.reason)
	}
	return s.acceptOrDecline(f)
}

// warnings asks that the islands agree on the evidence, which sets their weights. Where they disagree about an
// unknown, its effective sample size is low.
func (r *smcRun) warnings() []result.Warning {
	if worth := r.EffectiveIslands(); !(worth >= min(fit.FewestIslands, float64(r.Islands())/3)) {
		return []result.Warning{{Code: result.NotConverged, Message: fmt.Sprintf(
			"%d independent runs of particles disagree so much that they are worth only %.0f, and the errors may be too small; "+
				"ask for more draws, or try another method", r.Islands(), worth)}}
	}
	// Every island can miss the neck alike, so their agreement says nothing of it.
	if r.effects != nil && r.Diverged() {
		return []result.Warning{{Code: result.Divergences, Message: fmt.Sprintf(
			"some moves of the particles diverged, so the neck of a funnel in the prior of %s may have too little weight; "+
				"tighten the priors of scales, or try method = \"gibbs\"", model.List(r.effects))}}
	}
	return nil
}

// SMCEvidence is the log evidence by sequential Monte Carlo, with its standard error.
func SMCEvidence(s *Search) (logEvidence, se float64, warnings []result.Warning, err error) {
	run, err := startSMC(s)
	if err != nil {
		return 0, 0, nil, err
	}
	if err := run.Extend(max(s.Draws(), wantedIslands)); err != nil {
		return 0, 0, nil, err
	}
	logEvidence, se = run.LogEvidence()
	return logEvidence, se, append(run.warnings(), missedModeWarnings(s, run)...), nil
}

// missedModeWarnings warns if particles that could not start from every mode have missed some. Islands all miss them alike,
// so the sign is an evidence well below the mass of the modes that are known.
func missedModeWarnings(s *Search, run *smcRun) []result.Warning {
	if s.Compiled == nil || s.Compiled.OtherModes() < mostStartedFrom {
		return nil
	}
	var masses []float64
	for _, mode := range s.Compiled.Modes {
		if mode.Failure == "" {
			masses = append(masses, mode.LogMass)
		}
	}
	logEvidence, _ := run.LogEvidence()
	if s.Compiled.TooManyModes && run.Modes() > 0 || masses != nil && stats.LogSumExp(masses) > logEvidence+missedMassMargin {
		return []result.Warning{{Code: result.Multimodal, Message: fmt.Sprintf(
			"the posterior has at least %d modes, and the particles have missed some; constrain the model so that it has fewer", s.Compiled.OtherModes()+1)}}
	}
	return nil
}

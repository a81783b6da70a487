package plan

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/statespace"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

const (
	// wantedIslands is enough for their spread to give an error to within a tenth.
	wantedIslands = 60
	// mostStartedFrom is the most modes that particles start from, as in the sampler's own survey.
	mostStartedFrom = 12
	// Budgets for a whole run, in units of Program.Cost.
	smcForcedBudget = 1e11
	smcChosenBudget = 3e10
	smcLastBudget   = 5e9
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

func smcObstacle(s *search) *diag.Error {
	if obstacle := s.unknownsObstacle(); obstacle != nil {
		return obstacle
	}
	if site := s.written.Undrawable(); site != nil && s.temperedForm() == nil && s.smoothObstacle() != nil {
		return refuse("the prior of %s cannot be drawn from, and there is no mode to start from instead", site.Variable.Name).
			Hintf("give %s a proper prior, or leave out the method", site.Variable.Name)
	}
	return nil
}

// isSmallAndBent holds for a cheap model of a few unknowns whose one peak was too far from normal for Laplace, as
// a curved ridge is. Chains of one step size can shun its narrow end with no divergence; particles start all over it.
func (s *search) isSmallAndBent() bool {
	const mostDim, mostCost = 3, 2e3
	if s.verdicts["laplace"] == "" || s.verdicts["smc"] != "" || s.written.Undrawable() != nil || !s.hasOnePeak() {
		return false
	}
	surface, _ := s.smooth()
	return surface.target.Dim > 1 && surface.target.Dim <= mostDim && surface.program.Cost() <= mostCost
}

// chainsDisagree holds if smc is yet to be tried, and chains have failed to meet. That may be for modes that no
// search found, but under an improper prior it more likely means that there is no posterior.
func (s *search) chainsDisagree() bool {
	affordable := s.disagreed && (s.spent < chooserBudget || s.fallback.warns(result.NotConverged))
	return affordable && s.verdicts["smc"] == "" && s.written.ImproperPrior() == nil
}

func (s *search) smcBudget() float64 {
	switch {
	case s.forced:
		return smcForcedBudget
	// Visiting every labelling adds little to a fit, though the evidence needs it.
	case s.patient, !s.forEvidence && s.swappedLabels() != nil:
		return smcLastBudget
	}
	return smcChosenBudget
}

func (s *search) smcOptions(cost int) samplers.SMCOptions {
	return samplers.SMCOptions{Keep: max(1, s.draws()/wantedIslands), Budget: s.smcBudget() / wantedIslands / float64(cost)}
}

// startSMC runs islands for the draws requested. It filters a state-space model, and tempers any other, or one
// whose data are too sharp for the filter.
func (s *search) startSMC() (*smcRun, error) {
	if obstacle := smcObstacle(s); obstacle != nil {
		return nil, decline("%s", obstacle.Message)
	}
	if run, err := s.filter(); run != nil || err != nil {
		return run, err
	}
	run, err := (*smcRun)(nil), samplers.ErrImpossible
	// Data too sharp for the filter are a long way from the prior in every state.
	if p := s.temperedForm(); p != nil && (statespace.Find(s.written) == nil || !s.hasRoundPeak()) {
		run, err = s.temperFromPrior(p)
	}
	if errors.Is(err, samplers.ErrImpossible) && s.env.Context.Err() == nil && s.smoothObstacle() == nil {
		run, err = s.temperFromModes()
	}
	if err == nil {
		err = run.Prepare()
	}
	switch {
	case s.env.Context.Err() != nil:
		return nil, s.env.Context.Err()
	case errors.Is(err, samplers.ErrImpossible):
		return nil, decline("nearly all its starting draws make the data impossible")
	case errors.Is(err, samplers.ErrStalled):
		return nil, decline("tempering had not reached the posterior after %d steps, which is all that it can afford", run.Steps())
	}
	return run, err
}

// filter returns nil if the model is not a chain of states, or if the particles do not follow the data.
func (s *search) filter() (*smcRun, error) {
	chain := statespace.Find(s.written)
	if chain == nil {
		return nil, nil
	}
	model, cost, err := chain.Compile()
	if err != nil {
		return nil, err
	}
	const overhead = 20 // of resampling
	run := &smcRun{SMC: samplers.NewFilter(s.env.run("filter"), model, s.smcOptions(cost+overhead)),
		posterior: s.written, space: chain.Space, cost: cost + overhead}
	if err := run.Prepare(); err != nil || !run.Steady() {
		return nil, err
	}
	run.reason = fmt.Sprintf("a particle filter follows the states through %d times, and their paths are drawn backwards", run.Steps())
	return run, nil
}

// starvesModes says why particles could not start from modes that tempering from the prior may starve, or is empty.
// Islands would all miss them alike, and agree.
func (s *search) starvesModes() string {
	switch {
	case s.disagreed && s.conditionalPeak(s.collapsed()) != nil:
		return "particles may miss a sharp branch of the discrete unknowns"
	case s.surface == nil || s.surface.rivals() == 0:
	case s.surface.target.Dim > mostLaplaceDim:
		return fmt.Sprintf("particles may miss a narrow mode in %d dimensions", s.surface.target.Dim)
	case s.surface.rivals() >= mostStartedFrom && s.surface.hasSharpBranch():
		return fmt.Sprintf("particles may miss the narrow ones among %d or more modes", s.surface.rivals()+1)
	}
	return ""
}

func runSMC(s *search) (*Fit, error) {
	starves := s.starvesModes()
	if starves != "" && !s.forced {
		return nil, decline("%s", starves)
	}
	run, err := s.startSMC()
	if err != nil {
		return nil, err
	}
	fit, sized := s.newFit("smc", run.posterior, run.space), *s
	affordable := s.smcBudget() / (run.IslandCost() * float64(run.cost)) * samplers.IslandUnit
	limit := int(min(affordable, drawsCap, storageCap/float64(run.space.Point.Size+1)))
	for sized.request.Draws = s.draws(); ; {
		if err := sized.sampleToTarget(fit, run); err != nil {
			return nil, err
		}
		draws, shortfall := sized.request.Draws, max(targetESS/fit.leastESS.value, 1.5*fewestIslands/run.EffectiveIslands())
		hopeless := float64(draws)*leastESS/fit.leastESS.value > 2*float64(limit)
		if s.request.Draws > 0 || !(shortfall > 1) || draws >= limit || hopeless || fit.warns(result.Interrupted) {
			break
		}
		sized.request.Draws = min(limit, int(math.Ceil(float64(draws)*min(1.2*shortfall, 4)/defaultDraws))*defaultDraws)
	}
	fit.warnings, fit.severalModes = slices.Concat(fit.warnings, run.check(), s.checkModes(run)), run.Modes() > 0
	if starves != "" && s.surface != nil && s.surface.rivals() > 0 {
		fit.warn(result.Multimodal, "%s; constrain the model so that it has one mode", starves)
	}
	if s.written.Improper() == nil && run.Islands() > 1 {
		logEvidence, se := run.LogEvidence()
		fit.note("log_evidence", logEvidence)
		fit.note("log_evidence_se", se)
	}
	fit.note("islands", float64(run.Islands()))
	fit.note("particles", float64(run.Particles()))
	fit.note("steps", float64(run.Steps()))
	fit.note("evaluations", float64(run.Evaluations()))
	switch {
	case s.forced:
		fit.explain(run.reason)
	case s.patient && !s.disagreed:
		fit.explain("the posterior is far from normal, so " + run.reason)
	case s.patient:
		fit.explain("chains disagreed, so " + run.reason)
	default:
		fit.explain("there are several modes, so " + run.reason)
	}
	return s.settle(fit)
}

// check asks that the islands agree on the evidence, which sets their weights. Where they disagree about an
// unknown, its effective sample size is low.
func (r *smcRun) check() []result.Warning {
	if worth := r.EffectiveIslands(); !(worth >= min(fewestIslands, float64(r.Islands())/3)) {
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

// smcEvidence is the log evidence by sequential Monte Carlo, with its standard error.
func (s *search) smcEvidence() (logEvidence, se float64, warnings []result.Warning, err error) {
	run, err := s.startSMC()
	if err != nil {
		return 0, 0, nil, err
	}
	if err := run.Extend(max(s.draws(), wantedIslands)); err != nil {
		return 0, 0, nil, err
	}
	logEvidence, se = run.LogEvidence()
	return logEvidence, se, append(run.check(), s.checkModes(run)...), nil
}

// checkModes warns if particles that could not start from every mode have missed some. Islands all miss them alike,
// so the sign is an evidence well below the mass of the modes that are known.
func (s *search) checkModes(run *smcRun) []result.Warning {
	const margin = 1 // for the error of Laplace's masses
	if s.surface == nil || s.surface.rivals() < mostStartedFrom {
		return nil
	}
	var masses []float64
	for _, mode := range s.surface.modes {
		if mode.Failure == "" {
			masses = append(masses, mode.LogMass)
		}
	}
	logEvidence, _ := run.LogEvidence()
	if s.surface.countless && run.Modes() > 0 || masses != nil && stats.LogSumExp(masses) > logEvidence+margin {
		return []result.Warning{{Code: result.Multimodal, Message: fmt.Sprintf(
			"the posterior has at least %d modes, and the particles have missed some; constrain the model so that it has fewer", s.surface.rivals()+1)}}
	}
	return nil
}

package plan

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/progress"
	"github.com/mcl-lang/mcl/internal/base/result"
)

// strategy is one way to make a fit.
type strategy struct {
	name string
	// obstacle says why the model's structure rules the method out, or is nil.
	obstacle func(s *search) *diag.Error
	// run makes a fit. Unless the method is forced, it returns a *declined as soon as a check fails.
	run func(s *search) (*Fit, error)
	// reserve is why the chooser does not try the method. It is empty for those that it does try.
	reserve string
}

func strategies() []strategy {
	return []strategy{
		{name: "prior", obstacle: priorObstacle, run: runPrior},
		{name: "exact", obstacle: exactObstacle, run: runExact},
		{name: "rejection", obstacle: proposalObstacle, run: runRejection},
		{name: "importance", obstacle: proposalObstacle, run: runImportance,
			reserve: "where the prior is a good proposal, rejection gives draws that need no weights"},
		{name: "sir", obstacle: proposalObstacle, run: runSIR, reserve: "resampling adds noise to the weighted draws"},
		{name: "grid", obstacle: gridObstacle, run: runGrid, reserve: "a grid costs more evaluations than draws around the mode"},
		{name: "laplace", obstacle: (*search).smoothObstacle, run: runLaplace},
		{name: "augmentation", obstacle: (*search).unknownsObstacle, run: runAugmentation},
		{name: "gibbs", obstacle: (*search).unknownsObstacle, run: runGibbs, reserve: "augmentation runs the same sweeps"},
		{name: "metropolis", obstacle: walkObstacle, run: runMetropolis, reserve: "nuts moves further for the same work"},
		{name: "nuts", obstacle: (*search).smoothObstacle, run: runNUTS},
		{name: "smc", obstacle: smcObstacle, run: runSMC},
	}
}

// stop is one try of a method, which is passed over if it has a condition that does not hold.
type stop struct {
	method    string
	patient   bool
	condition func(*search) bool
}

// byParts is the stop at which independent parts of a model may each get a method of their own.
const byParts = "parts"

// itinerary is the order in which the chooser tries methods, cheapest first. Rejection comes twice. A low
// acceptance rate is worth its cost before NUTS if the posterior has no single peak, and else only after it.
func itinerary() []stop {
	return []stop{
		{method: "prior"}, {method: "exact"}, {method: "rejection"}, {method: byParts},
		{method: "augmentation", condition: (*search).sumIsDear},
		{method: "laplace"},
		{method: "nuts", condition: (*search).modesMayBeJoined},
		{method: "smc", condition: (*search).hasSeveralModes},
		{method: "rejection", patient: true, condition: func(s *search) bool { return !s.hasOnePeak() }},
		{method: "smc", patient: true, condition: (*search).isSmallAndBent},
		{method: "nuts", patient: true},
		{method: "rejection", patient: true, condition: (*search).hasOnePeak},
		{method: "augmentation", patient: true},
		{method: "smc", patient: true, condition: (*search).chainsDisagree},
	}
}

// Methods are the names that Request.Method may take.
func Methods() []string {
	names := []string{"auto"}
	for _, s := range strategies() {
		names = append(names, s.name)
	}
	return names
}

func strategyNamed(name string) (strategy, bool) {
	all := strategies()
	if at := slices.IndexFunc(all, func(s strategy) bool { return s.name == name }); at >= 0 {
		return all[at], true
	}
	return strategy{}, false
}

// declined says that a method's own check failed, so that the chooser moves on.
type declined struct {
	reason string
	// fit, if not nil, is a finished run with warnings, to fall back on if no method does better.
	fit *Fit
}

func (d *declined) Error() string { return d.reason }

func decline(format string, args ...any) error {
	return &declined{reason: fmt.Sprintf(format, args...)}
}

// Infer fits the model. After an interruption it returns what is complete, if anything is, with a warning.
func (p *Problem) Infer(env Env, request Request) (*Fit, error) {
	s, err := p.newSearch(env, request)
	if err != nil {
		return nil, err
	}
	if !s.forced {
		return s.choose()
	}
	chosen, ok := strategyNamed(request.Method)
	if !ok {
		return nil, refuse("there is no method %q", request.Method).Hintf("the methods are %s", strings.Join(Methods(), ", "))
	}
	if obstacle := chosen.obstacle(s); obstacle != nil {
		return nil, refuse("method %q cannot fit this model: %s", chosen.name, obstacle.Message).
			Hintf("%s", cmp.Or(obstacle.Hint, "leave out the method to let mcl choose"))
	}
	progress.Method(env.Context, chosen.name)
	fit, err := chosen.run(s)
	if failed := (*declined)(nil); errors.As(err, &failed) {
		return nil, refuse("method %q cannot fit this model: %s", chosen.name, failed.reason).Hintf("leave out the method to let mcl choose")
	} else if err != nil {
		return nil, err
	}
	if local := fit.sample.Chains > 0 || fit.method == "laplace"; local && !fit.warns(result.Multimodal, result.Interrupted) {
		if parts := s.multimodalParts(); parts != nil {
			fit.warn(result.Multimodal, "the posterior of %s has several modes, which this method may weigh wrongly; leave out the method", parts[0].subject())
		}
	}
	return s.remark(fit), nil
}

// sweepsFirst reports whether sweeps should come before a long run of rejection. Latent counts leave no
// gradient by which to find its bound. An event bounds the likelihood by itself, and may trap a chain.
func (s *search) sweepsFirst() bool {
	p := s.collapsed()
	return p.Discrete() != nil && !hasEvents(p)
}

// choose takes the first method whose own checks pass, or failing that the best of those that finished.
func (s *search) choose() (*Fit, error) {
	s.leaveFunnel()
	for _, stop := range itinerary() {
		if stop.method == "rejection" && stop.patient && s.sweepsFirst() {
			stop.method = "augmentation"
		} else if stop.method == "augmentation" && stop.patient && s.sweepsFirst() {
			stop.method = "rejection"
		}
		if stop.method == byParts {
			if parts := s.multimodalParts(); parts != nil {
				return s.fitApart(parts)
			}
			continue
		}
		method, _ := strategyNamed(stop.method)
		if method.obstacle(s) != nil || stop.condition != nil && !stop.condition(s) {
			continue
		}
		s.patient = stop.patient
		progress.Method(s.env.Context, method.name)
		fit, err := method.run(s)
		var failed *declined
		switch {
		case err == nil:
			return s.remark(fit), nil
		case !errors.As(err, &failed):
			return nil, err
		case failed.fit != nil && (s.onlyShort(failed.fit) || failed.fit.collapsedOnto() != ""),
			failed.fit != nil && stop.patient && s.swappedLabels() != nil: // No later method crosses between labellings.
			return s.remark(failed.fit), nil
		}
		if err := s.env.Context.Err(); err != nil {
			return nil, err
		}
		s.verdicts[method.name] = failed.reason
		s.disagreed = s.disagreed || failed.fit != nil && failed.fit.warns(result.NotConverged)
		if failed.fit != nil && (s.fallback == nil || failed.fit.trust() > s.fallback.trust()) {
			s.fallback = failed.fit
		}
	}
	fallback := s.fallback
	if fallback == nil {
		var reasons []string
		for _, method := range strategies() {
			if verdict, ok := s.verdicts[method.name]; ok {
				reasons = append(reasons, fmt.Sprintf("%s: %s", method.name, verdict))
			}
		}
		return nil, refuse("no method could fit this model (%s)", strings.Join(reasons, "; "))
	}
	fallback.reason = sentence("no method passed all its checks, and this one came closest", fallback.posterior.Notes)
	return s.remark(fallback), nil
}

// Explain runs the chooser, and says of each method whether it applies and why it was or was not picked.
func (p *Problem) Explain(env Env) (*result.Table, error) {
	s, err := p.newSearch(env, Request{})
	if err != nil {
		return nil, err
	}
	fit, err := s.choose()
	if err != nil {
		return nil, err
	}
	table := &result.Table{Warnings: fit.warnings}
	for _, method := range strategies() {
		obstacle := method.obstacle(s)
		reason := cmp.Or(s.verdicts[method.name], method.reserve, fit.method+" is cheaper, and passed its checks")
		if obstacle != nil {
			reason = obstacle.Message
		}
		if reason = sentence(reason, nil); method.name == fit.method {
			reason = fit.reason
		}
		table.Rows = append(table.Rows, result.Record{
			{Name: "method", Value: result.Text(method.name)},
			{Name: "applies", Value: result.Bool(obstacle == nil)},
			{Name: "chosen", Value: result.Bool(method.name == fit.method)},
			{Name: "reason", Value: result.Text(reason)},
		})
	}
	return table, nil
}

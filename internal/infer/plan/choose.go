// Package plan picks a method for a model, runs it, checks it, and says why.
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
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/pass"
)

// methodSpec is one way to make a fit.
type methodSpec struct {
	name string
	// obstacle says why the model's structure rules the method out, or is nil.
	obstacle func(s *Search) *diag.Error
	// run makes a fit. Unless the method is forced, it returns a *declined as soon as a check fails.
	run func(s *Search) (*fit.Fit, error)
	// whyNotAutomatic is why the chooser does not try the method. It is empty for those that it does try.
	whyNotAutomatic string
}

func methodTable() []methodSpec {
	return []methodSpec{
		{name: "prior", obstacle: PriorObstacle, run: runPrior},
		{name: "exact", obstacle: exactObstacle, run: runExact},
		{name: "rejection", obstacle: ProposalObstacle, run: runRejection},
		{name: "importance", obstacle: ProposalObstacle, run: runImportance,
			whyNotAutomatic: "where the prior is a good proposal, rejection gives draws that need no weights"},
		{name: "sir", obstacle: ProposalObstacle, run: runSIR, whyNotAutomatic: "resampling adds noise to the weighted draws"},
		{name: "grid", obstacle: gridObstacle, run: runGrid, whyNotAutomatic: "a grid costs more evaluations than draws around the mode"},
		{name: "laplace", obstacle: (*Search).SmoothObstacle, run: runLaplace},
		{name: "augmentation", obstacle: (*Search).UnknownsObstacle, run: runAugmentation},
		{name: "gibbs", obstacle: (*Search).UnknownsObstacle, run: runGibbs, whyNotAutomatic: "augmentation runs the same sweeps"},
		{name: "metropolis", obstacle: walkObstacle, run: runMetropolis, whyNotAutomatic: "nuts moves further for the same work"},
		{name: "nuts", obstacle: (*Search).SmoothObstacle, run: runNUTS},
		{name: "smc", obstacle: smcObstacle, run: runSMC},
	}
}

// attempt is one try of a method, which is passed over if it has a condition that does not hold.
type attempt struct {
	method     string
	fullBudget bool
	condition  func(*Search) bool
}

// byParts is the stop at which independent parts of a model may each get a method of their own.
const byParts = "parts"

// chooserOrder is the order in which the chooser tries methods, cheapest first. Rejection comes twice. A low
// acceptance rate is worth its cost before NUTS if the posterior has no single peak, and else only after it.
func chooserOrder() []attempt {
	return []attempt{
		{method: "prior"}, {method: "exact"}, {method: "rejection"}, {method: byParts},
		{method: "augmentation", condition: enumerationTooCostly},
		{method: "laplace"},
		{method: "nuts", condition: chainsMayJoinModes},
		{method: "smc", condition: (*Search).HasSeveralModes},
		{method: "rejection", fullBudget: true, condition: func(s *Search) bool { return !s.HasOneMode() }},
		{method: "smc", fullBudget: true, condition: isSmallAndNonNormal},
		{method: "nuts", fullBudget: true},
		{method: "rejection", fullBudget: true, condition: (*Search).HasOneMode},
		{method: "augmentation", fullBudget: true},
		{method: "smc", fullBudget: true, condition: chainsDisagree},
	}
}

// Methods are the names that Request.Method may take.
func Methods() []string {
	names := []string{"auto"}
	for _, s := range methodTable() {
		names = append(names, s.name)
	}
	return names
}

func methodNamed(name string) (methodSpec, bool) {
	all := methodTable()
	if at := slices.IndexFunc(all, func(s methodSpec) bool { return s.name == name }); at >= 0 {
		return all[at], true
	}
	return methodSpec{}, false
}

// Declined says that a method's own check failed, so that the chooser moves on.
type Declined struct {
	Reason string
	// fit, if not nil, is a finished run with warnings, to fall back on if no method does better.
	fit *fit.Fit
}

func (d *Declined) Error() string { return d.Reason }

func Decline(format string, args ...any) error {
	return &Declined{Reason: fmt.Sprintf(format, args...)}
}

// Infer fits the model. After an interruption it returns what is complete, if anything is, with a warning.
func Infer(p *problem.Problem, env problem.Env, request fit.Request) (*fit.Fit, error) {
	env.Context = pass.BeginFit(env.Context)
	made, err := infer(p, env, request)
	if err == nil {
		pass.EndFit(env.Context, made.Posterior)
	}
	return made, err
}

func infer(p *problem.Problem, env problem.Env, request fit.Request) (*fit.Fit, error) {
	s, err := NewSearch(p, env, request)
	if err != nil {
		return nil, err
	}
	if !s.Forced {
		return s.Choose()
	}
	chosen, ok := methodNamed(request.Method)
	if !ok {
		return nil, problem.Refuse("there is no method %q", request.Method).Hintf("the methods are %s", strings.Join(Methods(), ", "))
	}
	if obstacle := chosen.obstacle(s); obstacle != nil {
		return nil, problem.Refuse("method %q cannot fit this model: %s", chosen.name, obstacle.Message).
			Hintf("%s", cmp.Or(obstacle.Hint, "leave out the method to let mcl choose"))
	}
	progress.Method(env.Context, chosen.name)
	fit, err := chosen.run(s)
	if failed := (*Declined)(nil); errors.As(err, &failed) {
		return nil, problem.Refuse("method %q cannot fit this model: %s", chosen.name, failed.Reason).Hintf("leave out the method to let mcl choose")
	} else if err != nil {
		return nil, err
	}
	if local := fit.Sample.Chains > 0 || fit.Method == "laplace"; local && !fit.Warns(result.Multimodal, result.Interrupted) {
		if parts := s.MultimodalParts(); parts != nil {
			fit.Warn(result.Multimodal, "the posterior of %s has several modes, which this method may weigh wrongly; leave out the method", describePart(parts[0]))
		}
	}
	return s.withModelWarnings(fit), nil
}

// sweepsFirst reports whether sweeps should come before a long run of rejection. Latent counts leave no
// gradient by which to find its bound. An event bounds the likelihood by itself, and may trap a chain.
func sweepsFirst(s *Search) bool {
	p := s.Collapsed()
	return p.Discrete() != nil && !problem.HasEvents(p)
}

// Choose takes the first method whose own checks pass, or failing that the best of those that finished.
func (s *Search) Choose() (*fit.Fit, error) {
	s.AvoidFunnel()
	for _, stop := range chooserOrder() {
		if stop.method == "rejection" && stop.fullBudget && sweepsFirst(s) {
			stop.method = "augmentation"
		} else if stop.method == "augmentation" && stop.fullBudget && sweepsFirst(s) {
			stop.method = "rejection"
		}
		if stop.method == byParts {
			if parts := s.MultimodalParts(); parts != nil {
				return fitApart(s, parts)
			}
			continue
		}
		method, _ := methodNamed(stop.method)
		if method.obstacle(s) != nil || stop.condition != nil && !stop.condition(s) {
			continue
		}
		s.FullBudget = stop.fullBudget
		progress.Method(s.Env.Context, method.name)
		fit, err := method.run(s)
		var failed *Declined
		switch {
		case err == nil:
			return s.withModelWarnings(fit), nil
		case !errors.As(err, &failed):
			return nil, err
		case failed.fit != nil && (s.onlyShort(failed.fit) || failed.fit.CollapsedOnto() != ""),
			failed.fit != nil && stop.fullBudget && s.SwappedLabels() != nil: // No later method crosses between labellings.
			return s.withModelWarnings(failed.fit), nil
		}
		if err := s.Env.Context.Err(); err != nil {
			return nil, err
		}
		s.verdicts[method.name] = failed.Reason
		s.disagreed = s.disagreed || failed.fit != nil && failed.fit.Warns(result.NotConverged)
		if failed.fit != nil && (s.fallback == nil || failed.fit.Reliability() > s.fallback.Reliability()) {
			s.fallback = failed.fit
		}
	}
	fallback := s.fallback
	if fallback == nil {
		var reasons []string
		for _, method := range methodTable() {
			if verdict, ok := s.verdicts[method.name]; ok {
				reasons = append(reasons, fmt.Sprintf("%s: %s", method.name, verdict))
			}
		}
		return nil, problem.Refuse("no method could fit this model (%s)", strings.Join(reasons, "; "))
	}
	fallback.Reason = fit.Sentence("no method passed all its checks, and this one came closest", fallback.Posterior.Notes)
	return s.withModelWarnings(fallback), nil
}

// Explain runs the chooser, and says of each method whether it applies and why it was or was not picked.
func Explain(p *problem.Problem, env problem.Env) (*result.Table, error) {
	s, err := NewSearch(p, env, fit.Request{})
	if err != nil {
		return nil, err
	}
	f, err := s.Choose()
	if err != nil {
		return nil, err
	}
	table := &result.Table{Warnings: f.Warnings}
	for _, method := range methodTable() {
		obstacle := method.obstacle(s)
		reason := cmp.Or(s.verdicts[method.name], method.whyNotAutomatic, f.Method+" is cheaper, and passed its checks")
		if obstacle != nil {
			reason = obstacle.Message
		}
		if reason = fit.Sentence(reason, nil); method.name == f.Method {
			reason = f.Reason
		}
		table.Rows = append(table.Rows, result.Record{
			{Name: "method", Value: result.Text(method.name)},
			{Name: "applies", Value: result.Bool(obstacle == nil)},
			{Name: "chosen", Value: result.Bool(method.name == f.Method)},
			{Name: "reason", Value: result.Text(reason)},
		})
	}
	return table, nil
}

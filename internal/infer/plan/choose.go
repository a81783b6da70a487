// Package plan picks a method for a model, runs it, checks it, and says why.
package plan

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/progress"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/pass"
)

// attempt is one try of a method. It is passed over if the method has an obstacle, or a condition does not hold.
type attempt struct {
	method     string
	fullBudget bool // see Search.FullBudget
	condition  func(*Search) bool
}

// byParts is the attempt to give each independent part of a model a method of its own. Early on that is for parts
// with several modes. With the full budget it is for any parts, once the chains of the whole have disagreed.
const byParts = "parts"

// chooserOrder is the order in which the chooser tries methods, cheapest first. A long run of rejection, at a low
// acceptance rate, is worth its cost before NUTS if the posterior has no single mode, and else only after it.
func chooserOrder() []attempt {
	return []attempt{
		{method: "prior"},
		{method: "exact"},
		{method: "rejection"},
		{method: byParts},
		{method: "augmentation", condition: enumerationTooCostly},
		{method: "laplace"},
		{method: "nuts", condition: chainsMayJoinModes},
		{method: "smc", condition: (*Search).HasSeveralModes},
		{method: "augmentation", fullBudget: true, condition: sweepsFirst},
		{method: "rejection", fullBudget: true, condition: not((*Search).HasOneMode)},
		{method: "smc", fullBudget: true, condition: isSmallAndNonNormal},
		{method: "nuts", fullBudget: true},
		{method: "rejection", fullBudget: true, condition: (*Search).HasOneMode},
		{method: "augmentation", fullBudget: true, condition: not(sweepsFirst)},
		{method: byParts, fullBudget: true},
		{method: "smc", fullBudget: true, condition: chainsDisagree},
	}
}

func not(condition func(*Search) bool) func(*Search) bool {
	return func(s *Search) bool { return !condition(s) }
}

// Declined says that a method's own check failed, so that the chooser moves on.
type Declined struct {
	Reason string
	// fit, if not nil, is a finished run with warnings, to fall back on if no method does better.
	fit *fit.Fit
}

func (d *Declined) Error() string { return d.Reason }

// Decline makes a *Declined with no fit.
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
	chosen := methodNamed(request.Method)
	if chosen.run == nil {
		return nil, problem.Refuse("there is no method %q", request.Method).Hintf("the methods are %s", strings.Join(Methods(), ", "))
	}
	if obstacle := chosen.obstacle(s); obstacle != nil {
		return nil, problem.Refuse("method %q cannot fit this model: %s", chosen.name, obstacle.Message).
			Hintf("%s", cmp.Or(obstacle.Hint, "leave out the method to let mcl choose"))
	}
	progress.Method(env.Context, chosen.name)
	f, err := chosen.run(s)
	if failed := (*Declined)(nil); errors.As(err, &failed) {
		return nil, problem.Refuse("method %q cannot fit this model: %s", chosen.name, failed.Reason).Hintf("leave out the method to let mcl choose")
	} else if err != nil {
		return nil, err
	}
	if local := f.Sample.Chains > 0 || f.Traits.AroundMode; local && !f.Warns(result.Multimodal, result.Interrupted) {
		if parts := s.MultimodalParts(); parts != nil {
			f.Warn(result.Multimodal, "the posterior of %s has several modes, which this method may weigh wrongly; leave out the method", describePart(parts[0]))
		}
	}
	return s.withModelWarnings(f), nil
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
	for _, try := range chooserOrder() {
		if try.method == byParts {
			if parts, why := partsToFit(s, try.fullBudget); parts != nil {
				return fitApart(s, parts, why)
			}
			continue
		}
		method := methodNamed(try.method)
		if method.obstacle(s) != nil || try.condition != nil && !try.condition(s) {
			continue
		}
		s.FullBudget = try.fullBudget
		progress.Method(s.Env.Context, method.name)
		f, err := method.run(s)
		var failed *Declined
		switch {
		case err == nil:
			return s.withModelWarnings(f), nil
		case !errors.As(err, &failed):
			return nil, err
		case failed.fit != nil && (s.onlyShort(failed.fit) || failed.fit.CollapsedOnto() != ""),
			failed.fit != nil && try.fullBudget && s.SwappedLabels() != nil: // No later method crosses between labellings.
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

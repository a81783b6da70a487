// Package evidence estimates marginal likelihoods and Bayes factors.
package evidence

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/plan"
	"github.com/mcl-lang/mcl/internal/infer/posterior"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// methodSpec is one way to find the evidence. Its obstacle, if it has one, says why the model rules it out.
type methodSpec struct {
	name     string
	run      func(search) (*Estimate, error)
	obstacle func(*plan.Search) *diag.Error
}

var methodTable = []methodSpec{
	{"exact", search.exact, nil},
	{"prior", search.priorMean, plan.ProposalObstacle},
	{"rejection", search.rejection, plan.ProposalObstacle},
	{"importance", search.importance, (*plan.Search).SmoothObstacle},
	{"laplace", search.laplace, (*plan.Search).SmoothObstacle},
	{"bridge", search.bridge, (*plan.Search).SmoothObstacle},
	{"smc", search.smc, nil},
}

// Methods are the methods of Of and BayesFactor.
func Methods() []string {
	names := []string{"auto"}
	for _, method := range methodTable {
		names = append(names, method.name)
	}
	return names
}

// Estimate is the log of an evidence or of a Bayes factor.
type Estimate struct {
	Value, SE   float64
	method      string
	diagnostics []result.Diagnostic
	Warnings    []result.Warning
}

func (e *Estimate) note(name string, value float64) {
	e.diagnostics = append(e.diagnostics, result.Diagnostic{Name: name, Value: value})
}

func (e *Estimate) warn(code, message string) {
	e.Warnings = append(e.Warnings, result.Warning{Code: code, Message: message})
}

func (e *Estimate) named(name string) *result.Estimate {
	return &result.Estimate{Names: []string{name}, Value: []float64{e.Value}, SE: []float64{e.SE},
		Method: e.method, Diagnostics: e.diagnostics, Warnings: e.Warnings}
}

// betterThan prefers an estimate without warnings, and then one with a smaller error.
func (e *Estimate) betterThan(other *Estimate) bool {
	if other == nil || (len(e.Warnings) == 0) != (len(other.Warnings) == 0) {
		return other == nil || len(e.Warnings) == 0
	}
	return e.SE < other.SE
}

// exceeds reports whether the estimate is higher than another by more than chance.
func (e *Estimate) exceeds(other *Estimate) bool {
	return e.Value-other.Value > errorsApart*math.Hypot(e.SE, other.SE)
}

// Request is the arguments of evidence.
type Request struct {
	Method   string
	draws    int // 0 for the default
	WantedSE float64
	// fit, if not nil, is one that the user has of the model. The evidence counts every mode that it found.
	fit *fit.Fit
}

// Of estimates the log marginal likelihood of a model. With 0 draws it takes the default number. fit may be nil.
func Of(p *problem.Problem, env problem.Env, method string, draws int, f *fit.Fit) (*result.Estimate, error) {
	if err := checkNormalized(p); err != nil {
		return nil, err
	}
	e, err := LogIntegral(p, env, Request{method, draws, defaultSE, f})
	if partial, ok := errors.AsType[*partialEvidence](err); ok {
		e = partial.estimate
	} else if err != nil {
		return nil, err
	}
	return e.named("log evidence"), nil
}

// checkNormalized refuses every flat prior. Between finite bounds its density is still 1, so the
// evidence would grow with the width of the range.
func checkNormalized(p *problem.Problem) error {
	for _, site := range p.Model.Sites {
		if !site.Dist.Family.Improper || site.Leaf.Size == 0 || site.Data != nil && !slices.ContainsFunc(site.Data, math.IsNaN) {
			continue
		}
		name := site.Variable.Name
		if site.Dist.Proper() {
			return problem.Refuse("the prior of %s is improper, so the model has no evidence: flat has density 1 even between bounds", name).
				Hintf("write uniform(lower, upper), which integrates to 1")
		}
		return problem.Refuse("the prior of %s is improper, so the model has no evidence", name).
			Hintf("give %s a proper prior, and choose its width with care: the evidence depends on it", name)
	}
	return nil
}

// search is a search for the evidence. Its methods return a *Declined if they cannot give one.
type search struct {
	*plan.Search
	// wantedSE is the error that a method goes on for. It is +Inf if the method is forced.
	wantedSE float64
}

// LogIntegral is the evidence, but takes an improper prior at its density of 1.
func LogIntegral(p *problem.Problem, env problem.Env, request Request) (*Estimate, error) {
	method := request.Method
	if needed := p.Informed(); len(needed.Unknowns) == 0 {
		return constantEvidence(p, env, needed)
	}
	found, err := plan.NewSearch(p, env, fit.Request{Method: method, Draws: request.draws, Plain: method == "laplace"})
	if err != nil {
		return nil, err
	}
	if found.ForEvidence = true; !found.Forced {
		return search{found, request.WantedSE}.choose(request.fit)
	}
	e, err := search{found, math.Inf(1)}.by(method)
	if failed := (*plan.Declined)(nil); errors.As(err, &failed) {
		return nil, problem.Refuse("method %q cannot give the evidence of this model: %s", method, failed.Reason).Hintf("leave out the method to let mcl choose")
	}
	return e, err
}

// constantEvidence is the likelihood of a posterior that has no unknowns.
func constantEvidence(p *problem.Problem, env problem.Env, posterior *model.Posterior) (*Estimate, error) {
	total, err := compile.Eval(posterior.LogLikelihood(), nil)
	if err != nil {
		return nil, err
	}
	if !vec.Finite(total[0]) {
		return nil, p.WhyNoStart(env)
	}
	return &Estimate{Value: total[0], method: "exact"}, nil
}

func (s search) by(method string) (*Estimate, error) {
	at := slices.IndexFunc(methodTable, func(m methodSpec) bool { return m.name == method })
	if at < 0 {
		return nil, problem.Refuse("there is no method %q", method).Hintf("the methods are %s", strings.Join(Methods(), ", "))
	}
	if check := methodTable[at].obstacle; check != nil {
		if obstacle := check(s.Search); obstacle != nil && method == "bridge" && s.Forced {
			return s.insteadOfBridge()
		} else if obstacle != nil {
			return nil, plan.Decline("%s", obstacle.Message)
		}
	}
	e, err := methodTable[at].run(s)
	if errors.As(err, new(*partialEvidence)) {
		return nil, err
	}
	return e, cmp.Or(s.Env.Context.Err(), err)
}

// insteadOfBridge serves a model with discrete unknowns, to which no smooth proposal can be fitted.
func (s search) insteadOfBridge() (*Estimate, error) {
	if len(s.Collapsed().Unknowns) == 0 {
		return s.by("exact")
	}
	return s.by("smc")
}

// choose takes the first estimate that passes its checks and is precise enough, or else the best.
func (s search) choose(given *fit.Fit) (*Estimate, error) {
	if e, err := s.by("exact"); !errors.As(err, new(*plan.Declined)) {
		return e, err
	}
	if parts := s.MultimodalParts(); parts != nil {
		return s.sumOfParts(parts)
	}
	pilot, err := s.pilotFit(given)
	if err != nil {
		return nil, err
	}
	if e := s.withinRanges(pilot); e != nil {
		return e, nil
	}
	methods := []string{"importance", "bridge", "prior", "smc"}
	floor := smcEvidenceOf(pilot)
	var best *Estimate
	if pilot != nil && pilot.SeveralModes {
		// Particles look for modes of their own, and with the same streams they find the same ones.
		methods, best, s.Env.Key = []string{"smc"}, floor, pilot.Env.Key
	}
	var reasons []string
	for _, method := range methods {
		e, err := s.by(method)
		if failed := (*plan.Declined)(nil); errors.As(err, &failed) {
			reasons = append(reasons, fmt.Sprintf("%s: %s", method, failed.Reason))
			continue
		} else if err != nil {
			return nil, err
		}
		if (method == "importance" || method == "bridge") && s.priorFindsMore(e) {
			e.warn(result.Multimodal, "draws from the prior find more mass than this method did, so it may have missed a mode; use method = \"smc\"")
		}
		if floor != nil && floor.exceeds(e) {
			continue
		}
		if e.betterThan(best) {
			best = e
		}
		// Where chains mix, the methods that start from the prior seldom beat the bridge.
		if len(e.Warnings) == 0 && (e.SE <= closeEnough*s.wantedSE || method == "bridge") {
			break
		}
	}
	if best = cmp.Or(best, floor); best != nil {
		if len(best.Warnings) == 0 && best.SE > tooImprecise*s.wantedSE {
			best.warn(result.LowESS, fmt.Sprintf("the work reached its cap with an error of %.2g, short of the aim of %.2g; "+
				"if that matters, name method = %q and ask for more draws", best.SE, s.wantedSE, best.method))
		} else if best.SE > s.wantedSE {
			best.note("se_aimed_at", s.wantedSE)
		}
		return best, nil
	}
	if p := s.Simplified(); p.Discrete() != nil {
		if _, err := posterior.NewDensity(s.Problem, s.Env, p, model.Flatten(p.Unknowns), p.LogDensity()); err != nil {
			return nil, err // the data are impossible, which says more than the reasons do
		}
	}
	return nil, problem.Refuse("no method could give the evidence of this model (%s)", strings.Join(reasons, "; "))
}

// priorFindsMore is a check for modes that the searches missed, in the few dimensions where it has any power.
func (s search) priorFindsMore(e *Estimate) bool {
	if s.Collapsed().Dim() > mostPriorCheckDim {
		return false
	}
	pilot := search{s.Search, math.Inf(1)}
	broad, err := pilot.by("prior")
	return err == nil && broad.exceeds(e)
}

// grow repeats an estimate with more draws, up to most, until its error is small enough.
func (s search) grow(most float64, estimate func(draws int) (*Estimate, error)) (*Estimate, error) {
	const margin, leastGrowth, mostGrowth = 1.15, 1.25, 16
	for draws := float64(s.Draws()); ; {
		e, err := estimate(int(draws))
		if err != nil || e.SE <= s.wantedSE || leastGrowth*draws > most {
			return e, err
		}
		shortfall := e.SE * e.SE / (s.wantedSE * s.wantedSE)
		// A method that warns, and is far from its goal, makes way for the next.
		if math.IsNaN(shortfall) || len(e.Warnings) > 0 && draws > float64(s.Draws()) && draws*shortfall > 4*most {
			return e, nil
		}
		draws = min(most, draws*min(max(margin*shortfall, leastGrowth), mostGrowth))
	}
}

// affordable is how many draws auto may make, given the cost of each and the numbers that it stores.
func affordable(cost, stored int) float64 {
	return min(methodBudget/float64(cost+1), fit.StorageCap/float64(stored), mostDraws)
}

// sumOfParts adds up the log evidences of independent parts. The first names the method.
func (s search) sumOfParts(parts []*plan.Search) (*Estimate, error) {
	total := &Estimate{}
	for _, part := range parts {
		part.ForEvidence = true
		e, err := search{part, s.wantedSE}.choose(nil)
		if partial, ok := errors.AsType[*partialEvidence](err); ok {
			return nil, partial.error // the estimate is of one part only
		} else if err != nil {
			return nil, err
		}
		total.Value, total.SE = total.Value+e.Value, math.Hypot(total.SE, e.SE)
		total.method, total.Warnings = cmp.Or(total.method, e.method), fit.JoinWarnings(total.Warnings, e.Warnings)
	}
	return total, nil
}

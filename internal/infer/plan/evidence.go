package plan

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
	"github.com/mcl-lang/mcl/internal/ir/model"
)

const (
	evidenceSE = 0.005 // what auto aims at
	// FewestEvidenceDraws is the least number of draws from which the error of an evidence can be told.
	FewestEvidenceDraws = 100
	// evidenceBudget bounds what auto spends on one method, in units of Program.Cost.
	evidenceBudget = 4e9
)

// EvidenceMethods are the methods of Evidence and BayesFactor.
func EvidenceMethods() []string {
	return []string{"auto", "exact", "prior", "rejection", "importance", "laplace", "bridge", "smc"}
}

// logEstimate is the log of an evidence or of a Bayes factor.
type logEstimate struct {
	value, se   float64
	method      string
	diagnostics []result.Diagnostic
	warnings    []result.Warning
}

func (e *logEstimate) note(name string, value float64) {
	e.diagnostics = append(e.diagnostics, result.Diagnostic{Name: name, Value: value})
}

func (e *logEstimate) warn(code, message string) {
	e.warnings = append(e.warnings, result.Warning{Code: code, Message: message})
}

func (e *logEstimate) named(name string) *result.Estimate {
	return &result.Estimate{Names: []string{name}, Value: []float64{e.value}, SE: []float64{e.se},
		Method: e.method, Diagnostics: e.diagnostics, Warnings: e.warnings}
}

// betterThan prefers an estimate without warnings, and then one with a smaller error.
func (e *logEstimate) betterThan(other *logEstimate) bool {
	if other == nil || (len(e.warnings) == 0) != (len(other.warnings) == 0) {
		return other == nil || len(e.warnings) == 0
	}
	return e.se < other.se
}

// exceeds reports whether the estimate is higher than another by more than chance.
func (e *logEstimate) exceeds(other *logEstimate) bool {
	const errorsApart = 4
	return e.value-other.value > errorsApart*math.Hypot(e.se, other.se)
}

// evidenceRequest is the arguments of evidence.
type evidenceRequest struct {
	method   string
	draws    int // 0 for the default
	wantedSE float64
	// fit, if not nil, is one that the user has of the model. The evidence counts every mode that it found.
	fit *Fit
}

// Evidence is the log marginal likelihood. With 0 draws it takes the default number. fit may be nil.
func (p *Problem) Evidence(env Env, method string, draws int, fit *Fit) (*result.Estimate, error) {
	if err := p.checkNormalized(); err != nil {
		return nil, err
	}
	e, err := p.logIntegral(env, evidenceRequest{method, draws, evidenceSE, fit})
	if partial, ok := errors.AsType[*partialEvidence](err); ok {
		e = partial.estimate
	} else if err != nil {
		return nil, err
	}
	return e.named("log evidence"), nil
}

// checkNormalized refuses every flat prior. Between finite bounds its density is still 1, so the
// evidence would grow with the width of the range.
func (p *Problem) checkNormalized() error {
	for _, site := range p.model.Sites {
		if !site.Dist.Family.Improper || site.Leaf.Size == 0 || site.Data != nil && !slices.ContainsFunc(site.Data, math.IsNaN) {
			continue
		}
		name := site.Variable.Name
		if site.Dist.Proper() {
			return refuse("the prior of %s is improper, so the model has no evidence: flat has density 1 even between bounds", name).
				Hintf("write uniform(lower, upper), which integrates to 1")
		}
		return refuse("the prior of %s is improper, so the model has no evidence", name).
			Hintf("give %s a proper prior, and choose its width with care: the evidence depends on it", name)
	}
	return nil
}

// evidenceSearch is a search for the evidence. Its methods return a *declined if they cannot give one.
type evidenceSearch struct {
	*search
	// wantedSE is the error that a method goes on for. It is +Inf if the method is forced.
	wantedSE float64
}

// logIntegral is the evidence, but takes an improper prior at its density of 1.
func (p *Problem) logIntegral(env Env, request evidenceRequest) (*logEstimate, error) {
	method := request.method
	if needed := p.posterior.DrawAfterwards(func(*model.Site) bool { return false }); len(needed.Unknowns) == 0 {
		return p.constantEvidence(env, needed)
	}
	found, err := p.newSearch(env, Request{Method: method, Draws: request.draws, Plain: method == "laplace"})
	if err != nil {
		return nil, err
	}
	if found.forEvidence = true; !found.forced {
		return evidenceSearch{found, request.wantedSE}.choose(request.fit)
	}
	e, err := evidenceSearch{found, math.Inf(1)}.by(method)
	if failed := (*declined)(nil); errors.As(err, &failed) {
		return nil, refuse("method %q cannot give the evidence of this model: %s", method, failed.reason).Hintf("leave out the method to let mcl choose")
	}
	return e, err
}

// constantEvidence is the likelihood of a posterior that has no unknowns.
func (p *Problem) constantEvidence(env Env, posterior *model.Posterior) (*logEstimate, error) {
	total, err := compile.Eval(posterior.LogLikelihood(), nil)
	if err != nil {
		return nil, err
	}
	if notFinite(total[0]) {
		return nil, p.whyNoStart(env)
	}
	return &logEstimate{value: total[0], method: "exact"}, nil
}

func (s evidenceSearch) by(method string) (*logEstimate, error) {
	var run func() (*logEstimate, error)
	var obstacle *diag.Error
	switch method {
	case "exact":
		run = s.exact
	case "prior":
		run, obstacle = s.priorMean, proposalObstacle(s.search)
	case "rejection":
		run, obstacle = s.rejection, proposalObstacle(s.search)
	case "importance":
		run, obstacle = s.importance, s.smoothObstacle()
	case "laplace":
		run, obstacle = s.laplace, s.smoothObstacle()
	case "bridge":
		if run, obstacle = s.bridge, s.smoothObstacle(); obstacle != nil && s.forced {
			return s.insteadOfBridge()
		}
	case "smc":
		run = s.smc
	default:
		return nil, refuse("there is no method %q", method).Hintf("the methods are %s", strings.Join(EvidenceMethods(), ", "))
	}
	if obstacle != nil {
		return nil, decline("%s", obstacle.Message)
	}
	e, err := run()
	if errors.As(err, new(*partialEvidence)) {
		return nil, err
	}
	return e, cmp.Or(s.env.Context.Err(), err)
}

// insteadOfBridge serves a model with discrete unknowns, to which no smooth proposal can be fitted.
func (s evidenceSearch) insteadOfBridge() (*logEstimate, error) {
	if len(s.collapsed().Unknowns) == 0 {
		return s.by("exact")
	}
	return s.by("smc")
}

// choose takes the first estimate that passes its checks and is precise enough, or else the best.
func (s evidenceSearch) choose(given *Fit) (*logEstimate, error) {
	if e, err := s.by("exact"); !errors.As(err, new(*declined)) {
		return e, err
	}
	if parts := s.multimodalParts(); parts != nil {
		return s.sumOfParts(parts)
	}
	pilot, err := s.explore(given)
	if err != nil {
		return nil, err
	}
	if e := s.withinRanges(pilot); e != nil {
		return e, nil
	}
	methods := []string{"importance", "bridge", "prior", "smc"}
	floor := foundByParticles(pilot)
	var best *logEstimate
	if pilot != nil && pilot.severalModes {
		// Particles look for modes of their own, and with the same streams they find the same ones.
		methods, best, s.env.Key = []string{"smc"}, floor, pilot.env.Key
	}
	var reasons []string
	for _, method := range methods {
		e, err := s.by(method)
		if failed := (*declined)(nil); errors.As(err, &failed) {
			reasons = append(reasons, fmt.Sprintf("%s: %s", method, failed.reason))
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
		if len(e.warnings) == 0 && (e.se <= 2*s.wantedSE || method == "bridge") {
			break
		}
	}
	if best = cmp.Or(best, floor); best != nil {
		if len(best.warnings) == 0 && best.se > 4*s.wantedSE {
			best.warn(result.LowESS, fmt.Sprintf("the work reached its cap with an error of %.2g, short of the aim of %.2g; "+
				"if that matters, name method = %q and ask for more draws", best.se, s.wantedSE, best.method))
		} else if best.se > s.wantedSE {
			best.note("se_aimed_at", s.wantedSE)
		}
		return best, nil
	}
	if p := s.simplified(); p.Discrete() != nil {
		if _, err := s.problem.newSurface(s.env, p, model.Flatten(p.Unknowns), p.LogDensity()); err != nil {
			return nil, err // the data are impossible, which says more than the reasons do
		}
	}
	return nil, refuse("no method could give the evidence of this model (%s)", strings.Join(reasons, "; "))
}

// priorFindsMore is a check for modes that the searches missed, in the few dimensions where it has any power.
func (s evidenceSearch) priorFindsMore(e *logEstimate) bool {
	const mostDim = 8
	if s.collapsed().Dim() > mostDim {
		return false
	}
	pilot := evidenceSearch{s.search, math.Inf(1)}
	broad, err := pilot.by("prior")
	return err == nil && broad.exceeds(e)
}

// grow repeats an estimate with more draws, up to most, until its error is small enough.
func (s evidenceSearch) grow(most float64, estimate func(draws int) (*logEstimate, error)) (*logEstimate, error) {
	const margin, leastGrowth, mostGrowth = 1.15, 1.25, 16
	for draws := float64(s.draws()); ; {
		e, err := estimate(int(draws))
		if err != nil || e.se <= s.wantedSE || leastGrowth*draws > most {
			return e, err
		}
		shortfall := e.se * e.se / (s.wantedSE * s.wantedSE)
		// A method that warns, and is far from its goal, makes way for the next.
		if math.IsNaN(shortfall) || len(e.warnings) > 0 && draws > float64(s.draws()) && draws*shortfall > 4*most {
			return e, nil
		}
		draws = min(most, draws*min(max(margin*shortfall, leastGrowth), mostGrowth))
	}
}

// affordable is how many draws auto may make, given the cost of each and the numbers that it stores.
func affordable(cost, stored int) float64 {
	const mostDraws = 2_000_000
	return min(evidenceBudget/float64(cost+1), storageCap/float64(stored), mostDraws)
}

// sumOfParts adds up the log evidences of independent parts. The first names the method.
func (s evidenceSearch) sumOfParts(parts []*search) (*logEstimate, error) {
	total := &logEstimate{}
	for _, part := range parts {
		part.forEvidence = true
		e, err := evidenceSearch{part, s.wantedSE}.choose(nil)
		if partial, ok := errors.AsType[*partialEvidence](err); ok {
			return nil, partial.error // the estimate is of one part only
		} else if err != nil {
			return nil, err
		}
		total.value, total.se = total.value+e.value, math.Hypot(total.se, e.se)
		total.method, total.warnings = cmp.Or(total.method, e.method), joinWarnings(total.warnings, e.warnings)
	}
	return total, nil
}

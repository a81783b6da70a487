package plan

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/optim"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// BayesFactor is the log of the first model's evidence over the second's. Either of their fits may be nil.
func BayesFactor(env Env, first, second *Problem, method string, draws int, fits [2]*Fit) (*result.Estimate, error) {
	for i, p := range []*Problem{first, second} {
		if err := p.checkNormalized(); err != nil {
			return nil, inModel(i, err)
		}
	}
	err := checkSameData(first, second)
	if err != nil {
		return nil, err
	}
	var e *logEstimate
	if method == "rejection" {
		e, err = rejectionBetween(env, first, second, cmp.Or(draws, defaultDraws))
	} else {
		e, err = ratioOfEvidences(env, first, second, method, draws, fits)
	}
	if err != nil {
		return nil, err
	}
	return e.named("log Bayes factor"), nil
}

func modelOrdinal(i int) string { return [...]string{"first", "second"}[i] }

// inModel says which of two models an error is about.
func inModel(i int, err error) error {
	var known *diag.Error
	if !errors.As(err, &known) {
		return err
	}
	placed := *known
	placed.Message = fmt.Sprintf("in the %s model, %s", modelOrdinal(i), known.Message)
	return &placed
}

func ratioOfEvidences(env Env, first, second *Problem, method string, draws int, fits [2]*Fit) (*logEstimate, error) {
	ratio := &logEstimate{}
	var sides [2]*logEstimate
	for i, p := range []*Problem{first, second} {
		own := env
		own.Key = env.Key.Split(i)
		e, err := p.logIntegral(own, evidenceRequest{method, draws, evidenceSE / math.Sqrt2, fits[i]})
		if err != nil {
			return nil, inModel(i, err)
		}
		sides[i] = e
		ratio.note(modelOrdinal(i)+"_log_evidence", e.value)
		for _, w := range e.warnings {
			ratio.warn(w.Code, fmt.Sprintf("in the %s model, %s", modelOrdinal(i), w.Message))
		}
	}
	above, below := sides[0], sides[1]
	if ratio.value, ratio.se = above.value-below.value, math.Hypot(above.se, below.se); math.IsNaN(ratio.se) {
		ratio.se = result.NA()
	}
	switch {
	case above.method == "exact":
		ratio.method = below.method
	case below.method == "exact" || below.method == above.method:
		ratio.method = above.method
	default:
		ratio.method = above.method + " and " + below.method
	}
	return ratio, nil
}

var errUnboundedRatio = errors.New("the ratio of the priors is unbounded")

// rejectionBetween proposes from the second posterior for the first or, if that cannot work, the other way about.
func rejectionBetween(env Env, first, second *Problem, draws int) (*logEstimate, error) {
	const hint = "leave out the method to compute each evidence by itself"
	e, direct := rejectInto(env, first, second, draws)
	var failed *declined
	if direct == nil {
		e.note("swapped", 0)
		return e, nil
	} else if !errors.Is(direct, errUnboundedRatio) && !errors.As(direct, &failed) {
		return nil, direct
	}
	e, swapped := rejectInto(env, second, first, draws)
	switch {
	case swapped == nil:
		e.value = -e.value
		e.note("swapped", 1)
		return e, nil
	case !errors.Is(swapped, errUnboundedRatio) && !errors.As(swapped, &failed):
		return nil, swapped
	case failed == nil:
		return nil, refuse("the ratio of the two priors is unbounded both ways, so neither posterior can be the proposal for the other").Hintf(hint)
	}
	return nil, refuse("method \"rejection\" cannot compare these models: %s", failed.reason).Hintf(hint)
}

// rejectInto accepts draws of the proposal's posterior with probability π₁/(M·π₂), and so at the rate m₁/(M·m₂).
func rejectInto(env Env, target, proposal *Problem, draws int) (*logEstimate, error) {
	const mostTrials = 1_000_000
	logRatio, newSupport, ok := priorChange(proposal.posterior, target.posterior)
	if !ok || len(proposal.posterior.Unknowns) == 0 {
		return nil, decline("they must have the same unknowns, in the same order, and the same likelihood")
	}
	logBound, err := boundOnRatio(env, proposal.posterior, logRatio, newSupport)
	if err != nil {
		return nil, err
	}
	var fit *Fit
	var logRatios []float64
	propose := func(name string, trials int) error {
		own := env
		own.Key = env.Key.Named(name)
		if fit, err = proposal.Infer(own, Request{Draws: trials}); err != nil {
			return err
		}
		columns, err := fit.columns(env, logRatio)
		if err != nil {
			return err
		}
		logRatios = columns[0]
		for i, v := range logRatios {
			if logRatios[i] = compile.Possible(v); fit.weights != nil && fit.weights[i] == 0 {
				logRatios[i] = math.Inf(-1)
			}
		}
		logBound = max(logBound, vec.Max(logRatios))
		return nil
	}
	if err := propose("pilot", defaultDraws); err != nil {
		return nil, err
	}
	expected, _ := meanOver(fit, logRatios, func(v float64) float64 { return math.Exp(v - logBound) })
	most := max(float64(draws), min(mostTrials, storageCap/float64(4*proposal.posterior.Dim())))
	if fit.sample.Chains > 0 || fit.sample.IslandSize > 0 {
		most = max(float64(draws), min(most, drawsCap))
	}
	if !(expected*most >= 10) {
		return nil, decline("the posteriors are so far apart that it would accept %s of the draws", rate(expected))
	}
	if err := propose("trials", int(min(float64(draws)/expected, most))); err != nil {
		return nil, err
	}
	return countAccepted(env, fit, logRatios, logBound)
}

// meanOver averages f of a value at each of a fit's draws.
func meanOver(fit *Fit, values []float64, f func(float64) float64) (mean, se float64) {
	mapped := make([]float64, len(values))
	for i, v := range values {
		mapped[i] = f(v)
	}
	mean, se, _ = stats.NewSummarizer(len(mapped), fit.design()).Mean(mapped)
	return mean, se
}

func countAccepted(env Env, fit *Fit, logRatios []float64, logBound float64) (*logEstimate, error) {
	r, trials := env.Key.Named("accept").Stream(), float64(len(logRatios))
	acceptance, se := meanOver(fit, logRatios, func(v float64) float64 {
		if v+r.Exponential() >= logBound {
			return 1
		}
		return 0
	})
	if acceptance == 0 {
		return nil, decline("it accepted none of %.0f draws", trials)
	}
	e := &logEstimate{value: math.Log(acceptance) + logBound, se: max(se/acceptance, 1/trials), method: "rejection"}
	// The acceptances are bounded, whatever the tails of the unknowns are.
	e.warnings = slices.DeleteFunc(slices.Clone(fit.warnings), func(w result.Warning) bool { return w.Code == result.HeavyTails && fit.weights == nil })
	e.note("acceptance", acceptance)
	e.note("trials", trials)
	e.note("log_bound", logBound)
	if acceptance*trials < leastEvidenceESS {
		e.warn(result.LowESS, fmt.Sprintf("only %.0f of %.0f draws were accepted, so the error is itself uncertain; leave out the method", acceptance*trials, trials))
	}
	return e, nil
}

// boundOnRatio is the supremum of the log ratio of two priors. A peak is no bound if the ratio rises again in
// the tails, so it is also tried far away, and taken to be unbounded if it is much higher there than at any peak.
func boundOnRatio(env Env, p *model.Posterior, logRatio, newSupport *graph.Node) (float64, error) {
	const guesses, nearGuesses, searches, slack = 512, 32, 8, 5
	involved := (&model.Posterior{Unknowns: p.Unknowns, Terms: []model.Term{{Value: logRatio}, {Value: newSupport}}}).
		DrawAfterwards(func(*model.Site) bool { return false })
	g, err := newGuesser(involved, graph.Concat(logRatio, newSupport, involved.LogPrior()))
	if err != nil {
		return 0, err
	}
	peak, highest := math.Inf(-1), math.Inf(-1)
	smooth := involved.Discrete() == nil && len(involved.Unknowns) > 0
	for i := range guesses {
		at := g.guess(env.Key.Named("bound"), i)
		if notFinite(at[2]) {
			continue // rounding has put the guess on the edge of the support
		} else if at[1] > 0 {
			return 0, errUnboundedRatio
		}
		if at[0] > highest {
			highest = at[0]
		}
		if at[0] > peak && !smooth && (i < nearGuesses || i%2 == 1) {
			peak = at[0]
		}
	}
	if smooth {
		space := model.Unconstrain(involved.Unknowns)
		ratio, err := compile.New(compile.Spec{Inputs: []*graph.Node{space.Point}, Outputs: space.At(logRatio)})
		if err != nil {
			return 0, err
		}
		starts, err := findStarts(env, involved, space, ratio, searches)
		if errors.Is(err, errNoStart) {
			return 0, decline("the two priors have no values in common")
		} else if err != nil {
			return 0, err
		}
		for _, start := range starts {
			top := optim.Maximize(env.Context, ratio.Density().Gradient, start, optim.Options{MaxIterations: 200})
			if top.Status == optim.Unbounded {
				return 0, errUnboundedRatio
			}
			peak, highest = max(peak, top.Value), max(highest, top.Value)
		}
	}
	if highest > peak+slack {
		return 0, errUnboundedRatio
	}
	return highest, env.Context.Err()
}

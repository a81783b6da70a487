package evidence

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/plan"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/optim"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/num/vec"
	"github.com/mcl-lang/mcl/internal/pass"
)

// BayesFactor is the log of the first model's evidence over the second's. Either of their fits may be nil.
func BayesFactor(env problem.Env, first, second *problem.Problem, method string, draws int, fits [2]*fit.Fit) (*result.Estimate, error) {
	for i, p := range []*problem.Problem{first, second} {
		if err := checkNormalized(p); err != nil {
			return nil, inModel(i, err)
		}
	}
	err := checkSameData(first, second)
	if err != nil {
		return nil, err
	}
	var e *Estimate
	if method == "rejection" {
		e, err = rejectionBetween(env, first, second, cmp.Or(draws, fit.DefaultDraws))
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

func ratioOfEvidences(env problem.Env, first, second *problem.Problem, method string, draws int, fits [2]*fit.Fit) (*Estimate, error) {
	ratio := &Estimate{}
	var sides [2]*Estimate
	for i, p := range []*problem.Problem{first, second} {
		own := env
		own.Key = env.Key.Split(i)
		e, err := LogIntegral(p, own, Request{method, draws, defaultSE / math.Sqrt2, fits[i]})
		if err != nil {
			return nil, inModel(i, err)
		}
		sides[i] = e
		ratio.note(modelOrdinal(i)+"_log_evidence", e.Value)
		for _, w := range e.Warnings {
			ratio.warn(w.Code, fmt.Sprintf("in the %s model, %s", modelOrdinal(i), w.Message))
		}
	}
	above, below := sides[0], sides[1]
	if ratio.Value, ratio.SE = above.Value-below.Value, math.Hypot(above.SE, below.SE); math.IsNaN(ratio.SE) {
		ratio.SE = result.NA()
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
func rejectionBetween(env problem.Env, first, second *problem.Problem, draws int) (*Estimate, error) {
	const hint = "leave out the method to compute each evidence by itself"
	e, direct := rejectInto(env, first, second, draws)
	var failed *plan.Declined
	if direct == nil {
		e.note("swapped", 0)
		return e, nil
	} else if !errors.Is(direct, errUnboundedRatio) && !errors.As(direct, &failed) {
		return nil, direct
	}
	e, swapped := rejectInto(env, second, first, draws)
	switch {
	case swapped == nil:
		e.Value = -e.Value
		e.note("swapped", 1)
		return e, nil
	case !errors.Is(swapped, errUnboundedRatio) && !errors.As(swapped, &failed):
		return nil, swapped
	case failed == nil:
		return nil, problem.Refuse("the ratio of the two priors is unbounded both ways, so neither posterior can be the proposal for the other").Hintf(hint)
	}
	return nil, problem.Refuse("method \"rejection\" cannot compare these models: %s", failed.Reason).Hintf(hint)
}

// rejectInto accepts draws of the proposal's posterior with probability π₁/(M·π₂), and so at the rate m₁/(M·m₂).
func rejectInto(env problem.Env, target, proposal *problem.Problem, draws int) (*Estimate, error) {
	logRatio, newSupport, ok := problem.PriorChange(proposal.Posterior, target.Posterior)
	if !ok || len(proposal.Posterior.Unknowns) == 0 {
		return nil, plan.Decline("they must have the same unknowns, in the same order, and the same likelihood")
	}
	logBound, err := boundOnRatio(env, proposal.Posterior, logRatio, newSupport)
	if err != nil {
		return nil, err
	}
	var f *fit.Fit
	var logRatios []float64
	propose := func(name string, trials int) error {
		own := env
		own.Key = env.Key.Named(name)
		if f, err = plan.Infer(proposal, own, fit.Request{Draws: trials}); err != nil {
			return err
		}
		columns, err := f.Columns(env, logRatio)
		if err != nil {
			return err
		}
		logRatios = columns[0]
		for i, v := range logRatios {
			if logRatios[i] = compile.Possible(v); f.Weights != nil && f.Weights[i] == 0 {
				logRatios[i] = math.Inf(-1)
			}
		}
		logBound = max(logBound, vec.Max(logRatios))
		return nil
	}
	if err := propose("pilot", fit.DefaultDraws); err != nil {
		return nil, err
	}
	expected, _ := meanOver(f, logRatios, func(v float64) float64 { return math.Exp(v - logBound) })
	most := max(float64(draws), min(mostTrials, fit.StorageCap/float64(4*proposal.Posterior.Dim())))
	if f.Sample.Chains > 0 || f.Sample.IslandSize > 0 {
		most = max(float64(draws), min(most, fit.DrawsCap))
	}
	if !(expected*most >= fewestAccepted) {
		return nil, plan.Decline("the posteriors are so far apart that it would accept %s of the draws", plan.FormatRate(expected))
	}
	if err := propose("trials", int(min(float64(draws)/expected, most))); err != nil {
		return nil, err
	}
	return countAccepted(env, f, logRatios, logBound)
}

// meanOver averages f of a value at each of a fit's draws.
func meanOver(fit *fit.Fit, values []float64, f func(float64) float64) (mean, se float64) {
	mapped := make([]float64, len(values))
	for i, v := range values {
		mapped[i] = f(v)
	}
	mean, se, _ = stats.NewSummarizer(len(mapped), fit.Design()).Mean(mapped)
	return mean, se
}

func countAccepted(env problem.Env, f *fit.Fit, logRatios []float64, logBound float64) (*Estimate, error) {
	r, trials := env.Key.Named("accept").Stream(), float64(len(logRatios))
	acceptance, se := meanOver(f, logRatios, func(v float64) float64 {
		if v+r.Exponential() >= logBound {
			return 1
		}
		return 0
	})
	if acceptance == 0 {
		return nil, plan.Decline("it accepted none of %.0f draws", trials)
	}
	e := &Estimate{Value: math.Log(acceptance) + logBound, SE: max(se/acceptance, 1/trials), method: "rejection"}
	// The acceptances are bounded, whatever the tails of the unknowns are.
	e.Warnings = slices.DeleteFunc(slices.Clone(f.Warnings), func(w result.Warning) bool { return w.Code == result.HeavyTails && f.Weights == nil })
	e.note("acceptance", acceptance)
	e.note("trials", trials)
	e.note("log_bound", logBound)
	if acceptance*trials < LeastESS {
		e.warn(result.LowESS, fmt.Sprintf("only %.0f of %.0f draws were accepted, so the error is itself uncertain; leave out the method", acceptance*trials, trials))
	}
	return e, nil
}

// boundOnRatio is the supremum of the log ratio of two priors. A peak is no bound if the ratio rises again in
// the tails, so it is also tried far away, and taken to be unbounded if it is much higher there than at any peak.
func boundOnRatio(env problem.Env, p *model.Posterior, logRatio, newSupport *graph.Node) (float64, error) {
	const guesses, nearGuesses, searches = 512, 32, 8
	involved := pass.DrawAfterwards.Apply(env.Context, &model.Posterior{Unknowns: p.Unknowns, Terms: []model.Term{{Value: logRatio}, {Value: newSupport}}})
	g, err := problem.NewGuesser(involved, graph.Concat(logRatio, newSupport, involved.LogPrior()))
	if err != nil {
		return 0, err
	}
	peak, highest := math.Inf(-1), math.Inf(-1)
	smooth := involved.Discrete() == nil && len(involved.Unknowns) > 0
	for i := range guesses {
		at := g.Guess(env.Key.Named("bound"), i)
		if !vec.Finite(at[2]) {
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
		starts, err := problem.FindStarts(env, involved, space, ratio, searches)
		if errors.Is(err, problem.ErrNoStart) {
			return 0, plan.Decline("the two priors have no values in common")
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
	if highest > peak+unboundedSlack {
		return 0, errUnboundedRatio
	}
	return highest, env.Context.Err()
}

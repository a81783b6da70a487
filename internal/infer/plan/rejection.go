package plan

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/posterior"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/optim"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/num/vec"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

func runRejection(s *Search) (*fit.Fit, error) {
	trials, err := s.trials()
	if err != nil {
		return nil, err
	}
	if s.Forced {
		return runNamedRejection(s, trials)
	}
	budget := float64(s.Draws()) / goodAcceptance
	if s.FullBudget {
		budget = max(budget, fullRejectionBudget/float64(trials.cost))
	}
	sampler, acceptance, err := startRejection(s, trials, budget)
	if err != nil {
		return nil, err
	}
	f := s.NewFit("rejection", trials.posterior, trials.space)
	if err := s.sampleToTarget(f, sampler); errors.Is(err, samplers.ErrTrials) {
		return nil, Decline("it accepted only %d of %d draws from the prior, where its pilot promised %s",
			sampler.Sample().Count, sampler.Trials(), FormatRate(acceptance))
	} else if err != nil {
		return nil, err
	}
	f.Note("acceptance", sampler.Acceptance())
	f.Note("trials", float64(sampler.Trials()))
	f.SetReason(fmt.Sprintf("the prior is close enough to the posterior that %s of its draws are accepted", FormatRate(sampler.Acceptance())))
	return s.acceptOrDecline(f)
}

// NewRejection is a sampler from the prior, with the budget of a method that the user has named.
func NewRejection(s *Search) (*samplers.Rejection, error) {
	trials, err := s.trials()
	if err != nil {
		return nil, err
	}
	sampler, _, err := startRejection(s, trials, max(float64(s.Draws())/goodAcceptance, forcedBudget/float64(trials.cost)))
	return sampler, err
}

// startRejection declines unless a pilot promises the draws within that many trials. It gives the pilot's rate too.
func startRejection(s *Search, trials *trialSource, budget float64) (*samplers.Rejection, float64, error) {
	acceptance, err := pilotAcceptance(s, trials, float64(s.Draws())/budget)
	if err != nil {
		return nil, 0, err
	}
	options := samplers.RejectionOptions{LogBound: trials.logBound, MaxTrials: int(3 * budget)}
	return samplers.NewRejection(s.Env.Run("rejection"), trials.proposal, options), acceptance, nil
}

// pilotAcceptance finds the bound, and estimates the acceptance rate. It declines below the rate needed.
func pilotAcceptance(s *Search, trials *trialSource, needed float64) (float64, error) {
	most := max(pilotTrials, int(float64(s.Draws())/needed/pilotShare))
	if !s.Forced && !s.FullBudget {
		most = pilotTrials
	}
	// Each round bounds the rate from above, so a hopeless model is dropped at the first.
	for count := pilotTrials / 4; ; count = min(4*count, most) {
		if err := trials.pilot.Extend(count); err != nil {
			return 0, err
		}
		pilot := trials.pilot.Sample()
		logMean, best := stats.LogSumExp(pilot.LogWeights)-math.Log(float64(pilot.Count)), vec.Max(pilot.LogWeights)
		if math.IsInf(best, -1) {
			if count < most && count*(pilot.Dim+1) < fit.StorageCap {
				continue
			}
			return 0, Decline("it would accept none of %d draws from the prior, since they make the data impossible", pilot.Count)
		}
		if math.Exp(logMean-best) >= needed/2 && math.IsNaN(trials.logBound) {
			if err := findBound(s, trials, pilot); err != nil {
				return 0, err
			}
		}
		if !s.Forced && math.Exp(logMean-best) >= needed/2 {
			trials.logBound = max(trials.logBound, ratioAtModes(s, trials))
		}
		if trials.logBound > best {
			best = trials.logBound
		}
		acceptance := math.Exp(logMean - best)
		settled := count >= most || count*(pilot.Dim+1) >= fit.StorageCap || stats.KishESS(stats.Weights(pilot.LogWeights)) > settledPilotESS
		switch {
		case acceptance >= needed && (settled || count >= pilotTrials):
			trials.logBound = best
			return acceptance, nil
		case settled || acceptance < needed/8 && !s.Forced && count >= pilotTrials, !s.Forced && !s.FullBudget && acceptance < needed/4:
			return 0, Decline("it would accept %s of the draws from the prior, which is too far from the posterior", FormatRate(acceptance))
		}
	}
}

// findBound maximises the ratio of target to proposal from the best draws of the pilot. Where there is no gradient to
// follow, the bound starts at the pilot's best, and the sampler raises it as it goes.
func findBound(s *Search, trials *trialSource, pilot samplers.Sample) error {
	const searches = 4
	p := trials.posterior
	trials.logBound = vec.Max(pilot.LogWeights)
	if p.Discrete() != nil {
		if peak := s.ConditionalPeak(p); peak != nil && !s.Forced {
			ratio, err := compile.Eval(trials.logRatio, map[*graph.Node][]float64{trials.space.Point: peak})
			if err != nil {
				return err
			}
			trials.logBound = max(trials.logBound, compile.Possible(ratio[0]))
		}
		return nil
	}
	free := model.Unconstrain(p.Unknowns)
	inLeaves := graph.Substitute(map[*graph.Node]*graph.Node{trials.space.Point: trials.space.Inverse}).Node(trials.logRatio)
	ratio, err := compile.New(compile.Spec{Inputs: []*graph.Node{free.Point}, Outputs: free.At(inLeaves)})
	if err != nil {
		return err
	}
	toFree, density := trials.space.At(free.Inverse)[0], ratio.Density()
	ranked := graph.Range(0, pilot.Count)
	slices.SortStableFunc(ranked, func(a, b int32) int { return cmp.Compare(pilot.LogWeights[b], pilot.LogWeights[a]) })
	for _, i := range ranked[:min(searches, len(ranked))] {
		start, err := compile.Eval(toFree, map[*graph.Node][]float64{trials.space.Point: pilot.Points[int(i)*pilot.Dim:][:pilot.Dim]})
		if err != nil {
			return err
		}
		top := optim.Maximize(s.Env.Context, density.Gradient, start, optim.Options{MaxIterations: 200})
		if top.Status == optim.Unbounded {
			trials.logBound = math.Inf(1)
			if s.Request.Proposal != nil {
				return problem.Refuse("the ratio of target to proposal has no upper bound: the proposal's tails are too light").Hintf(lightTailsHint)
			}
			return Decline("the likelihood has no upper bound, so no draw could be accepted")
		}
		if top.Value > trials.logBound {
			trials.logBound = top.Value
		}
	}
	return nil
}

// ratioAtModes is the greatest log ratio of target to prior at the modes of a model that states alternatives. A sharp
// branch can hold much of the mass where no trial and no climb from one arrives.
func ratioAtModes(s *Search, trials *trialSource) float64 {
	highest := math.Inf(-1)
	if s.SmoothObstacle() != nil || s.Request.Proposal != nil || posterior.ForksOf(s.Collapsed().LogLikelihood()) == nil {
		return highest
	}
	smooth := s.WithModes()
	if smooth == nil {
		return highest
	}
	// Labels are drawn given the mode.
	ratio := posterior.RecoveryFrom(smooth.Posterior, smooth.Space).Node(trials.posterior.LogLikelihood())
	for _, mode := range smooth.MainModes() {
		if value, err := compile.Eval(ratio, map[*graph.Node][]float64{smooth.Space.Point: mode.Point}); err == nil {
			highest = max(highest, compile.Possible(value[0]))
		}
	}
	return highest
}

// FormatRate writes a share as a percentage or, if it is tiny, as one in so many.
func FormatRate(share float64) string {
	switch {
	case share >= 0.0995:
		return fmt.Sprintf("%.0f%%", 100*share)
	case share >= 0.001:
		return fmt.Sprintf("%.2g%%", 100*share)
	case share >= 1e-9:
		return fmt.Sprintf("about 1 in %.0f", 1/share)
	}
	return "under 1 in a billion"
}

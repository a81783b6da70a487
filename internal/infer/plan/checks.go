package plan

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// lastResortESS multiplies the target of chains that run after NUTS has failed.
const lastResortESS = 3

const (
	targetESS  = 1000
	leastESS   = 400
	mostRHat   = 1.015 // chance alone takes the worst of hundreds of R-hats past 1.01 at the target ESS
	adrift     = 2.0   // an R-hat
	mostK      = 0.7
	doubtfulK  = 0.5
	drawsCap   = 128_000
	storageCap = 12_000_000 // numbers that a run may grow to by itself
)

// sampleToTarget runs a sampler for the draws requested or, by default, until the ESS target is met.
func (s *search) sampleToTarget(fit *Fit, sampler samplers.Sampler) error {
	limit := min(drawsCap, max(defaultDraws, storageCap/(fit.space.Point.Size+1)))
	for draws := s.draws(); ; {
		if err := s.env.checkKept(draws, fit.space.Point.Size); err != nil {
			return err
		}
		err := sampler.Extend(draws)
		sample := sampler.Sample()
		if err != nil && errors.Is(err, s.env.Context.Err()) && sample.Count >= 4*max(sample.Chains, 1) {
			return fit.keepInterrupted(sample)
		} else if err != nil {
			return err
		}
		if err := fit.take(s.env, sample); errors.Is(err, context.Canceled) {
			return fit.keepInterrupted(sample)
		} else if err != nil {
			return s.blameTail(err)
		}
		shortfall := targetESS / fit.leastESS.value
		// A shape that defeated NUTS has corners that other chains visit seldom, and a short run understates its errors.
		if sample.Chains > 0 && s.patient && s.verdicts["nuts"] != "" {
			shortfall *= lastResortESS
		}
		if sample.Chains > 0 && fit.worstRHat.value > mostRHat {
			shortfall = max(shortfall, 1.3)
		}
		hopeless := draws > defaultDraws && float64(draws)*leastESS/fit.leastESS.value > 2*float64(limit)
		// Chains that wander apart under an improper prior are seldom brought together by more draws.
		hopeless = hopeless || fit.worstRHat.value > adrift && s.problem.posterior.ImproperPrior() != nil
		if s.request.Draws > 0 || shortfall <= 1 || draws >= limit || hopeless {
			fit.checkMixing()
			return nil
		}
		const margin, mostGrowth, step = 1.15, 4, 400
		draws = min(limit, int(math.Ceil(float64(draws)*min(margin*shortfall, mostGrowth)/step))*step)
	}
}

// judge notes the worst diagnostics among the rows of an unknown.
func (f *Fit) judge(rows []result.Summary, variable *model.Quantity) error {
	for _, row := range rows {
		if math.IsNaN(row.Mean) && math.IsNaN(row.Q50) {
			return diag.Errorf(variable.Pos, "%s cannot be drawn, because a parameter of its distribution is sometimes out of range", row.Name).
				Hintf("give that parameter a prior that keeps it in range, such as half_normal for an sd")
		}
		if f.sample.Chains == 0 && f.weights == nil && !math.IsNaN(row.ESSBulk) {
			row.ESSBulk = float64(f.sample.Count) // known, where the row has only an estimate
		}
		if row.ESSBulk < f.leastESS.value {
			f.leastESS = extreme{row.ESSBulk, row.Name}
		}
		if row.RHat > f.worstRHat.value {
			f.worstRHat = extreme{row.RHat, row.Name}
		}
	}
	return nil
}

func (f *Fit) warn(code, format string, args ...any) {
	f.warnings = append(f.warnings, result.Warning{Code: code, Message: fmt.Sprintf(format, args...)})
}

func (f *Fit) warns(codes ...string) bool {
	return slices.ContainsFunc(f.warnings, func(w result.Warning) bool { return slices.Contains(codes, w.Code) })
}

func (f *Fit) checkMixing() {
	if f.sample.Chains > 0 && f.worstRHat.value > mostRHat {
		f.warn(result.NotConverged, "the chains disagree about %s (R-hat %.3f); ask for more draws, and look for unknowns that the data cannot tell apart",
			f.worstRHat.name, f.worstRHat.value)
		if site := f.problem.posterior.ImproperPrior(); site != nil && f.worstRHat.value > 1.1 {
			f.warn(result.Improper, "the posterior may be improper, since the prior of %s is; give it a proper prior", site.Variable.Name)
		}
	}
	if f.leastESS.value < leastESS {
		f.warn(result.LowESS, "the effective sample size of %s is only %.0f, so its error is itself uncertain; ask for more draws, or try another method",
			f.leastESS.name, f.leastESS.value)
	}
}

// checkWeights records the diagnostics of importance weights, and warns if they cannot be trusted.
func (f *Fit) checkWeights() {
	f.noteWeights(stats.KishESS(f.weights)/float64(f.sample.Count), stats.ParetoK(f.sample.LogWeights))
}

func (f *Fit) noteWeights(fraction, k float64) {
	f.note("ess_fraction", fraction)
	f.note("pareto_k", k)
	if k > mostK {
		f.warn(result.HeavyTails, "a few draws carry most of the weight (Pareto k %.2f), so the errors are too small; use a wider proposal, or another method", k)
	}
}

// weightsHold allows a doubtful tail only where the weights are otherwise even: the estimate of k is noisy.
func weightsHold(essFraction, k float64) bool {
	return !(k > mostK) && (!(k > doubtfulK) || essFraction > 0.4)
}

// settle ends a run: the chooser moves on from one that has not mixed.
func (s *search) settle(fit *Fit) (*Fit, error) {
	if s.forced || fit.warns(result.Interrupted) {
		return fit, nil
	}
	for _, w := range fit.warnings {
		// A user who asks for few draws gets a low ESS from every method.
		expected := w.Code == result.LowESS && s.request.Draws > 0 && fit.leastESS.value > 0.1*float64(fit.sample.Count)
		if w.Code != result.HeavyTails && w.Code != result.Undefined && w.Code != result.RareEvent && !expected {
			fault, _, _ := strings.Cut(w.Message, ";")
			return nil, &declined{reason: fault, fit: fit}
		}
	}
	return fit, nil
}

// trust ranks fits that failed their checks.
func (f *Fit) trust() float64 {
	trust := min(f.leastESS.value, targetESS)
	if f.warns(result.NotConverged) {
		trust /= 100
	}
	if f.warns(result.Divergences) {
		trust /= 4
	}
	return trust
}

// trouble is what may be wrong with the mean of some draws.
type trouble uint8

const (
	sound trouble = iota
	heavyTailed
	longTailed // but bounded
	undefined
)

func troubleWith(draws, weights []float64, mean, sd float64) trouble {
	// A tail heavy enough to matter puts some draw this many sds from the mean; the rest need no fit.
	const far = 7
	if notFinite(mean) {
		return undefined
	}
	reach := 0.0
	for i, x := range draws {
		distance := math.Abs(x - mean)
		if weights != nil {
			distance *= weights[i] * float64(len(draws))
		}
		if distance > reach {
			reach = distance
		}
	}
	if reach > far*sd && stats.TailK(draws, weights) > mostK {
		return heavyTailed
	}
	return sound
}

func warnAbout(names []string, troubles []trouble) (warnings []result.Warning) {
	subject := func(kind trouble) string {
		first, count := slices.Index(troubles, kind), 0
		for _, t := range troubles {
			if t == kind {
				count++
			}
		}
		if count > 1 {
			return fmt.Sprintf("%s (and %d more)", names[first], count-1)
		}
		return names[first]
	}
	if slices.Contains(troubles, heavyTailed) {
		warnings = append(warnings, result.Warning{Code: result.HeavyTails, Message: subject(heavyTailed) +
			" has such heavy tails that its mean or variance may not exist; rely on its quantiles, not on its mean and error"})
	}
	if slices.Contains(troubles, longTailed) {
		warnings = append(warnings, result.Warning{Code: result.HeavyTails, Message: subject(longTailed) +
			" has a long tail that the draws have not followed to its bound, so the error of its mean may be too small; rely on its quantiles"})
	}
	if slices.Contains(troubles, undefined) {
		warnings = append(warnings, result.Warning{Code: result.Undefined, Message: subject(undefined) +
			" is infinite or undefined in some draws; look for a log, square root or division that the priors let go out of range"})
	}
	return warnings
}

package plan

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/runtime/samplers"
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

// remark adds the warnings that are about the model, whatever the method.
func (s *search) remark(fit *Fit) *Fit {
	fit.warnOfRoundedDensity()
	if name := fit.collapsedOnto(); name != "" {
		fit.warnings = slices.Insert(fit.warnings, 0, result.Warning{Code: result.Improper, Message: "the draws of " + name +
			" have collapsed onto one value, so the posterior is probably improper, as when a model can fit its data exactly; " +
			"give each scale a prior that keeps it from 0, such as lognormal"})
	}
	if !fit.warns(result.Improper, result.Interrupted) && fit.closed == nil {
		if way := s.endlessTail(); way != "" {
			fit.warnings = slices.Insert(fit.warnings, 0, result.Warning{Code: result.Improper, Message: improperTail(way) +
				"; the draws describe only a part of it, so give that unknown a proper prior"})
		}
	}
	if advice := s.symmetryAdvice(); advice != "" {
		fit.warn(result.LabelSwitching, "%s", advice)
	}
	return fit
}

// drawJointly fits a model whose unknowns are all removed: a Gibbs sampler of one block, whose draws are independent.
func (s *search) drawJointly(method string) (*Fit, error) {
	fit := s.newFit(method, s.collapsed(), model.Flatten(nil))
	fit.explain("all the unknowns are drawn as one block from their exact joint distribution, so the draws are independent")
	return fit, s.sampleToTarget(fit, &afterwards{})
}

func worstRHatOf(sample samplers.Sample) float64 {
	worst, column := 1.0, make([]float64, sample.Count)
	for j := range sample.Dim {
		for i := range column {
			column[i] = sample.Points[i*sample.Dim+j]
		}
		if rHat := stats.RHat(column, sample.Chains); rHat > worst {
			worst = rHat
		}
	}
	return worst
}

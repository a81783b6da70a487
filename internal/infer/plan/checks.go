package plan

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/stats"
)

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

// Below this many effective islands, the errors are not to be trusted.
const fewestIslands = 20

// collapsedOnto names a continuous unknown whose draws are one number to within rounding, or is empty. Chains end
// so where the density has no upper bound, and may then agree perfectly.
func (f *Fit) collapsedOnto() string {
	const rounding, fewestDraws = 1e-14, 40
	// One draw that has all the weight has no spread either.
	if f.sample.Dim == 0 || f.sample.Count < fewestDraws || f.sample.Chains == 0 && f.leastESS.value < fewestDraws {
		return ""
	}
	rows, floor := f.summaries, sync.OnceValue(func() float64 { return underflow(f.problem.posterior) })
	for _, r := range f.problem.reports() {
		own, variable := rows[:r.node.Size], f.problem.model.Variables[r.order]
		rows = rows[r.node.Size:]
		at := slices.IndexFunc(own, func(row result.Summary) bool {
			within := func(floor float64) bool {
				grain := floor + rounding*math.Abs(row.Q50)
				return row.Q95-row.Q5 <= grain && row.SD <= 1e4*grain
			}
			return within(usualUnderflow) && within(floor())
		})
		if at < 0 {
			continue
		}
		sites := slices.DeleteFunc(slices.Clone(f.problem.posterior.Unknowns), func(s *model.Site) bool { return s.Variable != variable })
		// A count may be certain, and so is the diagonal of a correlation matrix.
		if len(sites) > 0 && !slices.ContainsFunc(sites, func(s *model.Site) bool { return s.Dist.Family.Discrete || s.Dist.Family.Joint != nil }) {
			return own[at].Name
		}
	}
	return ""
}

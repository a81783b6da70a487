package fit

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/posterior"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/stats"
)

// noteWorst notes the worst diagnostics among the rows of an unknown.
func (f *Fit) noteWorst(rows []result.Summary, variable *model.Quantity) error {
	for _, row := range rows {
		if math.IsNaN(row.Mean) && math.IsNaN(row.Q50) {
			return diag.Errorf(variable.Pos, "%s cannot be drawn, because a parameter of its distribution is sometimes out of range", row.Name).
				Hintf("give that parameter a prior that keeps it in range, such as half_normal for an sd")
		}
		if f.Sample.Chains == 0 && f.Weights == nil && !math.IsNaN(row.ESSBulk) {
			row.ESSBulk = float64(f.Sample.Count) // known, where the row has only an estimate
		}
		if row.ESSBulk < f.LeastESS.Value {
			f.LeastESS = extreme{row.ESSBulk, row.Name}
		}
		if row.RHat > f.WorstRHat.Value {
			f.WorstRHat = extreme{row.RHat, row.Name}
		}
	}
	return nil
}

// Warn adds a warning.
func (f *Fit) Warn(code, format string, args ...any) {
	f.Warnings = append(f.Warnings, result.Warning{Code: code, Message: fmt.Sprintf(format, args...)})
}

// Warns reports whether the fit has a warning with one of the codes.
func (f *Fit) Warns(codes ...string) bool {
	return slices.ContainsFunc(f.Warnings, func(w result.Warning) bool { return slices.Contains(codes, w.Code) })
}

// CheckMixing warns of a high R-hat or a low ESS.
func (f *Fit) CheckMixing() {
	if f.Sample.Chains > 0 && f.WorstRHat.Value > MostRHat {
		f.Warn(result.NotConverged, "the chains disagree about %s (R-hat %.3f); ask for more draws, and look for unknowns that the data cannot tell apart",
			f.WorstRHat.Name, f.WorstRHat.Value)
		if site := f.Problem.Posterior.ImproperPrior(); site != nil && f.WorstRHat.Value > RHatApart {
			f.Warn(result.Improper, "the posterior may be improper, since the prior of %s is; give it a proper prior", site.Variable.Name)
		}
	}
	if f.LeastESS.Value < LeastESS {
		f.Warn(result.LowESS, "the effective sample size of %s is only %.0f, so its error is itself uncertain; ask for more draws, or try another method",
			f.LeastESS.Name, f.LeastESS.Value)
	}
}

// CheckWeights records the diagnostics of importance weights, and warns if they cannot be trusted.
func (f *Fit) CheckWeights() {
	f.NoteWeights(stats.KishESS(f.Weights)/float64(f.Sample.Count), stats.ParetoK(f.Sample.LogWeights))
}

// NoteWeights is CheckWeights for weights that the fit does not keep.
func (f *Fit) NoteWeights(fraction, k float64) {
	f.Note("ess_fraction", fraction)
	f.Note("pareto_k", k)
	if k > MostK {
		f.Warn(result.HeavyTails, "a few draws carry most of the weight (Pareto k %.2f), so the errors are too small; use a wider proposal, or another method", k)
	}
}

// WeightsHold allows a doubtful tail only where the weights are otherwise even: the estimate of k is noisy.
func WeightsHold(essFraction, k float64) bool {
	return !(k > MostK) && (!(k > DoubtfulK) || essFraction > evenESSFraction)
}

// Reliability ranks fits that failed their checks.
func (f *Fit) Reliability() float64 {
	trust := min(f.LeastESS.Value, TargetESS)
	if f.Warns(result.NotConverged) {
		trust /= 100
	}
	if f.Warns(result.Divergences) {
		trust /= 4
	}
	return trust
}

// CollapsedOnto names a continuous unknown whose draws are one number to within rounding, or is empty. Chains end
// so where the density has no upper bound, and may then agree perfectly.
func (f *Fit) CollapsedOnto() string {
	// One draw that has all the weight has no spread either.
	if f.Sample.Dim == 0 || f.Sample.Count < fewestCollapsedDraws || f.Sample.Chains == 0 && f.LeastESS.Value < fewestCollapsedDraws {
		return ""
	}
	rows, floor := f.summaries, sync.OnceValue(func() float64 { return posterior.Underflow(f.Problem.Posterior) })
	for _, r := range f.Problem.Reports() {
		own, variable := rows[:r.Node.Size], f.Problem.Model.Variables[r.Order]
		rows = rows[r.Node.Size:]
		at := slices.IndexFunc(own, func(row result.Summary) bool {
			within := func(floor float64) bool {
				grain := floor + collapsedSpread*math.Abs(row.Q50)
				return row.Q95-row.Q5 <= grain && row.SD <= 1e4*grain
			}
			return within(posterior.UsualUnderflow) && within(floor())
		})
		if at < 0 {
			continue
		}
		sites := slices.DeleteFunc(slices.Clone(f.Problem.Posterior.Unknowns), func(s *model.Site) bool { return s.Variable != variable })
		// A count may be certain, and so is the diagonal of a correlation matrix.
		if len(sites) > 0 && !slices.ContainsFunc(sites, func(s *model.Site) bool { return s.Dist.Family.Discrete || s.Dist.Family.Joint != nil }) {
			return own[at].Name
		}
	}
	return ""
}

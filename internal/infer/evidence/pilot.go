package evidence

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/posterior"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/pass"
	"github.com/mcl-lang/mcl/internal/pass/discrete"
)

// pilotFit runs the chooser of infer, so that the search knows every mode that a fit would find. If the user has a fit,
// it uses that fit's streams, and so finds the same ones. It gives no fit in too many dimensions to look for modes.
func (s search) pilotFit(given *fit.Fit) (*fit.Fit, error) {
	if given != nil && (given.Problem != s.Problem || given.Generator != "" || given.Warns(result.Interrupted)) {
		given = nil
	}
	if given != nil && given.SeveralModes {
		return given, nil
	}
	if s.SmoothObstacle() == nil && s.SmoothForm().Dim() > posterior.MostLaplaceDim {
		return nil, nil
	}
	env, request := s.Env, s.Request
	s.Env.Share, s.Env.SharedDraws, s.Env.Key, s.Request, s.ForEvidence = nil, 0, env.Key.Named("explore"), fit.Request{}, false
	if given != nil {
		s.Env.Key = given.Env.Key
	}
	f, _ := s.Choose() // The methods of the evidence give their own reasons for failing.
	s.Env, s.Request, s.ForEvidence, s.FullBudget = env, request, true, false
	return f, env.Context.Err()
}

// smcEvidenceOf is the evidence that comes with a fit by smc, or nil for any other fit.
func smcEvidenceOf(f *fit.Fit) *Estimate {
	if f == nil {
		return nil
	}
	at := slices.IndexFunc(f.Diagnostics, func(d result.Diagnostic) bool { return d.Name == "log_evidence" })
	if at < 0 || f.Warns(result.NotConverged, result.Divergences) {
		return nil
	}
	e := &Estimate{Value: f.Diagnostics[at].Value, SE: f.Diagnostics[at+1].Value, method: "smc"}
	e.note("draws", float64(f.Sample.Count))
	return e
}

// priorMissesMode reports whether a mode holds more of the evidence than its error, yet so little of the prior
// that the draws cannot be relied on to fall there. The weights of those that miss it look as even as any.
func (s search) priorMissesMode(e *Estimate, draws int) bool {
	smooth := s.WithModes()
	if smooth == nil || smooth.OtherModes() == 0 {
		return false
	}
	logLikelihood := smooth.Space.At(smooth.Posterior.LogLikelihood())[0]
	for _, mode := range smooth.Modes {
		if mode.Covariance == nil || mode.LogMass-e.Value < math.Log(e.SE) {
			continue
		}
		top, err := compile.Eval(logLikelihood, map[*graph.Node][]float64{smooth.Space.Point: mode.Point})
		if err == nil && math.Exp(mode.LogMass-top[0])*float64(draws) < fewestModeHits {
			return true
		}
	}
	return false
}

// withinRanges confines each count that has no bound to three times the range of its draws, so that it can be
// summed out. It is nil if that does not apply, or gives no estimate without a warning.
func (s search) withinRanges(f *fit.Fit) *Estimate {
	if f == nil || f.Warnings != nil || s.Summed().Obstacle == nil || s.Summed().Obstacle.TooLarge {
		return nil
	}
	bounded, finite := *s.Written, discrete.Finite(s.Written.Unknowns)
	bounded.Unknowns, bounded.Terms = slices.Clone(bounded.Unknowns), slices.Clone(bounded.Terms)
	for i, site := range s.Written.Unknowns {
		if !site.Dist.Family.Discrete || site.Dist.Event.Size() != 1 || finite(site) {
			continue
		}
		uniform, err := uniformAround(f, s.Env, site)
		if err != nil {
			return nil
		}
		confined := *site
		confined.Dist, bounded.Unknowns[i] = uniform, &confined
		// The site's own density becomes a term, and a constant cancels that of the uniform.
		bounded.Terms = append(bounded.Terms, site.Term(),
			model.Term{Value: graph.Sub(graph.Scalar(0), uniform.LogPDF(uniform.Params[0])), Site: site, Pos: site.Pos})
	}
	if pass.SumOut.Run(s.Env.Context, &bounded, pass.Options{}).Obstacle != nil {
		return nil
	}
	confined := &problem.Problem{Model: s.Problem.Model, Posterior: &bounded, Unknowns: s.Problem.Unknowns}
	e, err := LogIntegral(confined, s.Env, Request{Method: "auto", draws: s.Request.Draws, WantedSE: s.wantedSE})
	if err != nil || e.Warnings != nil || e.method == "exact" {
		return nil
	}
	return e
}

// uniformAround is a distribution for each element of a count, which reaches far beyond its draws.
func uniformAround(f *fit.Fit, env problem.Env, site *model.Site) (model.Dist, error) {
	floor, _ := site.Dist.Bounds(site.Leaf.Size)
	lower, upper := make([]float64, site.Leaf.Size), make([]float64, site.Leaf.Size)
	err := f.EachColumn(env, site.Leaf, f.Design(), func(_ *stats.Summarizer, i int, draws []float64) {
		least, most := slices.Min(draws), slices.Max(draws)
		margin := max(most-least, leastCountMargin)
		if lower[i], upper[i] = least-margin, most+margin; floor.IsConst() {
			lower[i] = max(lower[i], math.Ceil(graph.At(floor.Values, i)))
		}
	})
	return model.Dist{Family: dist.DiscreteUniform, Params: []*graph.Node{graph.Const(lower), graph.Const(upper)}}, err
}

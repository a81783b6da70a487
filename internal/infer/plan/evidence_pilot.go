package plan

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/pass/discrete"
)

// explore runs the chooser of infer, so that the search knows every mode that a fit would find. If the user has a fit,
// it uses that fit's streams, and so finds the same ones. It gives no fit in too many dimensions to look for modes.
func (s evidenceSearch) explore(given *Fit) (*Fit, error) {
	if given != nil && (given.problem != s.problem || given.generator != "" || given.warns(result.Interrupted)) {
		given = nil
	}
	if given != nil && given.severalModes {
		return given, nil
	}
	if s.smoothObstacle() == nil && s.smoothForm().Dim() > mostLaplaceDim {
		return nil, nil
	}
	env, request := s.env, s.request
	s.env.Share, s.env.sharedDraws, s.env.Key, s.request, s.forEvidence = nil, 0, env.Key.Named("explore"), Request{}, false
	if given != nil {
		s.env.Key = given.env.Key
	}
	fit, _ := s.search.choose() // The methods of the evidence give their own reasons for failing.
	s.env, s.request, s.forEvidence, s.patient = env, request, true, false
	return fit, env.Context.Err()
}

// foundByParticles is the evidence that comes with a fit by smc, or nil for any other fit.
func foundByParticles(fit *Fit) *logEstimate {
	if fit == nil {
		return nil
	}
	at := slices.IndexFunc(fit.diagnostics, func(d result.Diagnostic) bool { return d.Name == "log_evidence" })
	if at < 0 || fit.warns(result.NotConverged, result.Divergences) {
		return nil
	}
	e := &logEstimate{value: fit.diagnostics[at].Value, se: fit.diagnostics[at+1].Value, method: "smc"}
	e.note("draws", float64(fit.sample.Count))
	return e
}

// priorMissesMode reports whether a mode holds more of the evidence than its error, yet so little of the prior
// that the draws cannot be relied on to fall there. The weights of those that miss it look as even as any.
func (s evidenceSearch) priorMissesMode(e *logEstimate, draws int) bool {
	const fewestHits = 5
	surface := s.searched()
	if surface == nil || surface.rivals() == 0 {
		return false
	}
	logLikelihood := surface.space.At(surface.posterior.LogLikelihood())[0]
	for _, mode := range surface.modes {
		if mode.Covariance == nil || mode.LogMass-e.value < math.Log(e.se) {
			continue
		}
		top, err := compile.Eval(logLikelihood, map[*graph.Node][]float64{surface.space.Point: mode.Point})
		if err == nil && math.Exp(mode.LogMass-top[0])*float64(draws) < fewestHits {
			return true
		}
	}
	return false
}

// withinRanges confines each count that has no bound to three times the range of its draws, so that it can be
// summed out. It is nil if that does not apply, or gives no estimate without a warning.
func (s evidenceSearch) withinRanges(fit *Fit) *logEstimate {
	if fit == nil || fit.warnings != nil || s.summed().obstacle == nil || s.summed().obstacle.TooLarge {
		return nil
	}
	bounded, finite := *s.written, discrete.Finite(s.written.Unknowns)
	bounded.Unknowns, bounded.Terms = slices.Clone(bounded.Unknowns), slices.Clone(bounded.Terms)
	for i, site := range s.written.Unknowns {
		if !site.Dist.Family.Discrete || site.Dist.Event.Size() != 1 || finite(site) {
			continue
		}
		uniform, err := fit.uniformAround(s.env, site)
		if err != nil {
			return nil
		}
		confined := *site
		confined.Dist, bounded.Unknowns[i] = uniform, &confined
		// The site's own density becomes a term, and a constant cancels that of the uniform.
		bounded.Terms = append(bounded.Terms, site.Term(),
			model.Term{Value: graph.Sub(graph.Scalar(0), uniform.LogPDF(uniform.Params[0])), Site: site, Pos: site.Pos})
	}
	if _, obstacle := discrete.SumOut(&bounded); obstacle != nil {
		return nil
	}
	confined := &Problem{model: s.problem.model, posterior: &bounded, unknowns: s.problem.unknowns}
	e, err := confined.logIntegral(s.env, evidenceRequest{method: "auto", draws: s.request.Draws, wantedSE: s.wantedSE})
	if err != nil || e.warnings != nil || e.method == "exact" {
		return nil
	}
	return e
}

// uniformAround is a distribution for each element of a count, which reaches far beyond its draws.
func (f *Fit) uniformAround(env Env, site *model.Site) (model.Dist, error) {
	const leastMargin = 5
	floor, _ := site.Dist.Bounds(site.Leaf.Size)
	lower, upper := make([]float64, site.Leaf.Size), make([]float64, site.Leaf.Size)
	err := f.eachColumn(env, site.Leaf, f.design(), func(_ *stats.Summarizer, i int, draws []float64) {
		least, most := slices.Min(draws), slices.Max(draws)
		margin := max(most-least, leastMargin)
		if lower[i], upper[i] = least-margin, most+margin; floor.IsConst() {
			lower[i] = max(lower[i], math.Ceil(graph.At(floor.Values, i)))
		}
	})
	return model.Dist{Family: dist.DiscreteUniform, Params: []*graph.Node{graph.Const(lower), graph.Const(upper)}}, err
}

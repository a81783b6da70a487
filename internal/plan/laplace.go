package plan

import (
	"fmt"

	"github.com/mcl-lang/mcl/internal/result"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

const (
	// In more dimensions than this, importance weights seldom hold and the pilot is dear.
	mostLaplaceDim = 200
	// Below this share of effective draws, NUTS is usually cheaper.
	leastESSFraction = 0.08
)

func runLaplace(s *search) (*Fit, error) {
	surface, err := s.smooth()
	if err != nil {
		return nil, err
	}
	if dim := surface.target.Dim; dim > mostLaplaceDim && !s.forced {
		return nil, decline("importance weights seldom hold in %d dimensions", dim)
	}
	mode := surface.mode(s.env)
	switch {
	case s.env.Context.Err() != nil:
		return nil, s.env.Context.Err()
	case mode.Failure != "":
		return nil, decline("%s", mode.Failure)
	case mode.Covariance == nil:
		return nil, decline("%d dimensions are too many for a full covariance", surface.target.Dim)
	case surface.rivals() > 0 && !s.forced:
		return nil, decline("the posterior has at least %d modes", surface.rivals()+1)
	}
	sampler := samplers.NewLaplace(s.env.run("laplace"), surface.target, mode, samplers.LaplaceOptions{Plain: s.request.Plain})
	if !s.forced {
		if fraction, k := sampler.Pilot(); fraction < leastESSFraction || k > 1 {
			return nil, notNormal(fraction, k)
		}
	}
	fit := s.newFit("laplace", surface.posterior, surface.space)
	if err := s.sampleToTarget(fit, sampler); err != nil {
		return nil, err
	}
	if s.request.Plain {
		fit.explain("the draws come from the normal approximation at the mode")
		fit.warn(result.Approximate, "the errors leave out that of the normal approximation, which is unknown; use correct = true to remove it")
	} else {
		if !fit.checkWeights() && !s.forced && !fit.warns(result.Interrupted) {
			return nil, notNormal(fit.diagnostics[0].Value, fit.diagnostics[1].Value)
		}
		fit.explain("draws around the posterior's mode are corrected by importance weights, which keep " +
			rate(fit.diagnostics[0].Value) + " of their worth")
	}
	fit.note("evaluations", float64(sampler.Evaluations()))
	if surface.rivals() > 0 {
		fit.warnings = append(fit.warnings, surface.multimodalWarning())
	}
	return s.settle(fit)
}

func notNormal(essFraction, k float64) error {
	tail := ""
	if k > doubtfulK && !notFinite(k) {
		tail = fmt.Sprintf(", with Pareto k %.2f", k)
	}
	return decline("the posterior is too far from normal: the weights keep %s of the draws' worth%s", rate(essFraction), tail)
}

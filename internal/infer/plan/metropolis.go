package plan

import (
	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// A random walk's cost for each effective draw grows as the cube of the dimension.
const mostWalkDim = 100

func walkObstacle(s *search) *diag.Error {
	if obstacle := s.unknownsObstacle(); obstacle != nil {
		return obstacle
	}
	p := s.smoothForm()
	if site := p.Discrete(); site != nil {
		return refuse("%s is discrete and cannot be summed out, and the walk takes continuous steps", site.Variable.Name).Hintf("use method = \"gibbs\"")
	}
	if p.Dim() > mostWalkDim {
		return refuse("a random walk is too slow in %d dimensions, and the limit is %d", p.Dim(), mostWalkDim).Hintf("use method = \"nuts\"")
	}
	return s.smoothObstacle()
}

func runMetropolis(s *search) (*Fit, error) {
	surface, err := s.smooth()
	if err != nil {
		return nil, err
	}
	options := samplers.MetropolisOptions{Chains: s.chains()}
	if mode := surface.mode(s.env); surface.rivals() == 0 {
		options.Mode = &mode
	}
	sampler, fit := samplers.NewMetropolis(s.env.run("metropolis"), surface.target, options), s.newFit("metropolis", surface.posterior, surface.space)
	if err := s.sampleToTarget(fit, sampler); err != nil {
		return nil, err
	}
	if surface.rivals() > 0 {
		fit.warnings = append(fit.warnings, surface.multimodalWarning())
	}
	fit.note("acceptance", sampler.Acceptance())
	fit.explain("a random walk, whose steps were tuned in warm-up, accepts " + rate(sampler.Acceptance()) + " of them")
	return fit, nil
}

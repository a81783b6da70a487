package plan

import (
	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

func walkObstacle(s *Search) *diag.Error {
	if obstacle := s.UnknownsObstacle(); obstacle != nil {
		return obstacle
	}
	p := s.SmoothForm()
	if site := p.Discrete(); site != nil {
		return problem.Refuse("%s is discrete and cannot be summed out, and the walk takes continuous steps", site.Variable.Name).Hintf("use method = \"gibbs\"")
	}
	if p.Dim() > mostWalkDim {
		return problem.Refuse("a random walk is too slow in %d dimensions, and the limit is %d", p.Dim(), mostWalkDim).Hintf("use method = \"nuts\"")
	}
	return s.SmoothObstacle()
}

func runMetropolis(s *Search) (*fit.Fit, error) {
	smooth, err := s.Smooth()
	if err != nil {
		return nil, err
	}
	options := samplers.MetropolisOptions{Chains: s.Chains()}
	if mode := smooth.Mode(s.Env); smooth.OtherModes() == 0 {
		options.Mode = &mode
	}
	sampler, f := samplers.NewMetropolis(s.Env.Run("metropolis"), smooth.Target, options), s.NewFit("metropolis", smooth.Posterior, smooth.Space)
	if err := s.sampleToTarget(f, sampler); err != nil {
		return nil, err
	}
	if smooth.OtherModes() > 0 {
		f.Warnings = append(f.Warnings, smooth.MultimodalWarning())
	}
	f.Note("acceptance", sampler.Acceptance())
	f.SetReason("a random walk, whose steps were tuned in warm-up, accepts " + FormatRate(sampler.Acceptance()) + " of them")
	return f, nil
}

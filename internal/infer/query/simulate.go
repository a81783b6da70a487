package query

import (
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/plan"
	"github.com/mcl-lang/mcl/internal/infer/problem"
)

// Simulate draws every variable from the prior, observed ones too. With 0 draws it takes the default number.
func Simulate(p *problem.Problem, env problem.Env, draws int) (*fit.Fit, error) {
	prior, err := p.WithoutData()
	if err != nil {
		return nil, err
	}
	f, err := plan.Infer(prior, env, fit.Request{Method: "prior", Draws: draws})
	if err != nil {
		return nil, err
	}
	f.Generator, f.Reason = "simulate", "every variable is drawn from its own distribution, without the data"
	if len(p.Model.Factors) > 0 {
		f.Reason += "; factor and observe belong to the likelihood, so they are left out"
	}
	return f, nil
}

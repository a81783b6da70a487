package plan

// Simulate draws every variable from the prior, observed ones too. With 0 draws it takes the default number.
func (p *Problem) Simulate(env Env, draws int) (*Fit, error) {
	prior, err := p.withoutData()
	if err != nil {
		return nil, err
	}
	fit, err := prior.Infer(env, Request{Method: "prior", Draws: draws})
	if err != nil {
		return nil, err
	}
	fit.generator, fit.reason = "simulate", "every variable is drawn from its own distribution, without the data"
	if len(p.model.Factors) > 0 {
		fit.reason += "; factor and observe belong to the likelihood, so they are left out"
	}
	return fit, nil
}

package posterior

import (
	"fmt"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/pass"
	"github.com/mcl-lang/mcl/internal/pass/hierarchy"
)

// collapse removes every unknown that can be summed or integrated out exactly. The evidence is unchanged.
func (s *Forms) collapse() *model.Posterior {
	var p *model.Posterior
	if sum := s.Summed().Sum; sum != nil {
		p = pass.Simplify.Apply(s.Env.Context, sum.Posterior)
	} else {
		p = s.Simplified()
	}
	if p.Discrete() != nil {
		return p
	}
	return pass.Integrate.Apply(s.Env.Context, p)
}

// SmoothForm is the collapsed posterior, unless that leaves a named method nothing to sample,
// or the plain normal approximation to the whole posterior is wanted.
func (s *Forms) SmoothForm() *model.Posterior {
	if p := s.Collapsed(); !s.Forced || len(p.Unknowns) > 0 && !s.Plain {
		return p
	}
	if sum := s.Summed().Sum; sum != nil && len(sum.Posterior.Unknowns) > 0 {
		return pass.Simplify.Apply(s.Env.Context, sum.Posterior)
	}
	return s.Simplified()
}

// recentre gives the forms as they would be if the script had not written the effects that remain as mu + tau * z.
func (s *Forms) recentre() *Forms {
	centred := *s
	centred.Written = pass.Recentre.Run(s.Env.Context, s.Written, pass.Options{Only: s.SmoothForm().Unknowns}).Posterior
	if centred.Written == s.Written {
		return s
	}
	centred.derive()
	return &centred
}

// newSmooth compiles the smooth form with its group effects standardised.
func (s *Forms) newSmooth() (*Density, error) {
	var err error
	s.Compiled, err = s.DensityOf(pass.Standardise.Run(s.Env.Context, s.Centred().SmoothForm(), pass.Options{Start: s.FirstStart}).Form)
	return s.Compiled, err
}

// DensityOf compiles a form whose group effects have been standardised.
func (s *Forms) DensityOf(form hierarchy.Form) (*Density, error) {
	p := *form.Posterior
	if form.Effects != nil {
		p.Notes = append(p.Notes[:len(p.Notes):len(p.Notes)], fmt.Sprintf(
			"%s reparameterised, between the centred and non-centred forms as the data warrant", model.Subject(form.Effects)))
	}
	smooth, err := Unconstrained(s.Problem, s.Env, &p)
	if err == nil {
		smooth.Form = form
	}
	return smooth, err
}

// SmoothObstacle is nil if the smooth form has unknowns, and all of them are continuous.
func (s *Forms) SmoothObstacle() *diag.Error {
	if obstacle := s.UnknownsObstacle(); obstacle != nil {
		return obstacle
	}
	p := s.SmoothForm()
	if site := p.Discrete(); site != nil {
		reason := site.Variable.Name + " is discrete"
		if obstacle := s.Summed().Obstacle; obstacle != nil {
			reason += " and " + obstacle.Reason
		}
		return problem.Refuse("%s, so the density has no gradient", reason).Hintf("use method = \"gibbs\"")
	}
	if len(p.Unknowns) == 0 {
		return problem.Refuse("every unknown can be summed or integrated out, so none is left to sample")
	}
	return nil
}

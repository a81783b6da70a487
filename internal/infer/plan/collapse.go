package plan

import (
	"fmt"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/pass/discrete"
	"github.com/mcl-lang/mcl/internal/pass/gaussian"
	"github.com/mcl-lang/mcl/internal/pass/hierarchy"
	"github.com/mcl-lang/mcl/internal/pass/simplify"
)

// summation is the attempt to sum out the discrete unknowns. Both fields are nil if there are none.
type summation struct {
	sum      *discrete.Sum
	obstacle *discrete.Obstacle
}

func (s *forms) sumOut() (attempt summation) {
	if s.written.Discrete() != nil {
		attempt.sum, attempt.obstacle = discrete.SumOut(s.written)
	}
	return attempt
}

// collapse removes every unknown that can be summed or integrated out exactly. The evidence is unchanged.
func (s *forms) collapse() *model.Posterior {
	var p *model.Posterior
	if sum := s.summed().sum; sum != nil {
		p = simplify.Likelihood(sum.Posterior)
	} else {
		p = s.simplified()
	}
	if p.Discrete() != nil {
		return p
	}
	if integrated, ok := gaussian.Integrate(p); ok {
		return integrated
	}
	return p
}

// smoothForm is the collapsed posterior, unless that leaves a named method nothing to sample,
// or the plain normal approximation to the whole posterior is wanted.
func (s *forms) smoothForm() *model.Posterior {
	if p := s.collapsed(); !s.forced || len(p.Unknowns) > 0 && !s.plain {
		return p
	}
	if sum := s.summed().sum; sum != nil && len(sum.Posterior.Unknowns) > 0 {
		return simplify.Likelihood(sum.Posterior)
	}
	return s.simplified()
}

// recentre gives the forms as they would be if the script had not written the effects that remain as mu + tau * z.
func (s *forms) recentre() *forms {
	centred := *s
	if centred.written = hierarchy.Recentre(s.written, s.smoothForm().Leaves()); centred.written == nil {
		return s
	}
	centred.deriveForms()
	return &centred
}

// newSmooth compiles the smooth form with its group effects standardised.
func (s *forms) newSmooth() (*surface, error) {
	var err error
	s.surface, err = s.surfaceOf(hierarchy.Standardize(s.env.Context, s.centred().smoothForm(), s.firstStart))
	return s.surface, err
}

func (s *forms) surfaceOf(form hierarchy.Form) (*surface, error) {
	p := *form.Posterior
	if form.Effects != nil {
		p.Notes = append(p.Notes[:len(p.Notes):len(p.Notes)], fmt.Sprintf(
			"%s reparameterised, between the centred and non-centred forms as the data warrant", model.Subject(form.Effects)))
	}
	surface, err := s.problem.unconstrained(s.env, &p)
	if err == nil {
		surface.form = form
	}
	return surface, err
}

func (s *forms) smoothObstacle() *diag.Error {
	if obstacle := s.unknownsObstacle(); obstacle != nil {
		return obstacle
	}
	p := s.smoothForm()
	if site := p.Discrete(); site != nil {
		reason := site.Variable.Name + " is discrete"
		if obstacle := s.summed().obstacle; obstacle != nil {
			reason += " and " + obstacle.Reason
		}
		return refuse("%s, so the density has no gradient", reason).Hintf("use method = \"gibbs\"")
	}
	if len(p.Unknowns) == 0 {
		return refuse("every unknown can be summed or integrated out, so none is left to sample")
	}
	return nil
}

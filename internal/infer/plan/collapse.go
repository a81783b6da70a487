package plan

import (
	"fmt"
	"slices"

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

func (s *search) sumOut() (attempt summation) {
	if s.written.Discrete() != nil {
		attempt.sum, attempt.obstacle = discrete.SumOut(s.written)
	}
	return attempt
}

// collapse removes every unknown that can be summed or integrated out exactly. The evidence is unchanged.
func (s *search) collapse() *model.Posterior {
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
func (s *search) smoothForm() *model.Posterior {
	if p := s.collapsed(); !s.forced || len(p.Unknowns) > 0 && !s.request.Plain {
		return p
	}
	if sum := s.summed().sum; sum != nil && len(sum.Posterior.Unknowns) > 0 {
		return simplify.Likelihood(sum.Posterior)
	}
	return s.simplified()
}

// recentre is the search as it would be if the script had not written the effects that remain as mu + tau * z.
func (s *search) recentre() *search {
	centred := *s
	if centred.written = hierarchy.Recentre(s.written, s.smoothForm().Leaves()); centred.written == nil {
		return s
	}
	centred.deriveForms()
	return &centred
}

// leaveFunnel makes the effects non-centred before the labels are summed out, if that is the only way out of a funnel.
// An effect with a label in its distribution cannot be standardised afterwards. Left centred, it suits data that say
// much of it; if they say little, every search for a mode slides down to a scale of zero.
func (s *search) leaveFunnel() {
	labelled := hierarchy.Labelled(s.written)
	if !slices.ContainsFunc(centredEffects(s.written), func(site *model.Site) bool { return labelled.Has(site.Dist.Params...) }) {
		return
	}
	if surface := s.searched(); surface == nil || countPeaks(surface.modes) > 0 && !surface.peaksAtUnderflow() {
		return
	}
	changed, effects := hierarchy.NonCentre(s.written)
	if effects == nil {
		return
	}
	if _, obstacle := discrete.SumOut(changed); obstacle == nil {
		changed.Notes = append(changed.Notes, model.Subject(effects)+" non-centred")
		s.written, s.surface = changed, nil
		s.deriveForms()
	}
}

// newSmooth compiles the smooth form with its group effects standardised.
func (s *search) newSmooth() (*surface, error) {
	var err error
	s.surface, err = s.surfaceOf(hierarchy.Standardize(s.env.Context, s.centred().smoothForm(), s.firstStart))
	return s.surface, err
}

func (s *search) surfaceOf(form hierarchy.Form) (*surface, error) {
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

func smoothObstacle(s *search) *diag.Error {
	if obstacle := unknownsObstacle(s); obstacle != nil {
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

// drawJointly fits a model whose unknowns are all removed: a Gibbs sampler of one block, whose draws are independent.
func (s *search) drawJointly(method string) (*Fit, error) {
	fit := s.newFit(method, s.collapsed(), model.Flatten(nil))
	fit.explain("all the unknowns are drawn as one block from their exact joint distribution, so the draws are independent")
	return fit, s.sampleToTarget(fit, &afterwards{})
}

package plan

import (
	"sync"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/pass/simplify"
)

// forms are the equivalent ways to write one posterior, all with the same evidence. Each is worked out when it is
// first wanted, and then shared by every method that is tried.
type forms struct {
	problem *Problem
	env     Env
	// forced says that the user named the method, and plain that the uncorrected normal approximation is wanted.
	forced, plain bool
	// written has the unknowns that must be sampled, as the model has them.
	written *model.Posterior
	// simplified is written with a cheaper likelihood.
	simplified func() *model.Posterior
	// summed lacks the finite discrete unknowns.
	summed func() summation
	// collapsed lacks all that can be summed or integrated out.
	collapsed func() *model.Posterior
	// smooth is the density of what is left, on the unconstrained scale.
	smooth func() (*surface, error)
	// surface is what smooth gave, and nil until some method has asked for it.
	surface *surface
	// closed is nil if the posterior has no closed form.
	closed func() *closedForm
	// centred is these forms themselves, unless the script wrote effects as mu + tau * z.
	centred func() *forms
}

// newForms takes the unknowns of p that must be sampled.
func newForms(p *Problem, env Env, written *model.Posterior) *forms {
	s := &forms{problem: p, env: env, written: written}
	s.deriveForms()
	return s
}

// deriveForms has each form of s.written worked out when it is first wanted.
func (s *forms) deriveForms() {
	written := s.written
	s.simplified = sync.OnceValue(func() *model.Posterior { return simplify.Likelihood(written) })
	s.collapsed = sync.OnceValue(s.collapse)
	s.summed = sync.OnceValue(s.sumOut)
	s.smooth = sync.OnceValues(s.newSmooth)
	s.closed = sync.OnceValue(s.findClosedForm)
	s.centred = sync.OnceValue(s.recentre)
}

// gridForm is the posterior with its finite unknowns summed out.
func (s *forms) gridForm() *model.Posterior {
	if sum := s.summed().sum; sum != nil {
		return sum.Posterior
	}
	return s.written
}

// temperedForm is the most collapsed posterior that has unknowns, and a prior that can be drawn from. It may be nil.
func (s *forms) temperedForm() *model.Posterior {
	forms := []*model.Posterior{s.collapsed()}
	if sum := s.summed().sum; sum != nil {
		forms = append(forms, simplify.Likelihood(sum.Posterior))
	}
	for _, p := range append(forms, s.simplified()) {
		if len(p.Unknowns) > 0 && p.Undrawable() == nil {
			return p
		}
	}
	return nil
}

func (s *forms) unknownsObstacle() *diag.Error {
	if len(s.written.Unknowns) == 0 {
		return refuse("the data depend on no unknown that it could sample")
	}
	return nil
}

// firstStart finds one point of finite density.
func (s *forms) firstStart(p *model.Posterior, space *model.Space, density *compile.Program) ([]float64, error) {
	starts, err := findStarts(s.env, p, space, density, 1)
	if err != nil {
		return nil, err
	}
	return starts[0], nil
}

// recoveryFrom rewrites nodes of the model as written in terms of the points of a space of one of its forms.
func recoveryFrom(form *model.Posterior, space *model.Space) *graph.Rewriter {
	return graph.NewRewriter(func(n *graph.Node) *graph.Node {
		if value := space.Values[n]; value != nil {
			return value
		}
		return form.Removed[n]
	})
}

// Package posterior studies a posterior before any method samples it: its equivalent forms, its closed form if it
// has one, and the modes, symmetries and improper tails of its density.
package posterior

import (
	"sync"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/pass"
)

// Forms are the equivalent ways to write one posterior, all with the same evidence. Each is worked out when it is
// first wanted, and then shared by every method that is tried.
type Forms struct {
	Problem *problem.Problem
	Env     problem.Env
	// Forced says that the user named the method, and Plain that the uncorrected normal approximation is wanted.
	Forced, Plain bool
	// Written has the unknowns that must be sampled, as the model has them.
	Written *model.Posterior
	// Simplified is Written with a cheaper likelihood.
	Simplified func() *model.Posterior
	// Summed lacks the finite discrete unknowns.
	Summed func() pass.Result
	// Collapsed lacks all that can be summed or integrated out.
	Collapsed func() *model.Posterior
	// Smooth is the density of what is left, on the unconstrained scale.
	Smooth func() (*Density, error)
	// Compiled is what Smooth gave, and nil until some method has asked for it.
	Compiled *Density
	// Closed is nil if the posterior has no closed form.
	Closed func() *ClosedForm
	// Centred is these forms themselves, unless the script wrote effects as mu + tau * z.
	Centred func() *Forms
}

// NewForms takes the unknowns of p that must be sampled.
func NewForms(p *problem.Problem, env problem.Env, written *model.Posterior) *Forms {
	s := &Forms{Problem: p, Env: env, Written: written}
	s.derive()
	return s
}

// derive has each form of s.Written worked out when it is first wanted.
func (s *Forms) derive() {
	written := s.Written
	s.Simplified = sync.OnceValue(func() *model.Posterior { return pass.Simplify.Apply(s.Env.Context, written) })
	s.Collapsed = sync.OnceValue(s.collapse)
	s.Summed = sync.OnceValue(func() pass.Result { return pass.SumOut.Run(s.Env.Context, s.Written, pass.Options{}) })
	s.Smooth = sync.OnceValues(s.newSmooth)
	s.Closed = sync.OnceValue(s.findClosedForm)
	s.Centred = sync.OnceValue(s.recentre)
}

// GridForm is the posterior with its finite unknowns summed out.
func (s *Forms) GridForm() *model.Posterior { return s.Summed().Posterior }

// TemperedForm is the most collapsed posterior that has unknowns, and a prior that can be drawn from. It may be nil.
func (s *Forms) TemperedForm() *model.Posterior {
	forms := []*model.Posterior{s.Collapsed()}
	if sum := s.Summed().Sum; sum != nil {
		forms = append(forms, pass.Simplify.Apply(s.Env.Context, sum.Posterior))
	}
	for _, p := range append(forms, s.Simplified()) {
		if len(p.Unknowns) > 0 && p.Undrawable() == nil {
			return p
		}
	}
	return nil
}

// UnknownsObstacle is nil if there is something to sample.
func (s *Forms) UnknownsObstacle() *diag.Error {
	if len(s.Written.Unknowns) == 0 {
		return problem.Refuse("the data depend on no unknown that it could sample")
	}
	return nil
}

// FirstStart finds one point of finite density.
func (s *Forms) FirstStart(p *model.Posterior, space *model.Space, density *compile.Program) ([]float64, error) {
	starts, err := problem.FindStarts(s.Env, p, space, density, 1)
	if err != nil {
		return nil, err
	}
	return starts[0], nil
}

// RecoveryFrom rewrites nodes of the model as written in terms of the points of a space of one of its forms.
func RecoveryFrom(form *model.Posterior, space *model.Space) *graph.Rewriter {
	return graph.NewRewriter(func(n *graph.Node) *graph.Node {
		if value := space.Values[n]; value != nil {
			return value
		}
		return form.Removed[n]
	})
}

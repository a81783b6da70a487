package plan

import (
	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// PriorObstacle is nil if the posterior is the prior, and can be drawn from.
func PriorObstacle(s *Search) *diag.Error {
	if site := s.Written.Improper(); site != nil {
		return problem.Refuse("the prior of %s is improper, so it has no draws", site.Variable.Name)
	}
	if obstacle := samplerObstacle(s); obstacle != nil {
		return obstacle
	}
	if len(s.Written.Unknowns) > 0 {
		return problem.Refuse("the data depend on %s, so the posterior is not the prior", model.List(s.Written.Unknowns))
	}
	return nil
}

func runPrior(s *Search) (*fit.Fit, error) {
	f := s.NewFit("prior", s.Written, model.Flatten(nil))
	f.SetReason("no data depend on the unknowns, so each is drawn from its own distribution")
	return f, s.sampleToTarget(f, &emptySampler{})
}

// emptySampler is the Sampler of a posterior with no unknowns left: every value is drawn when it is asked for.
type emptySampler struct{ count int }

func (a *emptySampler) Extend(draws int) error {
	a.count = draws
	return nil
}

func (a *emptySampler) Sample() samplers.Sample { return samplers.Sample{Count: a.count} }

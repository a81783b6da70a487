package plan

import (
	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

func priorObstacle(s *search) *diag.Error {
	if site := s.written.Improper(); site != nil {
		return refuse("the prior of %s is improper, so it has no draws", site.Variable.Name)
	}
	if obstacle := samplerObstacle(s); obstacle != nil {
		return obstacle
	}
	if len(s.written.Unknowns) > 0 {
		return refuse("the data depend on %s, so the posterior is not the prior", model.List(s.written.Unknowns))
	}
	return nil
}

func runPrior(s *search) (*Fit, error) {
	fit := s.newFit("prior", s.written, model.Flatten(nil))
	fit.explain("no data depend on the unknowns, so each is drawn from its own distribution")
	return fit, s.sampleToTarget(fit, &afterwards{})
}

// afterwards is the Sampler of a posterior with no unknowns left: every value is drawn when it is asked for.
type afterwards struct{ count int }

func (a *afterwards) Extend(draws int) error {
	a.count = draws
	return nil
}

func (a *afterwards) Sample() samplers.Sample { return samplers.Sample{Count: a.count} }

package plan

import (
	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

func exactObstacle(s *search) *diag.Error {
	if s.closed() == nil {
		return refuse("the posterior has no closed form that mcl knows")
	}
	return nil
}

func runExact(s *search) (*Fit, error) {
	closed := s.closed()
	lacking := func(reports []report) string {
		if node := nodeOf(reports); node.Size > 0 {
			if left := closed.summarize(node, make([]result.Summary, node.Size)); left != nil {
				return namesOf(reports)[left[0]]
			}
		}
		return ""
	}
	if !s.forced {
		if name := lacking(s.problem.unknowns); name != "" {
			return nil, decline("%s has no closed form", name)
		}
	}
	fit := s.newFit("exact", closed.posterior, model.Flatten(nil))
	fit.closed = closed
	if fit.explain(closed.reason); lacking(s.problem.extras) != "" {
		fit.reason += "; rows with an mcse above 0 are from independent draws of it"
	}
	return fit, s.sampleToTarget(fit, &afterwards{})
}

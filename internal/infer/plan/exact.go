package plan

import (
	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

func exactObstacle(s *Search) *diag.Error {
	if s.Closed() == nil {
		return problem.Refuse("the posterior has no closed form that mcl knows")
	}
	return nil
}

func runExact(s *Search) (*fit.Fit, error) {
	closed := s.Closed()
	lacking := func(reports []problem.Report) string {
		if node := problem.NodeOf(reports); node.Size > 0 {
			if left := closed.Summarize(node, make([]result.Summary, node.Size)); left != nil {
				return problem.NamesOf(reports)[left[0]]
			}
		}
		return ""
	}
	if !s.Forced {
		if name := lacking(s.Problem.Unknowns); name != "" {
			return nil, Decline("%s has no closed form", name)
		}
	}
	f := s.NewFit("exact", closed.Posterior, model.Flatten(nil))
	f.Closed = closed
	if f.SetReason(closed.Reason); lacking(s.Problem.Extras) != "" {
		f.Reason += "; rows with an mcse above 0 are from independent draws of it"
	}
	return f, s.sampleToTarget(f, &emptySampler{})
}

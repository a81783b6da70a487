package posterior

import (
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/pass/conjugate"
)

// ClosedForm is a posterior that is known exactly.
type ClosedForm struct {
	// Posterior has no unknowns: each is replaced by a draw from its exact distribution.
	Posterior *model.Posterior
	Reason    string
	// LogEvidence is the log of the integral of the prior times the likelihood, even if the prior is improper.
	LogEvidence float64
	// summary is the exact row of one element of the model as written, if it has one.
	summary func(element *graph.Node) (result.Summary, bool)
	// summaries, if set, does the work of summarize for all elements at once.
	summaries func(n *graph.Node, rows []result.Summary) (left []int32)
}

// Summarize fills the rows that it can, and returns the positions of the others.
func (c *ClosedForm) Summarize(n *graph.Node, rows []result.Summary) (left []int32) {
	if c.summaries != nil {
		return c.summaries(n, rows)
	}
	for i := range n.Size {
		var ok bool
		if rows[i], ok = c.summary(graph.Slice(n, i, 1)); !ok {
			left = append(left, int32(i))
		}
	}
	return left
}

// findClosedForm returns nil if it finds none.
func (s *Forms) findClosedForm() *ClosedForm {
	if closed := s.networkForm(); closed != nil || len(s.Written.Unknowns) == 0 {
		return closed
	}
	if closed := s.conjugateForm(); closed != nil {
		return closed
	}
	return s.linearForm()
}

// linearForm applies to a normal linear model whose variances are known, or known up to one conjugate factor.
func (s *Forms) linearForm() *ClosedForm {
	p := s.Simplified()
	if p.Dim() > mostForcedLinearDim || p.Dim() > mostLinearDim && !s.Forced {
		return nil
	}
	linear := conjugate.FindLinear(p)
	if linear == nil {
		return nil
	}
	return &ClosedForm{
		Posterior:   p.Replace(linear.Draws()),
		Reason:      "the model is normal and linear, with conjugate priors for " + model.List(p.Unknowns) + ", so the posterior has a closed form",
		LogEvidence: linear.LogEvidence,
		summary:     s.summariesFrom(linear.MarginalOf),
	}
}

// conjugateForm applies where every full conditional is a known distribution with constant parameters.
func (s *Forms) conjugateForm() *ClosedForm {
	p := s.Simplified()
	product := conjugate.FindProduct(p)
	if product == nil {
		return nil
	}
	return &ClosedForm{
		Posterior:   p.Replace(product.Draws()),
		Reason:      "the prior of " + model.List(p.Unknowns) + " is conjugate, so the posterior has a closed form",
		LogEvidence: product.LogEvidence,
		summary:     s.summariesFrom(product.MarginalOf),
	}
}

func (s *Forms) summariesFrom(marginalOf func(*graph.Node) (conjugate.Marginal, bool)) func(*graph.Node) (result.Summary, bool) {
	withData := s.Problem.Posterior.Recover()
	return func(element *graph.Node) (result.Summary, bool) {
		marginal, ok := marginalOf(withData.Node(element))
		if !ok {
			return result.Summary{}, false
		}
		mean, sd, ok := marginal.Moments()
		return exactSummary(mean, sd, marginal.Quantile), ok
	}
}

func exactSummary(mean, sd float64, quantile func(p float64) float64) result.Summary {
	return result.Summary{Mean: mean, SD: sd, Q5: quantile(0.05), Q50: quantile(0.5), Q95: quantile(0.95),
		ESSBulk: result.NA(), ESSTail: result.NA(), RHat: result.NA()}
}

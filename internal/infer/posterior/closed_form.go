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
	// Summarize fills the rows that it can for a node of the model as written, and returns the positions of the others.
	Summarize summarizer
}

type summarizer = func(n *graph.Node, rows []result.Summary) (left []int32)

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
		Summarize:   s.summariesFrom(linear.MarginalOf),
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
		Summarize:   s.summariesFrom(product.MarginalOf),
	}
}

func (s *Forms) summariesFrom(marginalOf func(*graph.Node) (conjugate.Marginal, bool)) summarizer {
	withData := s.Problem.Posterior.Recover()
	return func(n *graph.Node, rows []result.Summary) (left []int32) {
		for i := range n.Size {
			marginal, ok := marginalOf(withData.Node(graph.Slice(n, i, 1)))
			if ok {
				var mean, sd float64
				mean, sd, ok = marginal.Moments()
				rows[i] = exactSummary(mean, sd, marginal.Quantile)
			}
			if !ok {
				left = append(left, int32(i))
			}
		}
		return left
	}
}

func exactSummary(mean, sd float64, quantile func(p float64) float64) result.Summary {
	return result.Summary{Mean: mean, SD: sd, Q5: quantile(0.05), Q50: quantile(0.5), Q95: quantile(0.95),
		ESSBulk: result.NA(), ESSTail: result.NA(), RHat: result.NA()}
}

package fit

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

// Request is the arguments of infer.
type Request struct {
	Method string // "" or "auto" to choose
	Draws  int    // 0 for the default, which is a minimum
	Chains int
	Plain  bool // leave the Laplace approximation uncorrected
	Tuning
	// Imputations is the size of augmentation's population, or 0 for one.
	Imputations int
}

// Tuning is the arguments of rejection, importance, sir and grid. Zero values are the defaults.
type Tuning struct {
	Proposal           *Proposal // nil for the prior
	Bound              float64
	Empirical          bool // learn the bound from the trials
	Trials             int  // in place of Draws, if that is 0
	Unnormalized       bool
	Pool               int
	WithoutReplacement bool
	Points             int
}

// Proposal is a distribution, a model or a fit. One of them is set.
type Proposal struct {
	Dist *model.Dist
	// Size is the number of elements that Dist describes, or 0 if it is repeated to fit the unknown.
	Size  int
	Model *problem.Problem
	Fit   *Fit
}

// Problem is nil for a distribution.
func (p *Proposal) Problem() *problem.Problem {
	if p.Fit != nil {
		return p.Fit.Problem
	}
	return p.Model
}

// Names reports whether the proposal has the site's variable among its unknowns.
func (p *Proposal) Names(site *model.Site) bool {
	return p != nil && p.Problem() != nil && slices.ContainsFunc(p.Problem().Posterior.Unknowns, func(own *model.Site) bool {
		return own.Variable.Name == site.Variable.Name
	})
}

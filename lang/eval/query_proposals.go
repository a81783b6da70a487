package eval

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/lang/ast"
)

// readTuning reads the arguments of infer that belong to rejection, importance, sir and grid.
func (c *invocation) readTuning(request *fit.Request) {
	c.onlyIfTaken(request.Method, "proposal", "bound", "trials", "normalize", "pool", "replace", "points")
	request.Tuning = fit.Tuning{
		Trials: c.bounded("trials", limits.Draws, 1, 0), Pool: c.bounded("pool", limits.Draws, 2, 0), Points: c.bounded("points", limits.Grid, 2, 0),
		Unnormalized: !c.flag("normalize", true), WithoutReplacement: !c.flag("replace", true),
	}
	if c.has("trials") {
		if c.has("draws") {
			panic(diag.Errorf(c.arg("trials").pos, "trials and draws cannot both be fixed").Hintf("leave out one of them"))
		}
		request.Draws = 0
	}
	if c.has("bound") {
		request.Bound, request.Empirical = c.readBound()
	}
	if c.has("proposal") {
		request.Proposal = c.readProposal()
	}
}

func (c *invocation) readBound() (bound float64, empirical bool) {
	if a, ok := c.value("bound").(*array); ok && a.isText() {
		c.option("bound", "empirical")
		return 0, true
	}
	if bound = c.number("bound", 0); !(bound > 0) || math.IsInf(bound, 1) {
		panic(diag.Errorf(c.arg("bound").pos, "the bound must be a positive finite number or \"empirical\", but it is %s", number(bound)))
	}
	return bound, false
}

func (c *invocation) readProposal() *fit.Proposal {
	// In m.with(a = 3).infer(proposal = m), the second m is the caller's, and keeps its own constants.
	if arg := c.arg("proposal"); arg.value == nil && startsWithModel(c.caller, arg.expr) {
		arg.value = c.caller.eval(arg.expr)
	}
	pos, v, role := c.described("proposal")
	switch v := v.(type) {
	case *fitValue:
		return &fit.Proposal{Fit: v.Fit}
	case *instance:
		c.session().needInference()
		return &fit.Proposal{Model: v.prepare(pos)}
	case *distribution:
		proposal := &fit.Proposal{Dist: &model.Dist{Family: v.family}}
		for i, param := range v.params {
			proposal.Dist.Params = append(proposal.Dist.Params, c.constant(pos, param, "the "+v.family.Params[i].Name+" of a proposal").node)
		}
		if v.family.Joint != nil {
			proposal.Dist.Shapes, proposal.Dist.Event = v.itemShapes(), v.event
		}
		if len(v.batch.shape) > 0 {
			proposal.Size = v.layout().size()
		}
		return proposal
	}
	panic(diag.Errorf(pos, "%s must be a distribution, a model or a fit, but it is %s", role, v.kind()))
}

// startsWithModel reports whether an expression is a model or a fit by name, or a query asked of one.
func startsWithModel(f frame, e ast.Expr) bool {
	switch e := e.(type) {
	case *ast.Call:
		dot, ok := e.Function.(*ast.Field)
		return ok && startsWithModel(f, dot.Value)
	case *ast.Name:
		if f.scope.find(e.Name) == nil && f.inst.space.variable(e.Name) == nil {
			return false
		}
		switch f.lookup(e).(type) {
		case *instance, *fitValue:
			return true
		}
	}
	return false
}

package eval

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/lang/ast"
)

// complete evaluates every definition that needs no inference, so that its errors are found early.
func (inst *instance) complete() {
	for _, work := range inst.pendingWork(func(ast.Pos) bool { return true }) {
		inst.session.withoutInference(work)
	}
}

// pendingWork has a function to evaluate each definition, factor and loop whose position wanted accepts.
func (inst *instance) pendingWork(wanted func(ast.Pos) bool) []func() {
	var steps []func()
	for _, d := range inst.space.definitions {
		if !wanted(d.pos) && !slices.ContainsFunc(d.clauses, func(c *clause) bool { return wanted(c.Position()) }) {
			continue
		}
		steps = append(steps, func() {
			switch c := inst.cell(d); {
			case c == nil:
			case d.model != nil:
				c.force().(*instance).complete()
			case d.isRandom():
				c.makeSites()
			default:
				c.force()
			}
		})
	}
	for _, c := range inst.space.factors {
		if wanted(c.Position()) {
			steps = append(steps, func() { inst.factor(c) })
		}
	}
	for _, body := range inst.space.loops {
		if wanted(body.loop.Pos) {
			steps = append(steps, func() { inst.loopScope(body) })
		}
	}
	return steps
}

// factor evaluates a `factor` or an `observe` for all the passes of its loops.
func (inst *instance) factor(c *clause) *model.Factor {
	_, observe := c.Stmt.(*ast.Observe)
	role := "the factor"
	if observe {
		role = "the observed condition"
	}
	var nodes []*graph.Node
	if f := inst.frame(c.space); f.passes.len() > 0 {
		v := f.eval(c.right)
		for _, group := range f.alike(v) {
			inner := f.only(group)
			nodes = append(nodes, f.asNumbers(c.right.Position(), inner.lift(v), role).spread(inner.passes))
		}
	}
	node := graph.Concat(nodes...)
	inst.checkPresent(c.Position(), role, node)
	if observe && node.IsConst() && slices.Contains(node.Values, 0) {
		panic(diag.Errorf(c.Position(), "the observed condition is false whatever the unknowns are, so it is impossible"))
	}
	return &model.Factor{Value: node, Observe: observe, Pos: c.Position()}
}

// graph gives the model as it is written.
func (inst *instance) graph(pos ast.Pos) *model.Model {
	if inst.model != nil {
		return inst.model
	}
	if inst.building {
		panic(diag.Errorf(pos, "the definitions form a cycle: the model depends on the answer to this query about itself").
			Hintf("put the model that is asked about in model name { … }"))
	}
	inst.building = true
	defer func() { inst.building = false }()
	m := &model.Model{}
	for _, d := range inst.space.definitions {
		if d.isRandom() {
			if c := inst.cell(d); c != nil {
				c.makeSites()
				m.Variables, m.Sites = append(m.Variables, c.variables...), append(m.Sites, c.sites...)
			}
		} else if q := inst.derived(d); q != nil {
			m.Variables = append(m.Variables, q)
		}
	}
	for _, c := range inst.space.factors {
		if factor := inst.factor(c); factor.Value.Size > 0 {
			m.Factors = append(m.Factors, factor)
		}
	}
	inst.model = inst.resolveLeaves(m)
	return inst.model
}

// derived returns the quantity that a name stands for, or nil unless it is numbers that depend on a random variable.
func (inst *instance) derived(d *definition) (q *model.Quantity) {
	if d.space.loop != nil || d.model != nil || inst.cell(d).isWaitedFor() {
		return nil
	}
	inst.session.withoutInference(func() {
		// A definition that waits for the query now running is an answer, and no part of the model.
		blockedBy(func() {
			if a, ok := inst.cell(d).force().(*array); ok && !a.isText() && !a.node.IsConst() {
				q = a.quantity(d.name, d.pos)
			}
		})
	})
	return q
}

// resolveLeaves replaces the leaves that were split among several sites, the Refs that turned out to close no cycle,
// and the summaries of data that enter those data's own model.
func (inst *instance) resolveLeaves(m *model.Model) *model.Model {
	inst.rewriters = nil
	if s := inst.session; s.hasRefs || len(s.splits) > 0 {
		inst.rewrite(m, graph.Substitute(s.splits))
	}
	if summaries := problem.OwnSummaries(m); len(summaries) > 0 {
		inst.rewrite(m, graph.Substitute(summaries))
	}
	return m
}

// rewrite changes the model in place, and keeps the rewriter for the quantities that queries ask about.
func (inst *instance) rewrite(m *model.Model, r *graph.Rewriter) {
	inst.rewriters = append(inst.rewriters, r)
	copies := map[*model.Quantity]*model.Quantity{}
	for i, q := range m.Variables {
		copies[q] = rewritten(q, r)
		m.Variables[i] = copies[q]
	}
	for i, site := range m.Sites {
		changed := *site
		changed.Variable, changed.Dist = copies[site.Variable], model.RewriteDist(r, site.Dist)
		m.Sites[i] = &changed
	}
	for _, factor := range m.Factors {
		factor.Value = r.Node(factor.Value)
	}
}

func rewritten(q *model.Quantity, r *graph.Rewriter) *model.Quantity {
	changed := *q
	changed.Value = r.Node(q.Value)
	return &changed
}

func (inst *instance) rewriteQuantity(q *model.Quantity) *model.Quantity {
	for _, r := range inst.rewriters {
		q = rewritten(q, r)
	}
	return q
}

// prepare gives the model in the form that inference needs.
func (inst *instance) prepare(pos ast.Pos) *problem.Problem {
	if inst.checkNotPrediction(pos); inst.problem == nil {
		m := inst.graph(pos)
		if len(m.Sites) == 0 {
			err := diag.Errorf(pos, "the model has no random variables").Hintf("define one with ~")
			if i := slices.IndexFunc(inst.space.definitions, func(d *definition) bool { return d.model != nil }); i >= 0 {
				err = err.Hintf("to ask a named model, write its name and a dot first, as in %s.infer()", inst.space.definitions[i].name)
			}
			panic(err)
		}
		inst.session.limiter.checkUnknowns(m)
		problem, err := problem.Prepare(inst.session.ctx, m)
		check(pos, err)
		inst.problem = problem
	}
	return inst.problem
}

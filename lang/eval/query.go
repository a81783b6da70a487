package eval

import (
	"cmp"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/progress"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/syntax/unparse"
	"github.com/mcl-lang/mcl/lang/ast"
)

// A query first reads its arguments, so that their errors are found without inference. It then calls
// problem or posterior, which end a dry run, and gives what it asks of them to answer.

// fitValue is draws from a model.
type fitValue struct {
	*fit.Fit
	inst *instance
	key  rng.Key // of the run that made it
}

func (*fitValue) kind() string { return "a fit" }

// ask runs a query on a model or a fit.
func (f frame) ask(e *ast.Call, b *builtin, receiver value) value {
	f.deferredFault, f.predicted, f.asker = nil, nil, cmp.Or(f.asker, f.inst)
	return f.within(e).inGroups(f.singly(), nil, func(f frame, _ []value) value {
		c := &invocation{frame: f, binding: b.bind(e.Pos, b.name, argumentsOf(e)), pos: e.Pos, callee: b, caller: f}
		if c.asked, _ = receiver.(*fitValue); c.asked != nil {
			c.inst = c.asked.inst
		} else {
			c.inst = receiver.(*instance)
		}
		if c.replicates = nil; c.asked != nil && c.asked.Generated() {
			c.replicates = c.asked
		}
		if k := f.session().fork; k != nil && !b.needsNoFit {
			k.inheritLatest(c.inst)
		}
		c.model = c.inst
		passPresentValues(c)
		progress.Query(f.session().ctx, b.name)
		return b.run(c)
	})
}

// needInference comes before any inference. It stops a dry run, and tells the REPL which names hold the answer.
func (s *Session) needInference() {
	if s.dry {
		panic(needsInference{})
	}
	s.repl.noteQuery(s.agenda.stack)
}

// nextEnv is what the next query will run with.
func (s *Session) nextEnv() problem.Env {
	s.needInference()
	key := rng.Key(s.options.Seed).Named("query").Split(s.queries)
	return problem.Env{Context: s.ctx, Seed: s.options.Seed, Key: key, Threads: s.options.Threads, Limits: s.options.Limits, Share: s.share.offerQuery(key)}
}

// env gives a query a random stream of its own.
func (s *Session) env() problem.Env {
	env := s.nextEnv()
	s.share.noteStream()
	s.queries++
	return env
}

// checkRun is check for the error of a run that may have been interrupted.
func (s *Session) checkRun(pos ast.Pos, err error) {
	if err != nil {
		s.poll()
		check(pos, err)
	}
}

// problem is the model that is asked about, ready for inference.
func (c *invocation) problem() *problem.Problem {
	c.session().needInference()
	return c.inst.prepare(c.pos)
}

// posterior is the fit that is asked about, or else the model's latest, which is made now if there is none.
func (c *invocation) posterior() *fitValue {
	s := c.session()
	switch s.needInference(); {
	case c.asked != nil:
		return c.asked
	case c.inst.latest != nil:
		return c.inst.latest
	}
	s.share.noteImplicitFit(c.inst)
	return s.infer(c.pos, c.inst, s.defaultRequest())
}

// answer makes a value of an estimate, an optimum or a table.
func (c *invocation) answer(r result.Result, err error) value {
	c.session().checkRun(c.pos, err)
	return outcome{r}
}

// quantities evaluates arguments as quantities of the model that is asked about. It ends a dry run.
func (c *invocation) quantities(args ...*argument) []*model.Quantity {
	quantities := make([]*model.Quantity, len(args))
	for i, arg := range args {
		a := c.asNumbers(arg.pos, c.evaluated(arg), "what "+c.callee.name+" is asked about")
		name := "value"
		switch {
		case arg.name != "" && c.callee.indexOf(arg.name) < 0:
			name = arg.name
		case arg.expr != nil && len(a.shape) > 0:
			name = unparse.IndexableLabel(arg.expr)
		case arg.expr != nil:
			name = sourceOf(arg.expr)
		}
		quantities[i] = a.quantity(name, arg.pos)
		if e, ok := arg.expr.(*ast.Index); ok && len(a.shape) > 0 && name != arg.name {
			nameSelection(c.frame, quantities[i], e)
		}
		c.inst.checkPresent(arg.pos, name, a.node)
	}
	if c.session().needInference(); c.inst.prediction == nil {
		c.problem()
	}
	for i, q := range quantities {
		quantities[i] = c.inst.rewriteQuantity(q)
		if c.checkOwn(quantities[i]); c.replicates != nil {
			checkReplicates(c.frame, quantities[i])
		}
	}
	return quantities
}

// checkOwn refuses a quantity that a function's parameter has brought in from another model.
func (c *invocation) checkOwn(q *model.Quantity) {
	for _, leaf := range graph.Leaves(q.Value) {
		if c.inst.graph(c.pos).SiteOf(leaf) != nil {
			continue
		}
		if c.inst.prediction != nil {
			if err := failureOf(c.inst, c.pos, leaf); err != nil {
				panic(err)
			}
			if c.inst.fitted.graph(c.pos).SiteOf(leaf) != nil {
				continue
			}
		}
		panic(diag.Errorf(q.Pos, "%s depends on the %s of another model than the one that is asked", q.Name, c.session().names[leaf]).
			Hintf("write the expression inside the query's own brackets"))
	}
}

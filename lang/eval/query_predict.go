package eval

import (
	"maps"
	"slices"

	"github.com/mcl-lang/mcl/internal/diag"
	"github.com/mcl-lang/mcl/internal/graph"
	"github.com/mcl-lang/mcl/internal/limits"
	"github.com/mcl-lang/mcl/internal/ops"
	"github.com/mcl-lang/mcl/internal/plan"
	"github.com/mcl-lang/mcl/internal/result"
	"github.com/mcl-lang/mcl/lang/ast"
)

func predictiveQueries() []*builtin {
	return []*builtin{
		{
			signature: "simulate(draws = 4000)", query: true, run: runSimulate,
			doc:     "A fit in which every variable is drawn from the prior, observed ones too. It shows what data the model expects.",
			example: "y = [4.9, 5.6]; y ~ normal(mu, 1); mu ~ normal(0, 10); simulate().summary(max(y))",
		},
		{
			signature: "predict(y…, NAME=…)", query: true, run: runPredict,
			doc: "A fit of new draws of y, one for each draw of the posterior. NAME = value replaces a constant, and the length of y follows it. " +
				"A group that the fit has not seen gets a new effect. With no y, it predicts every observed variable.",
			example: "x = [1, 2, 3]; y = [2.1, 3.9, 6.2]; y ~ normal(b * x, 0.5); b ~ normal(0, 10); predict(y, x = [10, 20])",
		},
	}
}

func runSimulate(c *invocation) value {
	draws := c.bounded("draws", limits.Draws, 1, c.session().options.Draws)
	problem, env := c.problem(), c.session().env()
	made, err := problem.Simulate(env, draws)
	c.session().checkRun(c.pos, err)
	return &fit{Fit: made, inst: c.inst, key: env.Key}
}

func runPredict(c *invocation) value {
	settings := map[string]value{}
	for _, arg := range c.settings {
		settings[arg.name] = c.replacement(arg)
	}
	names := c.predictedNames()
	inst, what := c.prediction(names, settings)
	posterior := c.posterior()
	made, err := posterior.Predict(c.session().env(), what)
	c.session().checkRun(c.pos, err)
	return &fit{Fit: made, inst: inst, key: posterior.key}
}

func (c *invocation) predictedNames() (names []string) {
	for _, arg := range c.rest {
		name, ok := arg.expr.(*ast.Name)
		if !ok {
			panic(diag.Errorf(arg.pos, "predict takes the name of a variable").Hintf("ask about an expression afterwards, as in predict(y).summary(max(y))"))
		}
		if c.evaluated(arg); !slices.Contains(names, name.Name) {
			names = append(names, name.Name)
		}
	}
	if c.problem(); names == nil {
		names = graph.Names(observedSites(c.inst.graph(c.pos)))
	}
	if names == nil {
		panic(diag.Errorf(c.pos, "the model has no observed variable to predict").Hintf("name a variable, or use simulate()"))
	}
	return names
}

func observedSites(m *graph.Model) []*graph.Site {
	return slices.DeleteFunc(slices.Clone(m.Sites), func(s *graph.Site) bool { return s.Data == nil })
}

// prediction builds the model with the settings in place. Where they change the number of rows, so do the data
// of the predicted variables or, if that is not enough, all observed data of that length.
func (c *invocation) prediction(names []string, settings map[string]value) (*instance, plan.Prediction) {
	fitted, what := c.inst.graph(c.pos), plan.Prediction{Names: names}
	if at := slices.IndexFunc(fitted.Variables, func(q *graph.Quantity) bool { return q.Name == names[0] }); at >= 0 && len(fitted.Variables[at].Shape) > 0 {
		what.Rows = fitted.Variables[at].Shape[0]
	}
	tries := []map[string]value{settings}
	rows, other := c.rowsUnder(what.Rows)
	if what.NewRows = other; rows != what.Rows {
		few, all := maps.Clone(settings), maps.Clone(settings)
		for _, name := range graph.Names(observedSites(fitted)) {
			if data, ok := c.inst.constantNamed(name).(*array); ok && settings[name] == nil && len(data.shape) > 0 && data.shape[0] == what.Rows {
				predicted := slices.Contains(names, name)
				if all[name] = c.resized(c.pos, data, rows, predicted || !what.NewRows); predicted {
					few[name] = all[name]
				}
			}
		}
		tries = []map[string]value{few, all, settings}
	}
	var failure *diag.Error
	for _, try := range tries {
		inst := c.inst.with(try)
		err := attempt(func() { what.Model = inst.graph(c.pos) })
		if err == nil {
			return inst, what
		}
		if failure == nil {
			failure = err
		}
	}
	failure.Message = "with the constants that predict is given, " + failure.Message
	panic(failure)
}

// constantNamed gives the constant value of a name as a model sees it, or nil.
func (inst *instance) constantNamed(name string) value {
	if d := inst.space.variables[name]; d != nil && d.isAssigned() {
		return inst.constantOf(d)
	}
	if inst.outer != nil {
		return inst.outer.dataFor(name)
	}
	return nil
}

// rowsUnder finds a setting that changes the number of rows: an axis that had that length, or else a count.
// The rows are other ones unless the old come first among the new, as in a forecast.
func (c *invocation) rowsUnder(fitted int) (rows int, other bool) {
	rows = fitted
	for _, arg := range c.settings {
		was, ok := c.inst.constantNamed(arg.name).(*array)
		now, isArray := c.replacement(arg).(*array)
		if !ok || !isArray || fitted == 0 {
			continue
		}
		before, after := was.node.Values, now.node.Values
		if axis := slices.Index(was.shape, fitted); axis >= 0 && len(now.shape) == len(was.shape) && now.shape[axis] != fitted {
			rows = now.shape[axis]
			other = other || len(after) < len(before) || !slices.Equal(before, after[:len(before)])
		} else if len(was.shape)+len(now.shape) == 0 && rows == fitted && before[0] == float64(fitted) && c.setsLength(arg) {
			rows = c.asCount(arg.pos, now, "the new value of "+arg.name, 1)
		}
	}
	return rows, other
}

// setsLength reports whether a scalar constant is used in an index or the range of a loop, itself or through others.
func (c *invocation) setsLength(arg *argument) bool {
	var mentions func(e ast.Expr) bool
	seen := map[string]bool{}
	mentions = func(e ast.Expr) (found bool) {
		references(e, nil, false, func(use reference) {
			name := use.Name.Name
			if found = found || name == arg.name; found || seen[name] {
				return
			}
			seen[name] = true
			if d := c.inst.space.variable(name); d != nil && d.whole(false) != nil {
				found = mentions(d.whole(false).right)
			}
		})
		return found
	}
	for _, d := range c.inst.space.definitions {
		if slices.ContainsFunc(d.clauses, func(cl *clause) bool { return slices.ContainsFunc(cl.index, mentions) }) {
			return true
		}
	}
	return slices.ContainsFunc(c.inst.space.loops, func(body *namespace) bool { return mentions(body.loop.Values) })
}

// resized has that many rows: those of data, if they are kept, and then NA.
func (f frame) resized(pos ast.Pos, data *array, rows int, keep bool) *array {
	shape := append(ops.Shape{rows}, data.shape[1:]...)
	f.checkSize(pos, rows, data.shape[1:].Size())
	values := slices.Repeat([]float64{result.NA()}, shape.Size())
	if keep {
		copy(values, data.node.Values)
	}
	return &array{shape: shape, node: graph.Const(values)}
}

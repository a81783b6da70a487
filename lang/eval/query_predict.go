package eval

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/query"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/lang/ast"
)

func predictiveQueries() []*builtin {
	return []*builtin{
		{
			signature: "simulate(draws = 4000)", query: true, gives: &result.Fit{}, run: runSimulate,
			doc:     "A fit in which every variable is drawn from the prior, observed ones too. It shows what data the model expects.",
			example: "y = [4.9, 5.6]; y ~ normal(mu, 1); mu ~ normal(0, 10); simulate().summary(max(y))",
		},
		{
			signature: "predict(y…, NAME=…)", query: true, gives: &result.Fit{}, replacesConstants: true, run: runPredict,
			doc: "A fit of new draws of y, one for each draw of the posterior. NAME = value replaces a constant, and the length of y follows it. " +
				"Summaries of the fitted rows, such as mean(x), keep their values. " +
				"A group that the fit has not seen gets a new effect. With no y, it predicts every observed variable.",
			example: "x = [1, 2, 3]; y = [2.1, 3.9, 6.2]; y ~ normal(b * x, 0.5); b ~ normal(0, 10); predict(y, x = [10, 20])",
		},
	}
}

func observedBuiltins() []*builtin {
	return []*builtin{{
		signature: "observed(y)", run: runObserved,
		doc:     "The data of y, as a constant. In a query on a prediction, y is the new draws and observed(y) is what was fitted.",
		example: "y = [4.9, 5.6, 3.2]; y ~ normal(mu, 1); mu ~ normal(0, 10); predict(y).prob(sd(y) > sd(observed(y)))",
	}}
}

func runObserved(c *invocation) value {
	arg := c.arg("y")
	v := arg.value
	if c.inst.prediction != nil && arg.expr != nil {
		v = fittedFrame(c.frame, c.passes != nil).eval(arg.expr)
	}
	data := c.inst.knownValue(arg.pos, v)
	if data == nil {
		panic(diag.Errorf(arg.pos, "%s is not observed, so it has no data", subject(arg.expr, "this")).
			Hintf("observed takes a variable that has both a value and a ~"))
	}
	return data
}

func runSimulate(c *invocation) value {
	draws := c.bounded("draws", limits.Draws, 1, c.session().options.Draws)
	problem, env := c.problem(), c.session().env()
	made, err := query.Simulate(problem, env, draws)
	c.session().checkRun(c.pos, err)
	return &fitValue{Fit: made, inst: c.inst, key: env.Key}
}

func runPredict(c *invocation) value {
	settings := c.replacements()
	inst, what := predictionBuilder{c.inst, c.pos, predictedNames(c)}.build(settings)
	posterior := c.posterior()
	made, err := posterior.Predict(c.session().env(), what)
	c.session().checkRun(c.pos, err)
	return &fitValue{Fit: made, inst: inst, key: posterior.key}
}

func predictedNames(c *invocation) (names []string) {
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
		names = observedNames(c.inst.graph(c.pos))
	}
	if names == nil {
		panic(diag.Errorf(c.pos, "the model has no observed variable to predict").Hintf("name a variable, or use simulate()"))
	}
	return names
}

// observedNames are those of the variables that have data.
func observedNames(m *model.Model) []string {
	return model.Names(slices.DeleteFunc(slices.Clone(m.Sites), func(s *model.Site) bool { return s.Data == nil }))
}

// redrawnVariable names an observed variable of which the node holds new draws, or gives "".
func redrawnVariable(f frame, node *graph.Node) string {
	if f.replicates == nil {
		return ""
	}
	for _, leaf := range graph.Leaves(node) {
		if f.session().data[leaf] != nil && f.replicates.Redraws(leaf) {
			return f.session().names[leaf]
		}
	}
	return ""
}

// checkReplicates refuses a quantity that the prediction cannot give, or that compares a replicate with itself.
func checkReplicates(f frame, q *model.Quantity) {
	check(q.Pos, f.replicates.CheckPredicted(q.Value))
	graph.Walk(func(n *graph.Node) {
		if n.Kind != graph.KindMap || comparison(n.Op.Name) == nil && n.Op != ops.Sub && n.Op != ops.Div || !graph.Equal(n.Args[0], n.Args[1]) {
			return
		}
		if name := redrawnVariable(f, n); name != "" {
			panic(diag.Errorf(q.Pos, "this compares a replicate of %s with itself: a name that is made from %s follows the new draws, and not the observed data", name, name).
				Hintf("write observed(%s) for the data, as in sd(%s) > sd(observed(%s))", name, name, name))
		}
	}, q.Value)
}

package eval

import (
	"cmp"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/plan"
	"github.com/mcl-lang/mcl/internal/infer/query"
	"github.com/mcl-lang/mcl/lang/ast"
)

func inferenceQueries() []*builtin {
	return []*builtin{
		{
			signature: `infer(method = "auto", draws = 4000, chains = 4, imputations = 1, proposal=, bound=, trials=, normalize=, pool=, replace=, points=, correct=)`,
			query:     true, gives: &result.Fit{}, sizedBy: []string{"draws", "trials", "pool"}, run: runInfer,
			doc:     "Fits the model, by a method that it picks and checks unless one is named. draws counts all chains together; left out, it is a minimum. rejection, importance and sir take a proposal: a distribution, a model or a fit, and by default the prior. rejection takes a bound on target/proposal, or \"empirical\", and trials in place of draws. normalize = false gives the plain importance estimate. sir resamples a pool, with replacement unless replace = false. grid takes the points on each axis. imputations is the size of each population of the method augmentation.",
			example: "y = [4.9, 5.6]; y ~ normal(mu, 1); mu ~ normal(0, 10); infer()",
		},
		{
			signature: "explain()", query: true, gives: &result.Table{}, stream: readsStream, run: runExplain,
			doc:     "A table of the methods: whether each applies to the model, and why it was or was not picked.",
			example: "y = [4.9, 5.6]; y ~ normal(mu, 1); mu ~ normal(0, 10); explain()",
		},
		{
			signature: "mode()", query: true, gives: &result.Optimum{}, run: runMode,
			doc:     "The joint posterior mode, on the scale that the model is written in.",
			example: "y = [4.9, 5.6]; y ~ normal(mu, 1); mu ~ normal(0, 10); mode()",
		},
	}
}

func (s *Session) defaultRequest() fit.Request {
	return fit.Request{Method: s.options.Method, Draws: s.options.Draws, Chains: s.options.Chains}
}

// infer fits a model, and makes that its latest fit.
func (s *Session) infer(pos ast.Pos, inst *instance, request fit.Request) *fitValue {
	s.needInference()
	problem, env := inst.prepare(pos), s.env()
	s.share.noteFitting(inst)
	made, err := plan.Infer(problem, env, request)
	s.share.noteFitting(nil)
	s.checkRun(pos, err)
	s.repl.noteFit(inst)
	inst.latest = &fitValue{Fit: made, inst: inst, key: env.Key}
	s.last = inst.latest
	return inst.latest
}

// request reads the arguments that infer and calibrate share.
func (c *invocation) request() fit.Request {
	request := c.session().defaultRequest()
	if c.has("method") {
		methods := slices.DeleteFunc(plan.Methods(), func(method string) bool { return method == "auto" })
		request.Method = c.option("method", append([]string{"auto"}, methods...)...)
	}
	request.Draws, request.Chains = c.bounded("draws", limits.Draws, 1, request.Draws), c.bounded("chains", limits.Chains, 1, request.Chains)
	c.onlyIfTaken(request.Method, "correct")
	request.Plain = !c.flag("correct", true)
	return request
}

func runInfer(c *invocation) value {
	request := c.request()
	c.onlyIfTaken(request.Method, "imputations")
	request.Imputations = c.bounded("imputations", limits.Draws, 1, 1)
	c.readTuning(&request)
	return c.session().infer(c.pos, c.inst, request)
}

// onlyIfTaken refuses each of these arguments of infer, unless the method's row in plan lists it.
func (c *invocation) onlyIfTaken(method string, names ...string) {
	for _, name := range names {
		c.onlyWith(name, method, plan.MethodsTaking(name)...)
	}
}

// onlyWith refuses an argument that the chosen method would ignore.
func (c *invocation) onlyWith(name, method string, methods ...string) {
	if c.has(name) && !slices.Contains(methods, method) {
		panic(diag.Errorf(c.arg(name).pos, "%s is not an argument of the method %s", name, cmp.Or(method, "auto")).
			Hintf("it belongs to %s: add method = %q", listing(methods), methods[0]))
	}
}

// runExplain uses the stream of the fit that it explains, or else that of the next, so that they agree.
func runExplain(c *invocation) value {
	problem, env := c.problem(), c.session().nextEnv()
	if c.asked == nil {
		c.session().share.needLatest(c.inst)
	}
	if made := cmp.Or(c.asked, c.inst.latest); made != nil {
		env.Key = made.key
	}
	return c.answer(plan.Explain(problem, env))
}

func runMode(c *invocation) value { return c.answer(query.Mode(c.problem(), c.session().env())) }

package eval

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/limits"
	"github.com/mcl-lang/mcl/internal/plan"
)

func calibrationQueries() []*builtin {
	return []*builtin{{
		signature: `calibrate(replications = 200, method=, draws=, chains=, correct=)`, query: true, run: runCalibrate,
		doc: "Simulation-based calibration: draws the unknowns and the data from the model, fits them, and tests that the true values rank uniformly among the draws. " +
			"A table with a p_value for each unknown and for the log likelihood, which plot draws. The priors must be proper. The other arguments are those of infer.",
		example: "y = [4.9, 5.6]; y ~ normal(mu, 1); mu ~ normal(0, 10); calibrate(replications = 50)",
	}}
}

func runCalibrate(c *invocation) value {
	s := c.session()
	replications, request := c.bounded("replications", limits.Passes, plan.FewestReplications, 200), s.defaultRequest()
	if c.has("method") {
		methods := slices.DeleteFunc(plan.Methods(), func(method string) bool { return method == "auto" })
		request.Method = c.option("method", append([]string{"auto"}, methods...)...)
	}
	request.Draws, request.Chains = c.bounded("draws", limits.Draws, 1, request.Draws), c.bounded("chains", limits.Chains, 1, request.Chains)
	c.onlyWith("correct", request.Method, "laplace")
	request.Plain = !c.flag("correct", true)
	calibration, err := c.problem().NewCalibration(request)
	check(c.pos, err)
	table, err := calibration.Calibrate(s.env(), replications)
	s.checkRun(c.pos, err)
	c.inst.calibration = table
	return outcome{table}
}

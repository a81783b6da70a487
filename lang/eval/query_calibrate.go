package eval

import (
	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/query"
)

func calibrationQueries() []*builtin {
	return []*builtin{{
		signature: `calibrate(replications = 200, method=, draws=, chains=, correct=)`,
		query:     true, repeats: true, gives: &result.Table{Diagnostics: []result.Diagnostic{{Name: "replications"}}}, run: runCalibrate,
		doc: "Simulation-based calibration: draws the unknowns and the data from the model, fits them, and tests that the true values rank uniformly among the draws. " +
			"A table with a p_value for each unknown and for the log likelihood, which plot draws. The priors must be proper. The other arguments are those of infer.",
		example: "y = [4.9, 5.6]; y ~ normal(mu, 1); mu ~ normal(0, 10); calibrate(replications = 50)",
	}}
}

func runCalibrate(c *invocation) value {
	s := c.session()
	replications, request := c.bounded("replications", limits.Passes, query.FewestReplications, 200), c.request()
	calibration, err := query.NewCalibration(c.problem(), request)
	check(c.pos, err)
	env := s.env()
	env.Share = s.share.offer(c.pos, env.Key)
	table, err := calibration.Calibrate(env, replications)
	s.checkRun(c.pos, err)
	c.inst.calibration = table
	return outcome{table}
}

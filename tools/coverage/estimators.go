package main

import (
	"fmt"
	"math"
)

// The models. Their true values are closed forms, or sums over a fine grid.
const (
	normalModel = `y = [4.9, 5.6, 3.2, 7.1, 5.0, 6.3, 4.1, 5.8]; V = 25
		y ~ normal(mu, var = s2); mu ~ normal(0, var = V); s2 ~ inv_gamma(3, 4)`
	logisticModel = `x = [-2, -1.5, -1, -0.6, -0.3, 0, 0.2, 0.5, 0.9, 1.3, 1.8, 2.4]; y = [0, 0, 0, 1, 0, 0, 1, 0, 1, 1, 1, 1]; S = 2
		y ~ bernoulli(logit = a + b * x); a ~ normal(0, 2); b ~ normal(0, S)`
	uniformModel  = `u ~ uniform(0, 1)`
	compoundModel = `k = 100; rate ~ gamma(k, 10); n ~ poisson(rate)`
	standardModel = `x ~ normal(0, 1)`
	gammaModel    = `a = 2; b = 1; x ~ gamma(a, b)`
	walkModel     = `y = [0.3, 1.1, 0.8, 2.0, 2.6, 1.9, 3.1, 2.7, 3.8, 4.4, 3.9, 5.0]
		x[1] ~ normal(0, 1); for t in 2:12 { x[t] ~ normal(x[t - 1], 1) }; y ~ normal(x, 0.5)`
	shortWalkModel = `y = [1, 2, 0]; x[1] ~ normal(0, 1); for t in 2:3 { x[t] ~ normal(x[t - 1], 1) }; y ~ normal(x, 1)`
	twoModesModel  = `y = [-4, 5]; y ~ cauchy(theta, 1); theta ~ normal(0, 5)`

	normalMean, normalVariance, normalEvidence = 5.20592248, 1.69650273, -15.93923792
	narrowMean, narrowEvidence                 = 5.12916715, -16.38530538 // with V = 9
	slope, logisticEvidence, steepChance       = 1.91736227, -7.06987216, 0.42137
	gentleSlope, gentleEvidence                = 1.65592153, -7.15440042 // with S = 1.5
)

// problem is a query with a known answer. Of a fit or a table, the row with that name is judged.
type problem struct {
	label, model, query, name string
	truth                     float64
}

type estimator struct {
	label    string
	problems [2]problem
}

func normal(query, name string, truth float64) problem {
	return problem{"normal", normalModel, query, name, truth}
}

func logistic(query, name string, truth float64) problem {
	return problem{"logistic", logisticModel, query, name, truth}
}

func uniform(query string) problem { return problem{"uniform", uniformModel, query, "", math.E - 1} }

func compound(query string, truth float64) problem {
	return problem{"gamma-Poisson", compoundModel, query, "", truth}
}

func standard(query, name string, truth float64) problem {
	return problem{"standard normal", standardModel, query, name, truth}
}

func gamma(query string, truth float64) problem {
	return problem{"gamma", gammaModel, query, "x", truth}
}

func sampler(label, arguments string) estimator {
	query := fmt.Sprintf("infer(%s)", arguments)
	return estimator{label, [2]problem{normal(query, "s2", normalVariance), logistic(query, "b", slope)}}
}

func evidence(method string) estimator {
	query := fmt.Sprintf("evidence(method = %q)", method)
	return estimator{"evidence: " + method, [2]problem{normal(query, "", normalEvidence), logistic(query, "", logisticEvidence)}}
}

func bayesFactor(method string) estimator {
	return estimator{"Bayes factor: " + method, [2]problem{
		normal(fmt.Sprintf("bayes_factor(with(V = 9), with(V = 25), method = %q)", method), "", narrowEvidence-normalEvidence),
		logistic(fmt.Sprintf("bayes_factor(with(S = 1.5), with(S = 2), method = %q)", method), "", gentleEvidence-logisticEvidence),
	}}
}

func walks(label, query string, names [2]string, truths [2]float64) estimator {
	return estimator{label, [2]problem{{"walk of 12", walkModel, query, names[0], truths[0]}, {"walk of 3", shortWalkModel, query, names[1], truths[1]}}}
}

func estimators() []estimator {
	return []estimator{
		sampler("auto", ""),
		{"prior", [2]problem{uniform("expect(exp(u))"), compound("expect(n)", 10)}},
		sampler("rejection", `method = "rejection", draws = 1000`),
		{"rejection, empirical bound", [2]problem{
			standard(`infer(method = "rejection", proposal = student_t(3), bound = "empirical").expect(x^2)`, "", 1),
			gamma(`infer(method = "rejection", proposal = exponential(0.4), bound = "empirical")`, 2)}},
		sampler("importance", `method = "importance"`),
		{"importance, plain", [2]problem{
			standard(`infer(method = "importance", proposal = normal(4, 1), normalize = false).prob(x > 4)`, "", math.Erfc(4/math.Sqrt2)/2),
			gamma(`infer(method = "importance", proposal = exponential(0.4), normalize = false)`, 2)}},
		sampler("sir", `method = "sir", draws = 1000`),
		sampler("grid", `method = "grid"`),
		sampler("laplace", `method = "laplace"`),
		sampler("augmentation", `method = "augmentation"`),
		sampler("augmentation, 10 imputations", `method = "augmentation", imputations = 10`),
		sampler("gibbs", `method = "gibbs"`),
		sampler("metropolis", `method = "metropolis"`),
		sampler("nuts", `method = "nuts"`),
		{"smc", [2]problem{normal(`infer(method = "smc")`, "s2", normalVariance), {"two modes", twoModesModel, `infer(method = "smc")`, "theta", 0.194571}}},
		walks("particle filter", `infer(method = "smc")`, [2]string{"x[12]", "x[1]"}, [2]float64{4.822036, 9.0 / 13}),
		{"prob", [2]problem{compound("prob(n > 12)", 0.217246208), logistic("prob(b > 2)", "", steepChance)}},
		{"sensitivity", [2]problem{normal("sensitivity(V = [9])", "mu", narrowMean), logistic("sensitivity(S = [1.5])", "b", gentleSlope)}},
		{"antithetic pairs", [2]problem{uniform("expect(exp(u), antithetic = true)"), logistic("expect(b, antithetic = true)", "", slope)}},
		{"control variate", [2]problem{uniform("expect(exp(u), control = u, control_mean = 0.5)"), compound("expect(n^2, control = n, control_mean = 10)", 111)}},
		{"Rao-Blackwell", [2]problem{compound("expect(n, rao_blackwell = true)", 10), normal("expect(mu, rao_blackwell = true)", "", normalMean)}},
		{"difference", [2]problem{compound("difference(with(k = 110), with(k = 100), n)", 1), logistic("difference(with(S = 2), with(S = 1.5), b)", "", slope-gentleSlope)}},
		evidence("auto"), evidence("prior"), evidence("rejection"), evidence("importance"), evidence("bridge"), evidence("smc"),
		walks("evidence: particle filter", `evidence(method = "smc")`, [2]string{}, [2]float64{-15.7542857, -5.11621336}),
		bayesFactor("auto"), bayesFactor("rejection"),
		{"integrate: monte_carlo", [2]problem{
			{"gamma function", "", `integrate(x -> x^4 * exp(-x), 0, inf, method = "monte_carlo", proposal = exponential(0.2))`, "", 24},
			{"box", "", `integrate(x -> exp(-sum(x^2)), [0, 0], [1, 2], method = "monte_carlo")`, "", 0.65875967}}},
	}
}

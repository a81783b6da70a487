package gibbs_test

import "math"

func continuousModels() []model {
	return []model{
		{"hierarchical normal",
			"y = [2.8, 0.8, -0.3, 4.7, -1.1]; y ~ normal(theta, 1.5); theta[1:5] ~ normal(mu, tau); mu ~ normal(0, 5); tau ~ half_normal(2)",
			"a block draw for theta and mu; slice steps for tau with that block integrated out",
			[]axis{between("mu", -10, 12), between("tau", 0, 10)},
			func(x []float64) float64 {
				return normal(x[0], 0, 5) * normal(x[1], 0, 2) * each([]float64{2.8, 0.8, -0.3, 4.7, -1.1},
					func(_ int, y float64) float64 { return normal(y, x[0], math.Hypot(1.5, x[1])) })
			}},
		{"gamma-Poisson",
			"y = [5, 1, 14, 3]; y ~ poisson(rate * [9, 2, 12, 1]); rate[1:4] ~ gamma(a, b); a ~ gamma(3, 2); b ~ gamma(2, 2)",
			"conjugate draws for rate and b; slice steps for a",
			[]axis{between("a", 0, 12), between("b", 0, 12)},
			func(x []float64) float64 {
				return gamma(x[0], 3, 2) * gamma(x[1], 2, 2) * each([]float64{5, 1, 14, 3}, func(i int, y float64) float64 {
					exposure := []float64{9, 2, 12, 1}[i]
					return math.Pow(x[1], x[0]) * math.Gamma(x[0]+y) / math.Gamma(x[0]) / math.Pow(x[1]+exposure, x[0]+y)
				})
			}},
		{"beta-binomial",
			"y = [0, 3, 7, 2]; y ~ binomial(10, p); p[1:4] ~ beta(m * k, (1 - m) * k); m ~ beta(2, 2); k ~ gamma(3, 1)",
			"conjugate draws for p; slice steps for m and k",
			[]axis{between("m", 0, 1), between("k", 0, 25)},
			func(x []float64) float64 {
				a, b := x[0]*x[1], (1-x[0])*x[1]
				return x[0] * (1 - x[0]) * gamma(x[1], 3, 1) * each([]float64{0, 3, 7, 2},
					func(_ int, y float64) float64 { return betaFunction(a+y, b+10-y) / betaFunction(a, b) })
			}},
		{"regression on a predictor far from zero",
			"y = [1.2, 1.9, 3.4, 3.6, 5.3]; y ~ normal(b[1] + b[2] * (4:8), var = v); b[1:2] ~ normal(0, 3); v ~ inv_gamma(8, 4)",
			"a block draw for b; slice steps for v",
			[]axis{between("b[1]", -11, 6), between("b[2]", -0.5, 2.5), between("v", 0, 5)},
			func(x []float64) float64 {
				return normal(x[0], 0, 3) * normal(x[1], 0, 3) * invGamma(x[2], 8, 4) * each([]float64{1.2, 1.9, 3.4, 3.6, 5.3},
					func(i int, y float64) float64 { return normal(y, x[0]+x[1]*float64(i+4), math.Sqrt(x[2])) })
			}},
		{"random walk",
			"y = [1, 3, 2]; y ~ normal(x, 1); x[1] ~ normal(0, 2); for t in 2:3 { x[t] ~ normal(0.8 * x[t - 1], 0.7) }",
			"a block draw for x",
			[]axis{between("x[1]", -3, 7), between("x[2]", -3, 7), between("x[3]", -3, 7)},
			func(x []float64) float64 {
				return normal(x[0], 0, 2) * normal(x[1], 0.8*x[0], 0.7) * normal(x[2], 0.8*x[1], 0.7) *
					normal(1, x[0], 1) * normal(3, x[1], 1) * normal(2, x[2], 1)
			}},
		{"truncated priors",
			"y = [-0.5, 0.4]; y ~ normal(m, precision = t); m ~ normal(1, 2, lower = 0.5); t ~ gamma(2, 1, upper = 3)",
			"conjugate draws for m and t",
			[]axis{between("m", 0.5, 10), between("t", 0, 3)},
			func(x []float64) float64 {
				sd := 1 / math.Sqrt(x[1])
				return normal(x[0], 1, 2) * gamma(x[1], 2, 1) * normal(-0.5, x[0], sd) * normal(0.4, x[0], sd)
			}},
		{"a truncated child",
			"y = 0.3; y ~ normal(x, 1); x ~ normal(m, 1, lower = 0); m ~ normal(0, 1)",
			"conjugate draws for x; slice steps for m",
			[]axis{between("x", 0, 7), between("m", -6, 6)},
			func(x []float64) float64 {
				return normal(0.3, x[0], 1) * normal(x[0], x[1], 1) / phi(x[1]) * normal(x[1], 0, 1)
			}},
		{"a bound that is unknown",
			"y = 1; y ~ normal(x, 1); x ~ uniform(0, b); b ~ uniform(2, 4)",
			"slice steps for b",
			[]axis{between("b", 2, 4)},
			func(x []float64) float64 { return (phi(x[0]-1) - phi(-1)) / x[0] }},
		{"a variable used twice in a term",
			"y = [1, 2.5]; y ~ normal(x, var = x); x ~ inv_gamma(6, 6)",
			"slice steps for x",
			[]axis{between("x", 0, 12)},
			func(x []float64) float64 {
				return invGamma(x[0], 6, 6) * normal(1, x[0], math.Sqrt(x[0])) * normal(2.5, x[0], math.Sqrt(x[0]))
			}},
		{"a product of two elements",
			"y = 2; y ~ normal(x[1] * x[2], 1); x[1:2] ~ normal(1, 0.7)",
			"for x",
			[]axis{between("x[1]", -4, 6), between("x[2]", -4, 6)},
			func(x []float64) float64 {
				return normal(2, x[0]*x[1], 1) * normal(x[0], 1, 0.7) * normal(x[1], 1, 0.7)
			}},
		{"elements that bound one another",
			"y = [0.5, 0]; y ~ normal(x, 1); x[1] ~ normal(0, 1); x[2] ~ normal(0, 1, lower = x[1])",
			"for x",
			[]axis{between("x[1]", -5, 5), between("(x[2] - x[1])", 0, 7)},
			func(x []float64) float64 {
				return normal(0.5, x[0], 1) * normal(0, x[0]+x[1], 1) * normal(x[0], 0, 1) * normal(x[0]+x[1], 0, 1) / phi(-x[0])
			}},
		{"an event",
			"a ~ normal(0, 1); b ~ normal(0, 1); observe a + b > 3",
			"slice steps for a and b",
			[]axis{between("a", -4, 7)},
			func(x []float64) float64 { return normal(x[0], 0, 1) * phi(x[0]-3) }},
		{"a Dirichlet with an unknown concentration",
			"y = [9, 0, 2]; y ~ multinomial(11, p); p ~ dirichlet(k * [1, 1, 2]); k ~ gamma(2, 2)",
			"conjugate draws for p; slice steps for k",
			[]axis{between("k", 0, 10)},
			func(x []float64) float64 {
				k := x[0]
				return gamma(k, 2, 2) * math.Gamma(4*k) / math.Gamma(4*k+11) * math.Gamma(k+9) / math.Gamma(k) * 2 * k * (2*k + 1)
			}},
		{"a simplex that is not conjugate",
			"y = 7; y ~ binomial(8, p[1] + p[2] / 2); p ~ dirichlet([2, 1, 1])",
			"slice steps for p",
			[]axis{between("p[1]", 0, 1), between("(p[2] / (1 - p[1]))", 0, 1)},
			func(x []float64) float64 { return x[0] * (1 - x[0]) * binomial(7, 8, x[0]+(1-x[0])*x[1]/2) }},
		{"a mean and a covariance",
			"y = [[1, 0], [2, 3], [0, 1], [3, 2]]; for i in 1:4 { y[i, :] ~ mvnormal(m, S) }; m[1:2] ~ flat(); S ~ inv_wishart(12, [[4, 1], [1, 3]])",
			"conjugate draws for m and S",
			[]axis{between("S[1, 1]", 0, 12)},
			func(x []float64) float64 { return invGamma(x[0], (12+3-1)/2.0, (4+5)/2.0) }},
		{"a mean and a precision matrix",
			"y = [[1, 0], [2, 3], [0, 1], [3, 2]]; for i in 1:4 { y[i, :] ~ mvnormal(m, precision = W) }; m[1:2] ~ flat(); W ~ wishart(4, identity(2))",
			"conjugate draws for m and W",
			[]axis{between("W[1, 1]", 0, 20)},
			// The posterior's scale is the inverse of [[6, 3], [3, 6]].
			func(x []float64) float64 { return gamma(x[0], (4+3)/2.0, 27.0/6/2) }},
	}
}

package gibbs_test

import "math"

func discreteModels() []model {
	return []model{
		{"counts thinned once",
			"c = [3, 7, 4, 6]; c ~ binomial(n, p); n[1:4] ~ poisson(rate); rate ~ gamma(10, 1); p ~ beta(12, 8)",
			"conjugate draws for",
			[]axis{between("rate", 0, 35), between("p", 0, 1)},
			func(x []float64) float64 {
				return gamma(x[0], 10, 1) * binomial(11, 18, x[1]) *
					each([]float64{3, 7, 4, 6}, func(_ int, c float64) float64 { return poisson(c, x[0]*x[1]) })
			}},
		{"counts seen twice",
			"c = [3, 5, 9, 6]; c ~ binomial(n[[1, 1, 2, 2]], p); n[1:2] ~ poisson(10); p ~ beta(3, 3)",
			"slice steps for n",
			[]axis{counting("n[1]", 5, 45), counting("n[2]", 9, 45), between("p", 0, 1)},
			func(x []float64) float64 {
				return poisson(x[0], 10) * poisson(x[1], 10) * binomial(2, 4, x[2]) *
					each([]float64{3, 5, 9, 6}, func(i int, c float64) float64 { return binomial(c, x[i/2], x[2]) })
			}},
		{"a large count",
			"y = 1500; y ~ normal(n, 200); n ~ geometric(0.002)",
			"slice steps for n",
			[]axis{counting("n", 0, 4000)},
			func(x []float64) float64 { return math.Pow(0.998, x[0]) * normal(1500, x[0], 200) }},
		{"mixture with labels",
			"y = [-2, -1.2, 0.1, 1.7, 2.4]; z[1:5] ~ categorical(w); y ~ normal(m[z], 1); m[1:2] ~ normal([-1, 1], 0.7); w ~ dirichlet([2, 3])",
			"conjugate draws for m and w; enumeration for z",
			[]axis{between("m[1]", -5, 4), between("m[2]", -4, 5), between("w[1]", 0, 1)},
			func(x []float64) float64 {
				return normal(x[0], -1, 0.7) * normal(x[1], 1, 0.7) * binomial(1, 3, x[2]) * each([]float64{-2, -1.2, 0.1, 1.7, 2.4},
					func(_ int, y float64) float64 { return x[2]*normal(y, x[0], 1) + (1-x[2])*normal(y, x[1], 1) })
			}},
		{"excess zeros",
			"y = [0, 0, 0, 3, 1, 0, 4]; z[1:7] ~ bernoulli(p); y ~ poisson(z * rate); p ~ beta(1, 1); rate ~ gamma(2, 1)",
			"conjugate draws for p and rate; enumeration for z",
			[]axis{between("p", 0, 1), between("rate", 0, 12)},
			func(x []float64) float64 {
				return gamma(x[1], 2, 1) * each([]float64{0, 0, 0, 3, 1, 0, 4},
					func(_ int, y float64) float64 { return x[0]*poisson(y, x[1]) + (1-x[0])*indicator(y == 0) })
			}},
		{"change point",
			"y = [4, 5, 2, 3, 1, 0, 1]; k ~ discrete_uniform(1, 6); y ~ poisson(if 1:7 <= k then a else b); a ~ gamma(2, 1); b ~ gamma(2, 1)",
			"conjugate draws for a and b; enumeration for k",
			[]axis{counting("k", 1, 6), between("a", 0, 14), between("b", 0, 10)},
			func(x []float64) float64 {
				return gamma(x[1], 2, 1) * gamma(x[2], 2, 1) * each([]float64{4, 5, 2, 3, 1, 0, 1},
					func(i int, y float64) float64 { return poisson(y, x[1+int(indicator(float64(i) >= x[0]))]) })
			}},
		{"hidden chain",
			"y = [0.8, 2.1, 1.6]; y ~ normal(z, 0.6); z[1] ~ categorical([0.5, 0.5]); for t in 2:3 { z[t] ~ categorical([[s, 1 - s], [1 - s, s]][z[t - 1]]) }; s ~ beta(3, 1)",
			"conjugate draws for s; enumeration for z",
			[]axis{counting("z[1]", 1, 2), counting("z[2]", 1, 2), counting("z[3]", 1, 2), between("s", 0, 1)},
			func(x []float64) float64 {
				stays := indicator(x[0] == x[1]) + indicator(x[1] == x[2])
				return math.Pow(x[3], 2+stays) * math.Pow(1-x[3], 2-stays) *
					each([]float64{0.8, 2.1, 1.6}, func(i int, y float64) float64 { return normal(y, x[i], 0.6) })
			}},
		{"labels that no guess gets right",
			"cell = rep(1:3, [40, 12, 10]); shows = [[1, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]]; t ~ uniform(0, 1)\n" +
				"for i in 1:62 { z[i] ~ categorical([1/2, t/4, (1 - t)/2, t/4]); cell[i] ~ categorical(shows[z[i]]) }",
			"conjugate draws for t; enumeration for z",
			[]axis{between("t", 0, 1)},
			func(x []float64) float64 { return math.Pow(2+x[0], 40) * math.Pow(1-x[0], 12) * math.Pow(x[0], 10) }},
		{"counts with a known sum",
			"a ~ poisson(3); b ~ binomial(9, 0.3); observe a + b == 7",
			"enumeration for b",
			[]axis{counting("a", 0, 7)},
			func(x []float64) float64 { return poisson(x[0], 3) * binomial(7-x[0], 9, 0.3) }},
		{"latent multinomial",
			"y = 6.5; n ~ multinomial(10, [0.2, 0.3, 0.5]); y ~ normal(n[1] + n[2] / 2, 1)",
			"Metropolis steps for n",
			[]axis{counting("n[1]", 0, 10), counting("n[2]", 0, 10)},
			func(x []float64) float64 {
				return binomial(x[0], 10, 0.2) * binomial(x[1], 10-x[0], 0.3/0.8) * normal(6.5, x[0]+x[1]/2, 1)
			}},
	}
}

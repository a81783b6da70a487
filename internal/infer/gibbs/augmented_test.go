package gibbs_test

import (
	"math"
	"strings"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/lang/eval"
)

func invLogit(x float64) float64 { return 1 / (1 + math.Exp(-x)) }

// overNormal is the mean of f over a standard normal.
func overNormal(f func(z float64) float64) (sum float64) {
	for z := -6.0; z <= 6; z += 0.25 {
		sum += normal(z, 0, 1) * f(z)
	}
	return sum
}

// regression has repeated rows, which merge into weights, and a row with no trials.
func regression(name, likelihood, ways string, link func(float64) float64, y, n []float64) model {
	x := []float64{-1, -1, -1, -1, 0.5, 0.5, 0.5, 0.5, 2, 3}
	return model{name, "x = [-1, -1, -1, -1, 0.5, 0.5, 0.5, 0.5, 2, 3]; a ~ normal(1, 2); b ~ normal(0, 1)\n" + likelihood,
		"a block draw for a and b, augmented with " + ways + " for y",
		[]axis{between("a", -6, 6), between("b", -4, 6)},
		func(v []float64) float64 {
			return normal(v[0], 1, 2) * normal(v[1], 0, 1) *
				each(y, func(i int, y float64) float64 { return binomial(y, n[i], link(v[0]+v[1]*x[i])) })
		}}
}

func groups(name, text, ways string, link func(float64) float64) model {
	return model{name, "y = [1, 5, 3, 6]; mu ~ normal(0, 1); tau ~ half_normal(1)\n" + text, ways + " for y; slice steps for tau with that block",
		[]axis{between("mu", -4, 4), between("tau", 0, 5)},
		func(v []float64) float64 {
			return normal(v[0], 0, 1) * normal(v[1], 0, 1) * each([]float64{1, 5, 3, 6}, func(_ int, y float64) float64 {
				return overNormal(func(z float64) float64 { return binomial(y, 7, link(v[0]+v[1]*z)) })
			})
		}}
}

func augmentedModels() []model {
	const binary, counts = "y = [0, 0, 0, 1, 1, 1, 1, 0, 0, 1]; ", "y = [1, 1, 1, 1, 2, 2, 2, 2, 0, 8]; n = [4, 4, 4, 4, 3, 3, 3, 3, 0, 9]; "
	bits, ones := []float64{0, 0, 0, 1, 1, 1, 1, 0, 0, 1}, []float64{1, 1, 1, 1, 1, 1, 1, 1, 1, 1}
	successes, trials := []float64{1, 1, 1, 1, 2, 2, 2, 2, 0, 8}, []float64{4, 4, 4, 4, 3, 3, 3, 3, 0, 9}
	return []model{
		regression("probit", binary+"y ~ bernoulli(probit = a + b * x)", "truncated normals", phi, bits, ones),
		regression("logit", binary+"y ~ bernoulli(logit = a + b * x)", "Pólya-gamma values", invLogit, bits, ones),
		regression("logit in a loop", binary+"for i in 1:10 { y[i] ~ bernoulli(inv_logit(a + b * x[i])) }", "Pólya-gamma values", invLogit, bits, ones),
		regression("binomial probit", counts+"y ~ binomial(n, probit = a + b * x)", "truncated normals", phi, successes, trials),
		regression("binomial logit", counts+"y ~ binomial(n, logit = a + b * x)", "Pólya-gamma values", invLogit, successes, trials),
		groups("centred logit", "y ~ binomial(7, logit = u); u[1:4] ~ normal(mu, tau)", "Pólya-gamma values", invLogit),
		groups("non-centred logit", "y ~ binomial(7, logit = mu + tau * u); u[1:4] ~ normal(0, 1)", "Pólya-gamma values", invLogit),
		groups("centred probit", "y ~ binomial(7, probit = u); u[1:4] ~ normal(mu, tau)", "truncated normals", phi),
		{"a product of effects",
			"y = [1, 4, 6]; y ~ binomial(6, logit = a * ([-1, 0, 1] + b)); a ~ normal(1, 1); b ~ normal(0, 1)",
			"a block draw for b, augmented",
			[]axis{between("a", -3, 6), between("b", -5, 5)},
			func(v []float64) float64 {
				return normal(v[0], 1, 1) * normal(v[1], 0, 1) * each([]float64{1, 4, 6},
					func(i int, y float64) float64 { return binomial(y, 6, invLogit(v[0]*(float64(i-1)+v[1]))) })
			}},
		{"rare successes, which latent values alone would crawl over",
			"y = 2; y ~ binomial(900, logit = a); a ~ normal(0, 5)", "Pólya-gamma values for y",
			[]axis{between("a", -14, -3)},
			func(v []float64) float64 {
				return normal(v[0], 0, 5) * math.Pow(invLogit(v[0]), 2) * math.Pow(invLogit(-v[0]), 898)
			}},
		{"a missing binary outcome",
			"y = [1, NA, 0, 1]; y ~ bernoulli(logit = a); a ~ normal(0, 2); w = 0.9; w ~ normal(y[2], 0.6)",
			"Pólya-gamma values for y",
			[]axis{between("a", -8, 9), counting("y[2]", 0, 1)},
			func(v []float64) float64 {
				return normal(v[0], 0, 2) * binomial(2, 3, invLogit(v[0])) * binomial(v[1], 1, invLogit(v[0])) * normal(0.9, v[1], 0.6)
			}},
		{"lognormal regression",
			"y = [1.2, 3.1, 4.4]; y ~ lognormal(a + b * (1:3), s); a ~ normal(0, 1); b ~ normal(0, 1); s ~ gamma(8, 10)",
			"a block draw for a and b; slice steps for s",
			[]axis{between("a", -4, 4), between("b", -2, 3), between("s", 0, 3)},
			func(v []float64) float64 {
				return normal(v[0], 0, 1) * normal(v[1], 0, 1) * gamma(v[2], 8, 10) * each([]float64{1.2, 3.1, 4.4},
					func(i int, y float64) float64 { return normal(math.Log(y), v[0]+v[1]*float64(i+1), v[2]) })
			}},
	}
}

func TestAugmentedModels(t *testing.T) {
	for _, m := range augmentedModels() {
		t.Run(m.name, m.check)
	}
}

func TestCensoredRegression(t *testing.T) {
	model{"", "y = [0, 0, 0.7, 0, 1.9]; y ~ censored(normal(a + b * (-2:2), s), lower = 0); a ~ normal(0, 1); b ~ normal(0, 1); s ~ gamma(8, 8)",
		"a block draw for a and b",
		[]axis{between("a", -4, 4), between("b", -3, 4), between("s", 0, 4)},
		func(v []float64) float64 {
			return normal(v[0], 0, 1) * normal(v[1], 0, 1) * gamma(v[2], 8, 8) * each([]float64{0, 0, 0.7, 0, 1.9}, func(i int, y float64) float64 {
				mean := v[0] + v[1]*float64(i-2)
				if y == 0 {
					return phi(-mean / v[2])
				}
				return normal(y, mean, v[2])
			})
		}}.checkBy(t, "augmentation")
}

// The data say nothing of the labels, so p keeps its prior, and they make each step move it only a little.
func TestImputationsHaveHonestErrors(t *testing.T) {
	const seeds, truth = 30, 0.25
	const text = "p ~ beta(0.5, 1.5); z[1:13] ~ bernoulli(p); w = rep(0.5, 13); w ~ normal(z, 1)\n"
	for _, imputations := range []string{"7", "100"} {
		squares := 0.0
		for seed := range uint64(seeds) {
			script := text + `infer(method = "augmentation", chains = 1, draws = 2000, imputations = ` + imputations + ")"
			fit := run(t, script, eval.Options{Seed: seed, Threads: 1})[0].(*result.Fit)
			if !strings.Contains(fit.Reason, imputations+" imputations") || fit.Draws != 2000 {
				t.Fatalf("%d draws, with the reason %q", fit.Draws, fit.Reason)
			}
			z := (fit.Variables[0].Mean - truth) / fit.Variables[0].MCSE
			squares += z * z
		}
		// These are the 0.1% and 99.9% points of a chi-square over its 30 degrees of freedom.
		if ratio := squares / seeds; ratio < 0.39 || ratio > 1.99 {
			t.Errorf("with %s imputations the squared errors are %.2f times those reported", imputations, ratio)
		}
	}
}

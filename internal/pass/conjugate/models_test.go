package conjugate_test

import (
	"math"
	"strings"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/lang/eval"
)

func exactFit(t *testing.T, model string) (fit *result.Fit, err error) {
	script := eval.Script{Name: "model", Text: model + "\ninfer(method = \"exact\")"}
	err = eval.NewSession(eval.Options{Seed: 1, Threads: 1}).Run(t.Context(), script, func(r result.Result) error {
		fit, _ = r.(*result.Fit)
		return nil
	})
	return fit, err
}

type moments struct{ mean, variance float64 }

func beta(a, b float64) moments { return moments{a / (a + b), a * b / (a + b) / (a + b) / (a + b + 1)} }

func gamma(shape, rate float64) moments { return moments{shape / rate, shape / rate / rate} }

func invGamma(shape, scale float64) moments {
	return moments{scale / (shape - 1), scale * scale / (shape - 1) / (shape - 1) / (shape - 2)}
}

func normal(pull, precision float64) moments { return moments{pull / precision, 1 / precision} }

func TestClosedForms(t *testing.T) {
	for _, c := range []struct {
		model, name string
		want        moments
	}{
		{"y = [1, 2, 6]; y ~ normal(x, 2); x ~ normal(1, 1)", "x", normal(1+9.0/4, 1+3.0/4)},
		{"y = rep([1, 2, 6], 40); y ~ normal(x, 2); x ~ flat()", "x", normal(90, 30)},
		{"y = [1, 2]; y ~ normal(3 - x * [1, 2] - x, 1); x ~ normal(0, 1)", "x", normal(2*2+3*1, 1+4+9)},
		{"y = [1, 2, 6]; y ~ normal(x[[2, 1, 2]], 1); x[1:2] ~ normal(0, 1)", "x[2]", normal(7, 3)},
		{"y = exp([1, 2]); y ~ lognormal(x, 1); x ~ normal(0, 1)", "x", normal(3, 3)},
		{"y = [1, 0, 0, 0, 0, 1, 0]; y ~ bernoulli(x); x ~ beta(2, 3)", "x", beta(4, 8)},
		{"y = [1, 0, 0]; y ~ bernoulli(1 - x); x ~ uniform(0, 1)", "x", beta(3, 2)},
		{"y = [3, 0]; y ~ binomial([5, 4], x); x[1:2] ~ beta(0.001, 0.001)", "x[2]", beta(0.001, 4.001)},
		{"y = [3, 4]; y ~ geometric(x); x ~ beta(1, 1)", "x", beta(3, 8)},
		{"y = [5, 3, 2]; y ~ multinomial(10, [x^2, 2 * x * (1 - x), (1 - x)^2]); x ~ beta(1, 1)", "x", beta(14, 8)},
		{"y = [1, 3, 3, 3, 3]; y ~ categorical(x); x ~ dirichlet([1, 2, 3])", "x[3]", beta(7, 4)},
		{"y = [4, 0, 1]; y ~ multinomial(5, x); x ~ dirichlet([1, 2, 3])", "x[1]", beta(5, 6)},
		{"y = [4, 1]; y ~ poisson(x * [2, 0.5]); x ~ gamma(2, scale = 4)", "x", gamma(7, 2.75)},
		{"y = [4, 1]; y ~ poisson(x + x); x ~ exponential(1)", "x", gamma(6, 5)},
		{"y = [4, 1]; y ~ exponential(x); x ~ chi_square(3)", "x", gamma(3.5, 5.5)},
		{"y = [4, 1]; y ~ exponential(scale = x); x ~ inv_gamma(3, 1)", "x", invGamma(5, 6)},
		{"y = [4, 1]; y ~ gamma(3, x); x ~ gamma(1, 1)", "x", gamma(7, 6)},
		{"y = [4, 1]; y ~ normal(2, precision = 3 * x); x ~ gamma(1, 1)", "x", gamma(2, 8.5)},
		{"y = rep([4, 1], 20); y ~ normal(2, var = x); x ~ inv_gamma(3, 1)", "x", invGamma(23, 51)},
		{"y = 4; y ~ binomial(x, 0.25); x ~ poisson(12)", "x", moments{13, 9}},
		{"y = 1.5; y ~ normal(a, 1); a ~ normal(x, 1); x ~ normal(0, 1)", "x", moments{0.5, 2.0 / 3}},
		{"y = [1, 2, 6]; y ~ normal(a + x * [1, 2, 3], 1); a ~ flat(); x ~ flat()", "x", moments{2.5, 0.5}},
		{"y = [1, 2, 6]; y ~ normal(a, var = x); a ~ flat(); x ~ inv_gamma(3, 1)", "x", invGamma(4, 8)},
		{"y = [3, 0]; y ~ mvnormal(x, [[2, 1], [1, 2]]); x[1:2] ~ normal(0, 1)", "x[1]", moments{9.0 / 8, 5.0 / 8}},
	} {
		t.Run(c.model, func(t *testing.T) {
			fit, err := exactFit(t, c.model)
			if err != nil {
				t.Fatal(err)
			}
			for _, row := range fit.Variables {
				if row.Name == c.name {
					near(t, "mean", row.Mean, c.want.mean)
					near(t, "sd", row.SD, math.Sqrt(c.want.variance))
					return
				}
			}
			t.Errorf("no row for %s", c.name)
		})
	}
}

func TestNearMissesAreRefused(t *testing.T) {
	for _, model := range []string{
		"y = [1, 2]; y ~ normal(x * x, 1); x ~ normal(0, 1)",
		"y = [1, 2]; y ~ normal(x, x); x ~ half_normal(1)",
		"y = [1, 2]; y ~ normal(x, var = x); x ~ inv_gamma(3, 1)",
		"y = [1, 2]; y ~ normal(0, x); x ~ inv_gamma(3, 1)",
		"y = [1, 2]; y ~ normal(0, var = x); x ~ gamma(3, 1)",
		"y = [1, 2]; y ~ normal(0, var = x + 1); x ~ inv_gamma(3, 1)",
		"y = [1, 2]; y ~ normal(x, 1, lower = 0); x ~ normal(0, 1)",
		"y = [1, 2]; y ~ normal(if x > 0 then x else 0, 1); x ~ normal(0, 1)",
		"y = [1, 2]; y ~ normal(x, 1); x ~ normal(0, 1); observe x > 1",
		"y = [1, 2]; y ~ normal(x, 1); x ~ normal(0, 1); factor -x^4",
		"y = [1, 2]; y ~ normal(a * b, 1); a ~ normal(0, 1); b ~ normal(0, 1)",
		"y = [1, 2]; y ~ normal(x[1] * x[2], 1); x[1:2] ~ normal(0, 1)",
		"y = [1, 2]; y ~ normal(a + b, 1); a ~ flat(); b ~ flat()",
		"y = [1, 2]; y ~ normal(m, var = v); m ~ normal(0, 1); v ~ inv_gamma(3, 1)",
		"y = [1, 2]; y ~ normal(0, var = v); v ~ flat(lower = 0)",
		"y = [1, 2]; y ~ poisson(x + 1); x ~ gamma(2, 1)",
		"y = [1, 2]; y ~ poisson(x * x); x ~ gamma(2, 1)",
		"y = [1, 2]; y ~ poisson(x[1] + x[2]); x[1:2] ~ gamma(2, 1)",
		"y = [1, 2]; y ~ poisson(log = x); x ~ gamma(2, 1)",
		"y = [1, 2]; y ~ poisson(x, lower = 1); x ~ gamma(2, 1)",
		"y = [1, 2]; y ~ gamma(x, x); x ~ gamma(2, 1)",
		"y = [1, 0]; y ~ bernoulli(x / 2); x ~ beta(2, 1)",
		"y = [1, 0]; y ~ bernoulli(x * x); x ~ beta(2, 1)",
		"y = [1, 0]; y ~ bernoulli(logit = x); x ~ beta(2, 1)",
		"y = [1, 0]; y ~ bernoulli(x[1]); x ~ dirichlet([1, 1, 1])",
		"y = [1, 2]; y ~ categorical(logit = x); x ~ dirichlet([1, 1, 1])",
		"y = [1, 2]; y ~ categorical(x[1:2] / sum(x[1:2])); x ~ dirichlet([1, 1, 1])",
		"y = [3, 3]; y ~ binomial(n, 0.5); n ~ poisson(5)",
		"y = 3; y ~ binomial(2 * n, 0.5); n ~ poisson(5)",
	} {
		t.Run(model, func(t *testing.T) {
			if _, err := exactFit(t, model); err == nil || !strings.Contains(err.Error(), "no closed form") {
				t.Errorf("error = %v, want a refusal", err)
			}
		})
	}
}

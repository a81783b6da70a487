package eval

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func lintsOf(t *testing.T, script Script) string {
	t.Helper()
	lints, err := NewSession(Options{Threads: 1, ReadFile: os.ReadFile}).Lint(t.Context(), script)
	if err != nil {
		t.Fatalf("%s: %v", script.Text, err)
	}
	var found []string
	for _, l := range lints {
		found = append(found, fmt.Sprintf("%s@%d", l.Code, l.Doubt.Pos.Column))
	}
	return strings.Join(found, " ")
}

func TestLints(t *testing.T) {
	for text, want := range map[string]string{
		"B = 2; x ~ normal(0, 1)":                                    "unused@1",
		"f(a) = a; x ~ normal(0, 1)":                                 "unused@1",
		"B = 2; f(a) = a":                                            "",
		"x ~ normal(0, 1); reported = x^2":                           "",
		"y = 1; model m { y ~ normal(a, 1); a ~ flat() }; m.infer()": "",

		"b ~ normal(0, 1); y = 1; y ~ normal(a, 1); a ~ flat()":               "uninformed@1",
		"new ~ normal(a, 1); y = 1; y ~ normal(a, 1); a ~ flat()":             "",
		"m ~ normal(0, 1); a ~ normal(m, 1); y = [1, NA]; y ~ normal(a, 1)":   "",
		"model m { b ~ normal(0, 1); y = 1; y ~ normal(a, 1); a ~ flat() }":   "uninformed@11",
		"s ~ cauchy(0, 5); y = 1; y ~ normal(0, s)":                           "negative_scale@1",
		"v ~ flat(); y = [1, 2]; y ~ normal(0, var = v)":                      "negative_scale@1",
		"p ~ uniform(-1, 9); y = 1; y ~ normal(0, precision = p)":             "negative_scale@1",
		"s[1:2] ~ normal(0, 1); y = [1, 2, 3]; y ~ normal(0, s[[1, 2, 1]])":   "negative_scale@1",
		"s ~ cauchy(0, 5, lower = 0); y = 1; y ~ normal(0, s)":                "",
		"s ~ normal(0, 5); y = 1; y ~ normal(0, exp(s))":                      "",
		"s ~ normal(0, 5); observe s > 0; y = 1; y ~ normal(0, s)":            "",
		"p[1] ~ flat(); p[2] ~ exponential(1); y = 1; y ~ normal(p[1], p[2])": "",

		"x ~ normal(0, s^2); s ~ exponential(1)":                       "not_an_sd@16",
		"x ~ normal(0, t); t = 1 / (s * s); s ~ exponential(1)":        "not_an_sd@15",
		"x ~ normal(0, sigma2); sigma2 ~ inv_gamma(2, 2)":              "not_an_sd@15",
		"x ~ normal(0, tau); tau ~ gamma(0.001, 0.001)":                "not_an_sd@15",
		"x ~ normal(0, 1e-6)":                                          "not_an_sd@15",
		"x ~ normal(0, sd = 1e-6)":                                     "",
		"x ~ normal(0, var = s^2); s ~ exponential(1)":                 "",
		"x ~ normal(0, 1 / sqrt(prec)); prec ~ gamma(0.01, 0.01)":      "",
		"x ~ normal(0, age^2); age = 3":                                "",
		"x ~ normal(sigma1, sigma2); sigma1 = 1; sigma2 ~ gamma(2, 2)": "",
	} {
		if got := lintsOf(t, Script{Name: "test", Text: text}); got != want {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
}

func TestExamplesHaveNoLints(t *testing.T) {
	paths, _ := filepath.Glob("../../examples/*.mcl")
	if len(paths) == 0 {
		t.Fatal("no examples")
	}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		if got := lintsOf(t, Script{Name: path, Text: string(text), Dir: filepath.Dir(path)}); got != "" {
			t.Errorf("%s: %s", path, got)
		}
	}
}

package eval

import (
	"strings"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/result"
)

func TestOrderedIsAdvisedOnlyWhereItKeepsTheModel(t *testing.T) {
	const (
		two   = "y = [-3, -3.2, 3, 3.3]; mu[1:2] ~ normal(0, 5); "
		three = "y = [-6.1, -5.8, 6.2, 5.7, 0.1, -0.2]; mu[1:3] ~ normal(0, 5); "
	)
	for _, c := range []struct {
		model          string
		swaps, ordered bool
	}{
		{two + "y ~ mixture([p, 1 - p], [normal(mu[1], 1), normal(mu[2], 1)]); p ~ beta(2, 2)", true, true},
		{two + "y ~ mixture([0.3, 0.7], [normal(mu[1], 0.5), normal(mu[2], 0.5)])", true, false},
		{three + "z[1:6] ~ categorical(w); w ~ dirichlet([2, 2, 2]); y ~ normal(mu[z], 0.5)", true, true},
		{three + "z[1:6] ~ categorical([0.4, 0.4, 0.2]); y ~ normal(mu[z], 0.5)", true, false},
		{"y = [4, 4]; y ~ normal(x^2, s); x[1:2] ~ normal(1, 3); s ~ lognormal(-2, 0.1)", false, false},
	} {
		advice := ""
		if err := NewSession(Options{Seed: 1, Threads: 1}).Run(t.Context(), Script{Text: c.model + "\ninfer()"}, func(r result.Result) error {
			for _, w := range r.(*result.Fit).Warnings {
				if w.Code == result.LabelSwitching {
					advice = w.Message
				}
			}
			return nil
		}); err != nil {
			t.Fatal(err)
		}
		if strings.Contains(advice, "swap") != c.swaps || strings.Contains(advice, "ordered") != c.ordered {
			t.Errorf("%s: the advice is %q", c.model, advice)
		}
	}
}

package gibbs_test

import (
	"testing"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/lang/eval"
)

// Each fit is 400 sweeps of warm-up and 400 that are kept.
func BenchmarkFit(b *testing.B) {
	for _, m := range []struct{ name, text string }{
		{"labels", `y = concat(draw(normal(-2, 1), 400), draw(normal(2, 0.7), 600))
			y ~ normal(m[z], var = v[z]); z[1:1000] ~ categorical(w)
			m[1:2] ~ normal([-2, 2], 1); v[1:2] ~ inv_gamma(2, 1); w ~ dirichlet([1, 1])`},
		{"counts", `site = rep(1:100, 3); c = draw(binomial(draw(poisson(8), 100)[site], 0.4))
			c ~ binomial(n[site], p); n[1:100] ~ poisson(rate); rate ~ gamma(1, 0.1); p ~ beta(1, 1)`},
	} {
		b.Run(m.name, func(b *testing.B) {
			script := eval.Script{Text: m.text + "\ninfer(method = \"gibbs\", chains = 1, draws = 400)"}
			for b.Loop() {
				session := eval.NewSession(eval.Options{Seed: 1, Threads: 1})
				if err := session.Run(b.Context(), script, func(result.Result) error { return nil }); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

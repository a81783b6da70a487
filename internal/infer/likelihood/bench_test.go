package likelihood_test

import "testing"

func BenchmarkMixedModel(b *testing.B) {
	const model = `
x = seq(-1, 1, length = 20)
y = [3, 9, 4, 12, 7, 6, 15, 10, 9, 17, 12, 19, 13, 14, 22, 16, 23, 18, 25, 21]
y ~ binomial(30, logit = a + b * x + u); u[1:20] ~ normal(0, tau)
a ~ flat(); b ~ flat(); tau ~ flat(lower = 0)
`
	for _, method := range []string{"laplace", "squarem", "mcem", "mcmle"} {
		b.Run(method, func(b *testing.B) {
			for b.Loop() {
				maximize(b, model+`maximize(a, b, tau, method = "`+method+`")`)
			}
		})
	}
}

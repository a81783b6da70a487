// Command embedder runs 8 inferences at once, round after round, and fails unless each gives what it does alone.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"sync"

	"github.com/mcl-lang/mcl"
)

const atOnce = 8

// The models reach the exact, independent, Gibbs and gradient methods, and the derived families.
var cases = []struct{ method, text, query string }{
	{"auto", "y ~ normal(mu, 1); mu ~ normal(0, 10)", "evidence()"},
	{"auto", "y ~ student_t(4, mu, s); mu ~ normal(0, 5, lower = -9); s ~ half_normal(2)", "prob(mu > 1)"},
	{"nuts", `y ~ normal(a[g], s); a[levels(g)] ~ normal(0, tau); tau ~ gamma(4, 2); s ~ gamma(4, 4); g = ["u", "v", "u", "v", "u", "v"]`, "summary(a)"},
	{"gibbs", "y ~ normal(mu[z], 1); z[1:6] ~ categorical([0.5, 0.5]); mu[1:2] ~ normal([0, 2], 1)", "expect(z)"},
	{"auto", "y ~ mixture([w, 1 - w], [normal(0, 1), normal(mu, 1)]); w ~ beta(2, 2); mu ~ normal(2, 1)", "mode()"},
	{"smc", "y ~ censored(normal(mu, 1), upper = 2.4); mu ~ normal(0, 3)", "sensitivity()"},
	{"metropolis", "y ~ normal(cube(mu), 1); mu ~ normal(1, 1)", "replicate(4, () -> expect(mu * draw(normal(0, 1))))"},
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// agree checks that work(i) gives the same text among the others as it does alone.
// The runs at once come first, so that they are the ones to fill any cache.
func agree(name string, work func(i int) string) {
	var together [atOnce]string
	var running sync.WaitGroup
	for i := range atOnce {
		running.Go(func() { together[i] = work(i) })
	}
	running.Wait()
	for _, i := range []int{0, atOnce - 1} {
		if alone := work(i); alone != together[i] {
			log.Fatalf("%s gave\n%s\namong others, but alone\n%s", name, together[i], alone)
		}
	}
}

func main() {
	ctx := context.Background()
	cube := mcl.Function{Name: "cube", Params: []string{"x"}, Value: func(x []float64) float64 { return math.Pow(x[0], 3) }}
	for _, c := range cases {
		model := must(mcl.Compile(mcl.Script{Text: c.text}, mcl.Options{Threads: 2, Functions: []mcl.Function{cube}}))
		infer := func(i int) *mcl.Fit {
			bound := must(model.Bind(mcl.Data{"y": []float64{1.2, 0.4, 2.4, 1.9, -0.3, float64(i) / 4}}))
			return must(bound.Infer(ctx, mcl.InferOptions{Seed: uint64(i + 1), Method: c.method, Draws: 400}))
		}
		agree(c.text, func(i int) string { return infer(i).String() })
		fit := infer(0)
		agree(c.query, func(int) string { return fmt.Sprint(must(fit.Query(ctx, c.query)), must(fit.Draws())) })
	}

	model := must(mcl.Compile(mcl.Script{Text: cases[2].text + "; y = [1, 2, 1, 3, 0, 2]"}, mcl.Options{}))
	agree("one bound model", func(int) string { return must(model.Infer(ctx, mcl.InferOptions{Draws: 400})).String() })
	density := must(model.Density(ctx, mcl.DensityOptions{Unconstrained: true}))
	agree("one density", func(i int) string {
		point, grad := []float64{float64(i), 1, 0, -1}, make([]float64, density.Dim())
		return fmt.Sprint(must(density.Gradient(point, grad)), grad, must(density.Values(point)))
	})
	session := mcl.NewSession(mcl.Options{})
	agree("one session", func(i int) (text string) {
		err := session.Run(ctx, mcl.Script{Text: fmt.Sprintf("x ~ normal(%d, 1)", i)}, func(r mcl.Result) error {
			text += r.String()
			return nil
		})
		return must(text, err)
	})
	fmt.Println("agreed")
}

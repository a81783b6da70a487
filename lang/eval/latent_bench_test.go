package eval

import (
	"fmt"
	"math"
	"testing"

	"github.com/mcl-lang/mcl/internal/compile"
	"github.com/mcl-lang/mcl/internal/discrete"
	"github.com/mcl-lang/mcl/internal/graph"
	"github.com/mcl-lang/mcl/lang/ast"
)

// summedDensity goes from a script's text to the density with its labels summed out, and takes one gradient.
func summedDensity(b *testing.B, text string) (gradient func()) {
	s := NewSession(Options{Seed: 1})
	var model *graph.Model
	if err := s.guard(b.Context(), func() {
		s.start(Script{Text: text})
		s.file.prepare(ast.Pos{})
		model = s.file.graph(ast.Pos{})
	}); err != nil {
		b.Fatal(err)
	}
	written, err := graph.Condition(model)
	if err != nil {
		b.Fatal(err)
	}
	sum, obstacle := discrete.SumOut(written)
	if obstacle != nil {
		b.Fatal(obstacle)
	}
	p := sum.Posterior.Simplify()
	space := graph.Unconstrain(p.Unknowns)
	program, err := compile.New(compile.Spec{Inputs: []*graph.Node{space.Point}, Outputs: space.At(graph.Sum(p.LogDensity(), space.LogJacobian))})
	if err != nil {
		b.Fatal(err)
	}
	density, point, slope := program.Density(), make([]float64, space.Point.Size), make([]float64, space.Point.Size)
	gradient = func() {
		point[0] = 0.1 - point[0] // a sum is not done again at the same point
		if math.IsInf(density.Gradient(point, slope), 0) {
			b.Fatal("the density is not finite")
		}
	}
	gradient()
	return gradient
}

// BenchmarkSummingOut shows that time and memory grow in proportion to the number of labels.
func BenchmarkSummingOut(b *testing.B) {
	const shared = "y = draw(normal(0, 2), n); mu[1:2] ~ normal([-1, 1], 1); sigma ~ half_normal(1)\n"
	for _, model := range []struct{ name, text string }{
		{"labels", "w ~ dirichlet([1, 1]); z[1:n] ~ categorical(w); y ~ normal(mu[z], sigma)"},
		{"labels in a loop", `p ~ beta(1, 1)
			for i in 1:n { z[i] ~ bernoulli(p); y[i] ~ normal(if z[i] then mu[1] else mu[2], sigma) }`},
		{"chain", `for k in 1:2 { P[k, :] ~ dirichlet([1, 1]) }
			z[1] ~ categorical([0.5, 0.5]); for t in 2:n { z[t] ~ categorical(P[z[t - 1], :]) }
			y ~ normal(mu[z], sigma)`},
		{"change point", "k ~ discrete_uniform(1, n); y ~ normal(if 1:n < k then mu[1] else mu[2], sigma)"},
	} {
		for _, n := range []int{10_000, 100_000} {
			text := fmt.Sprintf("n = %d\n%s%s\n", n, shared, model.text)
			b.Run(fmt.Sprintf("%s/%d/first gradient", model.name, n), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					summedDensity(b, text)
				}
			})
			b.Run(fmt.Sprintf("%s/%d/each gradient", model.name, n), func(b *testing.B) {
				b.ReportAllocs()
				gradient := summedDensity(b, text)
				for b.Loop() {
					gradient()
				}
			})
		}
	}
}

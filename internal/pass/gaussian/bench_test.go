package gaussian

import (
	"testing"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/pass/simplify"
)

func BenchmarkMarginal(b *testing.B) {
	for _, example := range []struct {
		name  string
		build func(m *example)
	}{
		{"multilevel", func(m *example) { m.multilevel(12_000, 386) }},
		{"regression", func(m *example) {
			mean := graph.Add(m.positive("level", 1), m.regression(5000, m.unknown("beta", 24, wide())))
			m.observe(m.noise(5000), normal(mean, m.positive("sigma", 1)))
		}},
		{"crossed", func(m *example) { m.crossed(20_000, 1000, 50) }},
		{"slopes", func(m *example) { m.slopes(10_000, 300, dist.MVNormal) }},
		{"walk", func(m *example) { m.walk(m.noise(100_000)) }},
	} {
		b.Run(example.name, func(b *testing.B) {
			m := newModel(1)
			example.build(m)
			benchmarkMarginal(b, simplify.Likelihood(&m.Posterior))
		})
	}
}

func benchmarkMarginal(b *testing.B, p *model.Posterior) {
	b.Run("prepare", func(b *testing.B) {
		for b.Loop() {
			mustIntegrate(b, p)
		}
	})
	marginal := mustIntegrate(b, p)
	density := compiled(b, marginal.Unknowns, marginal.LogDensity()).Density()
	sampler := compiled(b, marginal.Unknowns, marginal.Recover().Node(graph.Concat(p.Leaves()...))).Machine()
	sampler.Use(rng.Key(1).Stream())
	at, slope := sampler.Input(0), make([]float64, marginal.Dim())
	run := func(name string, first float64, evaluate func()) {
		b.Run(name, func(b *testing.B) {
			for i := range at {
				at[i] = 1
			}
			for at[0] = first; b.Loop(); at[0] *= 1 + 1e-9 {
				evaluate()
			}
		})
	}
	run("value", 1, func() { density.LogDensity(at) })
	run("gradient", 1, func() { density.Gradient(at, slope) })
	run("gradient at a tiny sd", 1e-8, func() { density.Gradient(at, slope) })
	run("draw", 1, sampler.Run)
}

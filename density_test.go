package mcl_test

import (
	"math"
	"slices"
	"testing"

	"github.com/mcl-lang/mcl"
)

func TestDensityOnBothScales(t *testing.T) {
	model := compile("y = [2, 5]; y ~ poisson(rate); rate ~ exponential(3)", mcl.Options{})
	const rate = 1.7
	want, slope := math.Log(3)-5*rate+7*math.Log(rate)-math.Log(2*120), 7/rate-5
	grad := []float64{0}
	written := must(model.Density(t.Context(), mcl.DensityOptions{}))
	wantNear(t, "the written density", must(written.Gradient([]float64{rate}, grad)), want, 1e-12)
	wantNear(t, "its slope", grad[0], slope, 1e-12)

	free := must(model.Density(t.Context(), mcl.DensityOptions{Unconstrained: true}))
	point := must(free.Point([]float64{rate}))
	wantNear(t, "the free density", must(free.Gradient(point, grad)), want+math.Log(rate), 1e-12)
	wantNear(t, "its slope", grad[0], slope*rate+1, 1e-12)
	wantError(t, failure(free.Point([]float64{-1})), "support")
	wantError(t, failure(free.LogDensity(nil)), "0 elements")
	wantError(t, failure(free.Gradient(point, nil)), "gradient has 0")
}

func TestDensityIsZeroOutsideTheSupport(t *testing.T) {
	for text, point := range map[string][]float64{
		"x ~ normal(0, 1, lower = 0)": {-1}, "x ~ flat(lower = 0)": {-1}, "x ~ gamma(2, 1)": {math.NaN()},
		"x ~ dirichlet([1, 1])": {0.5, 0.9}, "x[1:2] ~ ordered(normal(0, 1))": {1, 0}, "x ~ normal(0, 1); observe x > 0": {-1},
	} {
		if got := must(must(compile(text, mcl.Options{}).Density(t.Context(), mcl.DensityOptions{})).LogDensity(point)); !math.IsInf(got, -1) {
			t.Errorf("%s has log density %v at %v", text, got, point)
		}
	}
	wantError(t, failure(compile("k ~ poisson(1)", mcl.Options{}).Density(t.Context(), mcl.DensityOptions{})), "k is discrete")
}

func TestPointInvertsValues(t *testing.T) {
	model := compile("p ~ dirichlet([1, 2, 3]); a ~ exponential(1); b ~ uniform(0, a)", mcl.Options{})
	density := must(model.Density(t.Context(), mcl.DensityOptions{Unconstrained: true}))
	if names := density.Names(); density.Dim() != 4 || !slices.Equal(names, []string{"p[1]", "p[2]", "p[3]", "a", "b"}) {
		t.Fatalf("%d dimensions for %v", density.Dim(), names)
	}
	values := []float64{0.2, 0.3, 0.5, 2, 1.5}
	for i, got := range must(density.Values(must(density.Point(values)))) {
		wantNear(t, density.Names()[i], got, values[i], 1e-12)
	}
}

func BenchmarkGradient(b *testing.B) {
	density := must(compile(robust+"; y = draw(normal(0, 1), 100)", mcl.Options{}).Density(b.Context(), mcl.DensityOptions{}))
	point, grad := []float64{0, 1}, make([]float64, 2)
	b.ReportAllocs()
	for b.Loop() {
		must(density.Gradient(point, grad))
	}
}

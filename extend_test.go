package mcl_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"sync/atomic"
	"testing"

	"github.com/mcl-lang/mcl"
)

func goExponential() mcl.Distribution {
	return mcl.Distribution{
		Name: "waiting", Params: []string{"rate"}, Upper: math.Inf(1),
		LogPDF:   func(x float64, p []float64) float64 { return math.Log(p[0]) - p[0]*x },
		Gradient: func(x float64, p, grad []float64) { grad[0], grad[1] = -p[0], 1/p[0]-x },
		Draw:     func(r *rand.Rand, p []float64) float64 { return r.ExpFloat64() / p[0] },
	}
}

func goGeometric() mcl.Distribution {
	return mcl.Distribution{
		Name: "failures", Params: []string{"p"}, Upper: math.Inf(1), Discrete: true,
		LogPDF: func(x float64, p []float64) float64 { return math.Log(p[0]) + x*math.Log1p(-p[0]) },
		Draw:   func(r *rand.Rand, p []float64) float64 { return math.Floor(-r.ExpFloat64() / math.Log1p(-p[0])) },
	}
}

func TestGoDistributionsGiveKnownPosteriors(t *testing.T) {
	bare := goExponential()
	bare.Name, bare.Gradient, bare.Draw = "bare", nil, nil
	o := mcl.Options{Seed: 1, Distributions: []mcl.Distribution{goExponential(), goGeometric(), bare}}
	for _, c := range []struct {
		text, method string
		mean         float64
	}{
		{"y = [1, 2, 0.5]; y ~ waiting(x); x ~ waiting(1)", "auto", 4 / 4.5},
		{"y = [1, 2, 0.5]; y ~ waiting(x); x ~ waiting(1)", "nuts", 4 / 4.5},
		{"y = [1, 2, 0.5]; y ~ waiting(x); x ~ waiting(1)", "gibbs", 4 / 4.5},
		{"y = [1, 2, NA]; y ~ bare(rate = x); x ~ bare(1)", "auto", 3.0 / 4},
		{"y = [1, 4]; y ~ failures(x); x ~ beta(1, 1)", "auto", 3.0 / 9},
		{"x ~ failures(0.25)", "auto", 3},
		{"y = 0; y ~ poisson(log(2) * (x + 1)); x ~ failures(0.5)", "gibbs", 1.0 / 3},
		{"x ~ mixture([0.5, 0.5], [waiting(1), waiting(0.2)])", "auto", 3},
	} {
		fit, err := compile(c.text, o).Infer(t.Context(), mcl.InferOptions{Method: c.method})
		if err != nil {
			t.Errorf("%s by %s: %v", c.text, c.method, err)
			continue
		}
		x, _ := fit.Variable("x")
		wantNear(t, c.text+" by "+fit.Method, x.Mean, c.mean, 4*x.MCSE+1e-9)
	}
	for query, words := range map[string]string{
		"draw(bare(1))": "no way to draw", "cdf(bare(1), 1)": "no cdf", "bare(1, lower = 1)": "no argument",
		"censored(bare(1), upper = 1)": "needs a cdf", "draw(waiting(-1))": "NaN",
	} {
		wantError(t, failure(compile("", o).Query(t.Context(), query)), words)
	}
	wantError(t, failure(compile("y = -1; y ~ bare(x); x ~ bare(1)", o).Infer(t.Context(), mcl.InferOptions{})), "-1")
}

func TestGradientsPassThroughGoFunctions(t *testing.T) {
	power := mcl.Function{Name: "power", Params: []string{"x", "k"}, Value: func(x []float64) float64 { return math.Pow(x[0], x[1]) }}
	exact := power
	exact.Gradient = func(x, grad []float64) {
		grad[0], grad[1] = x[1]*math.Pow(x[0], x[1]-1), math.Log(x[0])*math.Pow(x[0], x[1])
	}
	for tolerance, f := range map[float64]mcl.Function{1e-12: exact, 1e-7: power} {
		model := compile("a ~ flat(); b ~ flat(); factor power(a, [2, 3] * b)", mcl.Options{Functions: []mcl.Function{f}})
		grad := make([]float64, 2)
		wantNear(t, "the value", must(must(model.Density(t.Context(), mcl.DensityOptions{})).Gradient([]float64{2, 1}, grad)), 12, 1e-12)
		wantNear(t, "the slope by a", grad[0], 16, tolerance)
		wantNear(t, "the slope by b", grad[1], 32*math.Ln2, tolerance)
	}
}

func TestAPanicInGoCodeIsAnError(t *testing.T) {
	boom := errors.New("boom")
	var fuse atomic.Int64
	burn := func() {
		if fuse.Add(-1) < 0 {
			panic(boom)
		}
	}
	risky := mcl.Function{Name: "risky", Params: []string{"x"}, Value: func(x []float64) float64 { burn(); return x[0] }}
	badDraw, badSlope := goExponential(), goExponential()
	badDraw.Draw = func(*rand.Rand, []float64) float64 { panic(boom) }
	badSlope.Name, badSlope.Gradient = "steep", func(float64, []float64, []float64) { panic(boom) }
	o := mcl.Options{Threads: 4, Functions: []mcl.Function{risky}, Distributions: []mcl.Distribution{badDraw, badSlope}}
	check := func(err error, name string) {
		t.Helper()
		if wantError(t, err, "the Go code of "+name+" panicked: boom"); !errors.Is(err, boom) {
			t.Errorf("%v does not wrap the value of the panic", err)
		}
	}
	model, ctx := compile("y = 1; y ~ normal(risky(mu), 1); mu ~ normal(0, 1); later = risky(mu + 1)", o), t.Context()
	for _, method := range []string{"auto", "rejection", "importance", "laplace", "gibbs", "metropolis", "nuts", "smc"} {
		for _, calls := range []int64{0, 3000} { // by the later call, workers are running
			fuse.Store(calls)
			check(failure(model.Infer(ctx, mcl.InferOptions{Method: method})), "risky")
		}
	}
	fuse.Store(math.MaxInt64)
	fit, density := must(model.Infer(ctx, mcl.InferOptions{})), must(model.Density(ctx, mcl.DensityOptions{}))
	fuse.Store(0)
	check(failure(fit.Draws()), "risky")
	check(failure(fit.Query(ctx, "replicate(1000, () -> risky(draw(normal(0, 1))))")), "risky")
	check(failure(fit.Query(ctx, "draw(waiting(1))")), "waiting")
	check(failure(density.LogDensity([]float64{0})), "risky")
	check(failure(compile("x ~ steep(1)", o).Infer(ctx, mcl.InferOptions{Method: "nuts"})), "steep")
	mu := must(must(fit.Query(ctx, "expect(mu)")).Estimate())
	wantNear(t, "the mean after the panics", mu.Value, 0.5, 4*mu.SE)
}

func TestFaultyRegistrationsAreRefused(t *testing.T) {
	value := func([]float64) float64 { return 0 }
	good, unbounded := mcl.Function{Name: "f", Params: []string{"x"}, Value: value}, goExponential()
	unbounded.Upper = 0
	for words, o := range map[string]mcl.Options{
		"twice":        {Functions: []mcl.Function{good, good}},
		"Value is nil": {Functions: []mcl.Function{{Name: "f", Params: []string{"x"}}}},
		"no Params":    {Functions: []mcl.Function{{Name: "f", Value: value}}},
		"not a name":   {Functions: []mcl.Function{{Name: "a b", Params: []string{"x"}, Value: value}}},
		"two Params":   {Functions: []mcl.Function{{Name: "f", Params: []string{"x", "x"}, Value: value}}},
		"math.Inf":     {Distributions: []mcl.Distribution{unbounded}},
	} {
		wantError(t, failure(mcl.Compile(mcl.Script{}, o)), words)
	}
	compile("", mcl.Options{Functions: []mcl.Function{good}})
	wantError(t, failure(compile("", mcl.Options{}).Query(t.Context(), "f(1)")), "no function") // nothing is registered globally
}

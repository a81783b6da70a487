package stats

import (
	"math"
	"slices"
	"testing"

	"github.com/mcl-lang/mcl/internal/num/vec"
)

func TestWeights(t *testing.T) {
	never := math.Inf(-1)
	weights := Weights([]float64{1000, never, 1000 + math.Log(3)})
	requireNear(t, "weights", weights, []float64{0.25, 0, 0.75}, 1e-12)
	requireNear(t, "none positive", Weights([]float64{never, never}), []float64{0, 0}, 0)
	requireNear(t, "sums",
		[]float64{KishESS(weights), LogSumExp(nil), LogSumExp([]float64{never}), LogSumExp(slices.Repeat([]float64{-900}, 700))},
		[]float64{1.6, never, never, math.Log(700) - 900}, 1e-12)
	if Weights(nil) != nil {
		t.Error("no log weights must give nil")
	}
}

func TestResample(t *testing.T) {
	weights := []float64{0, 0.25, 0, 0.75, 0}
	for _, u := range []float64{0, 0.5, 1 - 1e-9} {
		if got := Resample(u, weights, 4); !slices.Equal(got, []int{1, 3, 3, 3}) {
			t.Errorf("u = %v: %v", u, got)
		}
	}
}

func TestSmoothingAgreesWithLoo(t *testing.T) {
	for _, c := range [][3]float64{{0.1, -0.01076836, 8.311285}, {0.6, 0.43033, 8.910398}, {1.5, 1.221687, 12.50091}} {
		logWeights := series(4000, 0)
		scale(logWeights, c[0])
		smoothed, k := smoothWeights(logWeights)
		requireNear(t, "fit", []float64{k, ParetoK(logWeights), LogSumExp(smoothed)}, []float64{c[1], c[1], c[2]}, 2e-6)
	}
}

func TestParetoKOfAwkwardWeights(t *testing.T) {
	r := seeded(4)
	for name, draw := range map[string]func() float64{
		"equal":         func() float64 { return -7 },
		"rounding":      func() float64 { return -1e4 + 1e-11*r.NormFloat64() },
		"tiny spread":   func() float64 { return 1e-7 / r.Float64() },
		"zero or one":   func() float64 { return math.Log(float64(bit(r.Float64() < 0.02))) },
		"three values":  func() float64 { return float64(bit(r.Float64() < 0.1)+bit(r.Float64() < 0.02)) + 1e-14*r.Float64() },
		"twenty values": func() float64 { return float64(r.IntN(20)) },
	} {
		logWeights := draws(4000, draw)
		if smoothed, k := smoothWeights(logWeights); !(k < 0) || !slices.Equal(smoothed, logWeights) {
			t.Errorf("%s: k = %v", name, k)
		}
	}
	for name, draw := range map[string]func() float64{
		"underflow":      func() float64 { return 1e4 * r.NormFloat64() },
		"near underflow": func() float64 { return 30 * r.NormFloat64() },
		"none positive":  func() float64 { return math.Inf(-1) },
		"not a number":   func() float64 { return math.Log(r.Float64() - 0.001) },
		"discrete heavy": func() float64 { return 2 * math.Floor(r.ExpFloat64()) },
	} {
		if k := ParetoK(draws(4000, draw)); !(k > 1 && vec.Finite(k)) {
			t.Errorf("%s: k = %v", name, k)
		}
	}
}

func TestTailK(t *testing.T) {
	const n = 40000
	r := seeded(5)
	for _, k := range []float64{0.3, 1} {
		got := TailK(draws(n, func() float64 { return -math.Pow(r.Float64(), -k) }), nil)
		if se := (1 + k) / math.Sqrt(float64(tailLength(n))); math.Abs(got-k) > 4*se {
			t.Errorf("a Pareto tail of %v gave %v", k, got)
		}
	}
	// A target three times as wide as the normal proposal gives weights with k = 8/9.
	x := draws(n, r.NormFloat64)
	if k := TailK(x, Weights(mapped(x, func(v float64) float64 { return v * v * 4 / 9 }))); k < 0.6 {
		t.Errorf("heavy weights gave %v", k)
	}
	for name, draw := range map[string]func() float64{
		"constant":  func() float64 { return 0.1 },
		"normal":    r.NormFloat64,
		"rare":      func() float64 { return float64(bit(r.Float64() < 0.001)) },
		"geometric": func() float64 { return math.Floor(r.ExpFloat64()) },
		"rounded":   func() float64 { return math.Round(3 * r.NormFloat64()) },
		"far mode":  func() float64 { return r.NormFloat64() + 1000*float64(bit(r.Float64() < 0.03)) },
		"spike":     func() float64 { return r.NormFloat64() * float64(bit(r.Float64() < 0.03)) },
	} {
		for _, weights := range [][]float64{nil, Weights(draws(4000, r.Float64)), Weights(draws(4000, func() float64 { return 1e-3 * r.Float64() }))} {
			for range 10 {
				if k := TailK(draws(4000, draw), weights); !(k < 0.5) {
					t.Errorf("%s, weighted %v: k = %v", name, weights != nil, k)
				}
			}
		}
	}
}

func BenchmarkParetoK(b *testing.B) {
	logWeights := series(4000, 0)
	for b.Loop() {
		ParetoK(logWeights)
	}
}

func smoothWeights(logWeights []float64) (smoothed []float64, k float64) {
	fit, smoothed := fitWeights(logWeights), slices.Clone(logWeights)
	fit.smooth(smoothed)
	return smoothed, fit.k
}

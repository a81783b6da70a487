package stats

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// series is the autoregression of testdata/reference.R.
func series(n int, phi float64) []float64 {
	x, state, previous := make([]float64, n), int64(12345), 0.0
	for i := range x {
		state = state * 48271 % 2147483647
		u := float64(state) / 2147483647
		previous = phi*previous + math.Log(u/(1-u))
		x[i] = previous
	}
	return x
}

func mapped(x []float64, f func(float64) float64) []float64 {
	out := make([]float64, len(x))
	for i, v := range x {
		out[i] = f(v)
	}
	return out
}

func draws(n int, draw func() float64) []float64 {
	return mapped(make([]float64, n), func(float64) float64 { return draw() })
}

func square(x float64) float64 { return x * x }

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 1)) }

func fields(s result.Summary) []float64 {
	return []float64{s.Mean, s.MCSE, s.SD, s.Q5, s.Q50, s.Q95, s.ESSBulk, s.ESSTail, s.RHat}
}

func near(got, want, tolerance float64) bool {
	return got == want || result.IsNA(got) && result.IsNA(want) || math.Abs(got-want) <= tolerance*math.Abs(want)
}

func requireNear(t *testing.T, name string, got, want []float64, tolerance float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return near(a, b, tolerance) }) {
		t.Errorf("%s:\n got %v\nwant %v", name, got, want)
	}
}

func designs(n int) map[string]Design {
	weights := Weights(draws(n, seeded(9).NormFloat64))
	return map[string]Design{
		"independent": {}, "chains": {Chains: 4},
		"weighted": {Weights: weights}, "weighted chains": {Chains: 4, Weights: weights},
	}
}

func TestChainsAgreeWithPosterior(t *testing.T) {
	wide := series(4000, 0.2)
	scale(wide[:1000], 3)
	for _, c := range []struct {
		name   string
		x      []float64
		chains int
		want   []float64
	}{
		{"correlated", series(4000, 0.7), 4, []float64{0.029812572, 0.097620185, 2.548698, -4.243103, 0.039771065, 4.1960428, 685.49146, 1203.5405, 1.0045291}},
		{"antithetic", series(4000, -0.6), 4, []float64{0.0053834531, 0.019093837, 2.2919158, -3.837257, 0.0077983964, 3.6876864, 14408.24, 3560.215, 0.99963509}},
		{"slow", series(4000, 0.999), 2, []float64{14.916941, 4.5984571, 17.958832, -15.117197, 14.188927, 45.196871, 15.472679, 32.769653, 1.0749829}},
		{"odd length", series(303, 0.5), 3, []float64{0.12211761, 0.17077593, 1.9017479, -2.7954992, 0.073765167, 3.4681505, 123.83979, 115.98365, 1.002647}},
		{"ties", mapped(series(4000, 0.5), math.Floor), 4, []float64{-0.4825, 0.060248189, 2.1043528, -4, 0, 3, 1226.5527, 1899.9047, 1.0018772}},
		{"skewed", mapped(series(4000, 0.5), func(v float64) float64 { return math.Exp(3 * v) }), 4, []float64{1331730500, 1325996400, 83979268000, 2.8880062e-05, 1.0610891, 24592.843, 1217.3295, 2025.5946, 1.0020313}},
		{"one wide chain", wide, 4, []float64{0.022525531, 0.067047987, 3.1842488, -4.7376432, 0.034899755, 4.6798261, 2546.3689, 46.300797, 1.1285616}},
		// R has no tail ESS when either indicator is constant; here the other one serves.
		{"short", series(14, 0.2), 2, []float64{-0.11549765, 0.68458055, 1.676873, -2.967157, 0.11915022, 1.6864973, 6, 6, 1.2107627}},
	} {
		requireNear(t, c.name, fields(NewSummarizer(len(c.x), Design{Chains: c.chains}).Summarize(c.x)), c.want, 1e-6)
		s := NewSummarizer(len(c.x), Design{Chains: max(c.chains, 1)})
		_, _, ess := s.Mean(c.x)
		requireNear(t, c.name, []float64{ess, s.Summarize(c.x).ESSBulk, RHat(c.x, c.chains)},
			[]float64{square(c.want[2] / c.want[1]), c.want[6], c.want[8]}, 1e-6)
	}
}

func TestSortsAndQuantilesMatchAFullSort(t *testing.T) {
	r := seeded(1)
	var s selector
	for name, draw := range map[string]func() float64{
		"normal":     r.NormFloat64,
		"vast range": func() float64 { return r.NormFloat64() * math.Exp(100*r.NormFloat64()) },
		"discrete":   func() float64 { return math.Round(r.NormFloat64()) },
		"clustered":  func() float64 { return float64(r.IntN(3)) + 1e-13*r.Float64() },
		"subnormal":  func() float64 { return 1e-320 * r.NormFloat64() },
		"infinite":   func() float64 { return r.Float64() / float64(r.IntN(30)) },
	} {
		for _, n := range []int{1, 2, 3, 21, 25, 100, 1001, 20000} {
			x := draws(n, draw)
			want := slices.Sorted(slices.Values(x))
			s.sort(x)
			for i, v := range want {
				if s.values[i] != v || x[s.order[i]] != v {
					t.Fatalf("%s, n = %d: rank %d is %v, want %v", name, n, i, s.values[i], v)
				}
			}
			checkFold(t, x, s.values, s.order)
			weights := Weights(draws(n, r.NormFloat64))
			plain := s.quantiles(x)
			weighted, masses := s.weightedQuantiles(x, weights)
			for k, p := range probabilities {
				if rank, fraction := type7(n, p); plain[k] != interpolate(want, rank, fraction) {
					t.Errorf("%s, n = %d: quantile %v is %v", name, n, p, plain[k])
				}
				under, upTo := 0.0, 0.0
				for i, v := range x {
					under += weights[i] * float64(bit(v < weighted[k]))
					upTo += weights[i] * float64(bit(v <= weighted[k]))
				}
				if under >= p || upTo < p || !near(masses[k].sum, upTo, 1e-9) {
					t.Errorf("%s, n = %d: weighted quantile %v spans mass %v to %v", name, n, p, under, upTo)
				}
			}
		}
	}
}

func checkFold(t *testing.T, x, sorted []float64, order []uint32) {
	t.Helper()
	median := sorted[len(x)/2]
	if !vec.Finite(median) {
		return
	}
	var r ranker
	r.fold(sorted, order, median)
	seen := make([]bool, len(x))
	for k, i := range r.foldedOrder {
		if seen[i] || r.folded[k] != math.Abs(x[i]-median) || k > 0 && r.folded[k] < r.folded[k-1] {
			t.Fatalf("n = %d: folded rank %d is wrong", len(x), k)
		}
		seen[i] = true
	}
}

// The draws are N(0, 1), reweighted to N(0.5, 1) if the design has weights.
func TestErrorsAreCalibrated(t *testing.T) {
	const n, runs = 4000, 300
	for name, d := range designs(n) {
		r, meanScore, tailScore := seeded(2), 0.0, 0.0
		for range runs {
			phi, state, truth := 0.7*float64(bit(d.Chains > 0)), r.NormFloat64(), 0.0
			x := draws(n, func() float64 {
				state = phi*state + math.Sqrt(1-phi*phi)*r.NormFloat64()
				return state
			})
			if d.Weights != nil {
				d.Weights, truth = Weights(mapped(x, func(v float64) float64 { return v / 2 })), 0.5
			}
			s := NewSummarizer(n, d).Summarize(x)
			meanScore += square((s.Mean-truth)/s.MCSE) / runs
			massAbove := math.Erfc((s.Q95-truth)/math.Sqrt2) / 2
			tailScore += square(massAbove-0.05) / (0.05 * 0.95 / s.ESSTail) / runs
			if math.Abs(s.SD-1) > 0.15 || math.Abs(s.RHat-1) > 0.03 {
				t.Fatalf("%s: %+v", name, s)
			}
		}
		if limit := 4 * math.Sqrt(2.0/runs); math.Abs(meanScore-1) > limit || math.Abs(tailScore-1) > limit {
			t.Errorf("%s: mean squared z is %.2f for the mean and %.2f for the tail", name, meanScore, tailScore)
		}
	}
}

func TestLocationAndScaleLoseNoDigits(t *testing.T) {
	x := series(4000, 0.5)
	for name, d := range designs(len(x)) {
		s := NewSummarizer(len(x), d)
		base := fields(s.Summarize(x))
		for _, c := range [][2]float64{{0, 1e300}, {0, 1e-300}, {1e306, 1e300}, {1e8, 1e-4}} {
			got := fields(s.Summarize(mapped(x, func(v float64) float64 { return c[0] + c[1]*v })))
			for i := range 6 {
				got[i] = (got[i]-c[0]*float64(bit(i != 1 && i != 2)))/c[1] + float64(bit(i == 0 || i == 4))
			}
			got[0], got[4] = got[0]/(base[0]+1)*base[0], got[4]/(base[4]+1)*base[4]
			requireNear(t, name, got, base, 1e-3)
		}
	}
}

func TestDegenerateDraws(t *testing.T) {
	const n = 400
	na := result.NA()
	for name, d := range designs(n) {
		s := NewSummarizer(n, d)
		x := slices.Repeat([]float64{0.1}, n)
		requireNear(t, name, fields(s.Summarize(x)), []float64{0.1, 0, 0, 0.1, 0.1, 0.1, na, na, na}, 0)
		for i := range x {
			x[i] = 0.1 * float64(i/100)
		}
		if got := s.Summarize(x).RHat; !math.IsInf(got, 1) {
			t.Errorf("%s: stuck chains have R-hat %v", name, got)
		}
		x[7] = math.Inf(1)
		if got := s.Summarize(x); !math.IsInf(got.Mean, 1) || !math.IsNaN(got.SD) || !vec.Finite(got.Q50) {
			t.Errorf("%s with Inf: %+v", name, got)
		}
		x[9] = math.NaN()
		if got := fields(s.Summarize(x)); slices.ContainsFunc(got, vec.Finite) {
			t.Errorf("%s with NaN: %v", name, got)
		}
	}
	for n := 1; n < 40; n++ {
		for name, d := range designs(n) {
			x := series(n, 0)
			if got := NewSummarizer(n, d).Summarize(x); !(got.Mean >= slices.Min(x) && got.Q95 <= slices.Max(x)) {
				t.Errorf("%s, n = %d: %+v", name, n, got)
			}
		}
	}
}

func TestDrawsOfNoWeightDoNotMatter(t *testing.T) {
	x, logWeights := series(1000, 0.3), draws(1000, seeded(3).NormFloat64)
	spoilt := slices.Clone(x)
	for i := 0; i < len(x); i += 3 {
		spoilt[i], logWeights[i] = math.NaN(), math.Inf(-1)
	}
	weights := Weights(logWeights)
	for _, chains := range []int{0, 2} {
		s := NewSummarizer(len(x), Design{Chains: chains, Weights: weights})
		requireNear(t, "summary", fields(s.Summarize(spoilt)), fields(s.Summarize(x)), 0)
	}
	requireNear(t, "tail", []float64{TailK(spoilt, weights)}, []float64{TailK(x, weights)}, 0)
}

func TestSummarizeNeitherAllocatesNorWrites(t *testing.T) {
	x := series(4000, 0.5)
	for name, d := range designs(len(x)) {
		s := NewSummarizer(len(x), d)
		if allocations := testing.AllocsPerRun(3, func() { s.Summarize(x) }); allocations > 0 {
			t.Errorf("%s: %v allocations", name, allocations)
		}
		requireNear(t, name, x, series(4000, 0.5), 0)
	}
}

func BenchmarkSummarize(b *testing.B) {
	const n, variables = 4000, 50 // enough that branches are not learnt
	x := series(n*variables, 0.3)
	for _, name := range []string{"independent", "chains", "weighted", "weighted chains"} {
		b.Run(name, func(b *testing.B) {
			s := NewSummarizer(n, designs(n)[name])
			for i := 0; b.Loop(); i++ {
				s.Summarize(part(x, i%variables, variables))
			}
		})
	}
}

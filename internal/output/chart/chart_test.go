package chart

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/result"
)

func drawn(n int, draw func(*rand.Rand) float64) []float64 {
	r, values := rand.New(rand.NewPCG(1, uint64(n))), make([]float64, n)
	for i := range values {
		values[i] = draw(r)
	}
	return values
}

func named(columns ...[]float64) result.Draws {
	return result.Draws{Names: []string{"a", "b"}[:len(columns)], Chains: 1, Columns: columns}
}

func TestDensitiesFollowTheTruth(t *testing.T) {
	bell := func(z float64) float64 { return math.Exp(-z*z/2) / math.Sqrt(2*math.Pi) }
	for name, c := range map[string]struct {
		draw  func(*rand.Rand) float64
		truth func(float64) float64
	}{
		"normal":    {(*rand.Rand).NormFloat64, bell},
		"bounded":   {(*rand.Rand).Float64, func(float64) float64 { return 1 }},
		"two modes": {func(r *rand.Rand) float64 { return r.NormFloat64() + 30*float64(r.IntN(2)) }, func(x float64) float64 { return (bell(x) + bell(x-30)) / 2 }},
		"cauchy":    {func(r *rand.Rand) float64 { return r.NormFloat64() / r.NormFloat64() }, func(x float64) float64 { return 1 / (math.Pi * (1 + x*x)) }},
	} {
		line := Density(named(drawn(40_000, c.draw))).Panels[0].Marks[1]
		// The standard error is at most 2% of the peak, and smoothing takes up to 5% off it.
		for i, x := range line.X {
			if math.Abs(line.Y[i]-c.truth(x)) > 0.1*c.truth(0) {
				t.Errorf("%s: the density at %g is %g, want %g", name, x, line.Y[i], c.truth(x))
				break
			}
		}
	}
}

func TestBarsAreProbabilities(t *testing.T) {
	panel := Density(named([]float64{0, 1, 1, 1})).Panels[0]
	if heights := slices.Compact(slices.Sorted(slices.Values(panel.Marks[0].Y))); !slices.Equal(heights, []float64{0, 0.25, 0.75}) {
		t.Errorf("the heights are %v", heights)
	}
}

func TestContoursOfANarrowRidgeAreItsEllipses(t *testing.T) {
	xs, ys := drawn(20_000, (*rand.Rand).NormFloat64), drawn(20_001, (*rand.Rand).NormFloat64)[1:]
	for i := range ys {
		ys[i] = xs[i] + ys[i]/100
	}
	for k, share := range []float64{0.5, 0.9} {
		line, want := Scatter(named(xs, ys)).Panels[0].Marks[2+k], math.Sqrt(-2*math.Log(1-share))
		if len(line.X) < 60 {
			t.Fatalf("the contour of %g has %d points", share, len(line.X))
		}
		for i, x := range line.X {
			if radius := math.Hypot(x, 100*(line.Y[i]-x)); math.Abs(radius-want) > 0.15 {
				t.Fatalf("the contour of %g passes at radius %g, want %g", share, radius, want)
			}
		}
	}
}

func TestThinningATraceKeepsASpike(t *testing.T) {
	values := make([]float64, 100_000)
	values[54_321] = 7
	if line := Trace(named(values), false).Panels[0].Marks[0]; len(line.X) > 500 || line.X[slices.Index(line.Y, 7)] != 54_322 {
		t.Errorf("%d points are kept, or the spike has moved", len(line.X))
	}
}

func TestAPredictiveCheckLeavesOutMissingData(t *testing.T) {
	marks := Predictive("y", []float64{0, 1, 1, result.NA()}, [][]float64{{0, 0}, {0, 0}, {1, 1}, {1, 1}}).Panels[0].Marks
	if !slices.Equal(marks[0].Y, []float64{2, 2, 1, 1}) || !slices.Equal(marks[2].Y, []float64{1, 2}) {
		t.Errorf("the model's counts are %v, and the data's %v", marks[0].Y, marks[2].Y)
	}
}

func TestTicksAreRoundAndDistinct(t *testing.T) {
	for _, c := range []struct {
		axis Axis
		want []string
	}{
		{Axis{Min: -0.11, Max: 0.21}, []string{"-0.1", "0", "0.1", "0.2"}},
		{Axis{Min: -0.4, Max: 1.4, Whole: true}, []string{"0", "1"}},
		{Axis{Min: 1e9 + 0.005, Max: 1e9 + 0.035}, []string{"1000000000.01", "1000000000.02", "1000000000.03"}},
		{Axis{Min: 0.9e-9, Max: 2.1e-9}, []string{"1e-09", "1.5e-09", "2e-09"}},
	} {
		var labels []string
		for _, tick := range c.axis.Ticks(4) {
			labels = append(labels, tick.Label)
		}
		if !slices.Equal(labels, c.want) {
			t.Errorf("%+v: got %q, want %q", c.axis, labels, c.want)
		}
	}
}

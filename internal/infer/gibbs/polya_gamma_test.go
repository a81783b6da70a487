package gibbs

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/mcl-lang/mcl/internal/base/rng"
)

func TestPolyaGammaMoments(t *testing.T) {
	const draws = 100_000
	r, values := rng.Key(1).Stream(), make([]float64, draws)
	for _, n := range []float64{1, 4} {
		for _, c := range []float64{0, 0.7, -3, 3.2, 9, 60, 1e6} {
			mean, variance := n/4, n/24
			if c != 0 {
				tanh := math.Tanh(c / 2)
				mean, variance = n*tanh/(2*c), n*(2*tanh-c*(1-tanh*tanh))/(4*c*c*c)
			}
			sample := make([]float64, draws)
			for i := range sample {
				sample[i] = polyaGamma(r, int(n), c)
			}
			check := func(name string, f func(x float64) float64, want float64) {
				for i, x := range sample {
					values[i] = f(x)
				}
				if got, sd := stat.MeanStdDev(values, nil); !(math.Abs(got-want) < 4*sd/math.Sqrt(draws)) {
					t.Errorf("PG(%g, %g) has %s %g, want %g", n, c, name, got, want)
				}
			}
			check("mean", func(x float64) float64 { return x }, mean)
			check("variance", func(x float64) float64 { return (x - mean) * (x - mean) }, variance)
			if c < 100 {
				check("Laplace transform", func(x float64) float64 { return math.Exp(-8 * x) },
					math.Pow(math.Cosh(c/2)/math.Cosh(math.Sqrt(c*c/4+4)), n))
			}
		}
	}
}

func TestPolyaGammaEndsAtExtremeTilts(t *testing.T) {
	r := rng.Key(1).Stream()
	for _, c := range []float64{math.NaN(), math.Inf(-1)} {
		if got := polyaGamma(r, 1, c); !math.IsNaN(got) {
			t.Errorf("PG(1, %g) = %g, want NaN", c, got)
		}
	}
	if got := polyaGamma(r, 1, 1e300); math.Abs(got*2e300-1) > 1e-9 {
		t.Errorf("PG(1, 1e300) = %g, want its mean", got)
	}
}

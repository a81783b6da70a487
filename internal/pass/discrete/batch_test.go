package discrete

import (
	"math"
	"testing"

	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
)

func TestManyLabelsMatchTheMixtureDensity(t *testing.T) {
	const n, share = 2*batchBlock + 3, 0.3
	m, y := newModel(1), make([]float64, n)
	for i := range y {
		y[i] = 2 * math.Sin(float64(i))
	}
	labels := m.unknown(n, law(dist.Bernoulli, graph.Scalar(share)))
	m.observe(graph.Const(y), law(dist.Normal, graph.Mul(labels, m.real(1)), graph.Scalar(1)))
	_, reals, at := m.split()
	bell := func(z float64) float64 { return math.Exp(-z*z/2) / math.Sqrt(2*math.Pi) }
	want, wantSlope := 0.0, 0.0
	for _, v := range y {
		moved := share * bell(v-at[0])
		density := moved + (1-share)*bell(v)
		want, wantSlope = want+math.Log(density), wantSlope+moved*(v-at[0])/density
	}
	slope := []float64{0}
	got := compiled(t, reals, mustSum(t, &m.Posterior).Posterior.LogLikelihood()).Density().Gradient(at, slope)
	near(t, "the log likelihood", got, want, 1e-9)
	near(t, "its slope", slope[0], wantSlope, 1e-9)
}

package dist

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

func TestQuickFormsMatchScalarForms(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	signed, positive := func() float64 { return 8*r.Float64() - 4 }, func() float64 { return 0.1 + 3*r.Float64() }
	below := func(n int) func() float64 { return func() float64 { return float64(r.IntN(n)) } }
	wide := func() float64 { return math.Exp(1.7 * signed()) }
	always := func(x float64) func() float64 { return func() float64 { return x } }
	edges := []float64{1, 0, -1, 0.5, 40, -40, 2000, 1e-200, 1e200, math.Inf(1), math.Inf(-1), math.NaN()}
	for _, c := range []struct {
		op    *ops.Elementwise
		draws []func() float64
	}{
		{Normal.LogPDF, []func() float64{signed, signed, positive}},
		{PoissonLog.LogPDF, []func() float64{below(30), signed}},
		{BernoulliLogit.LogPDF, []func() float64{below(2), signed}},
		{Binomial.LogPDF, []func() float64{below(30), below(600), r.Float64}},
		{BinomialLogit.LogPDF, []func() float64{below(30), below(40), signed}},
		{Weibull.LogPDF, []func() float64{positive, positive, positive}},
		{Weibull.LogCCDF, []func() float64{positive, positive, positive}},
		{Weibull.Censored(ByFlags).LogPDF, []func() float64{positive, positive, positive, always(0), always(1)}},
		{Weibull.Censored(AtLimits).LogPDF, []func() float64{always(2), positive, positive, signed, always(2)}},
		{Normal.LogCDF, []func() float64{signed, signed, positive}},
		{Normal.LogCCDF, []func() float64{signed, signed, positive}},
		{LogNormal.LogCDF, []func() float64{positive, signed, positive}},
		{LogNormal.LogCCDF, []func() float64{positive, signed, positive}},
		{Normal.Censored(ByFlags).LogPDF, []func() float64{signed, signed, positive, always(1), always(0)}},
		{Normal.Censored(AtLimits).LogPDF, []func() float64{always(0), signed, positive, always(0), positive}},
		{Normal.Truncated().LogMass, []func() float64{signed, positive, signed, always(math.Inf(1))}},
		{Normal.Truncated().LogMass, []func() float64{signed, positive, always(math.Inf(-1)), signed}},
		{Weibull.Truncated().LogMass, []func() float64{positive, positive, positive, always(math.Inf(1))}},
		{BernoulliProbit.LogPDF, []func() float64{below(2), signed}},
		{Logistic.LogPDF, []func() float64{signed, signed, positive}},
		{Laplace.LogPDF, []func() float64{signed, signed, positive}},
		{Gumbel.LogPDF, []func() float64{signed, signed, positive}},
		{Beta.LogPDF, []func() float64{r.Float64, positive, wide}},
		{BetaBinomial.LogPDF, []func() float64{below(30), below(1000), wide, positive}},
		{NegBinomial.LogPDF, []func() float64{below(1000), wide, wide}},
		{NegBinomialLog.LogPDF, []func() float64{below(30), signed, wide}},
		{ops.Div, []func() float64{signed, positive}},
		{ops.LogAddExp, []func() float64{signed, signed}},
		{ops.Log1p, []func() float64{positive}},
		{ops.Sqrt, []func() float64{positive}},
		{ops.InvLogit, []func() float64{signed}},
		{ops.Softplus, []func() float64{signed}},
	} {
		const n = 13
		quick := c.op.Kernel()
		plain := (&ops.Elementwise{Arity: c.op.Arity, Value: c.op.Value, Partials: c.op.Partials}).Kernel()
		for trial := range 2000 {
			args, adjoint := make([][]float64, c.op.Arity), make([]float64, n)
			for j := range args {
				for range 1 + (n-1)*r.IntN(2) {
					args[j] = append(args[j], c.draws[j]())
				}
			}
			for i := range adjoint {
				adjoint[i] = below(3)()
			}
			if trial%2 == 1 {
				args[r.IntN(len(args))][0] = edges[r.IntN(len(edges))]
			}
			run := func(k ops.Kernel) [][]float64 {
				var results [][]float64
				for _, x := range args {
					results = append(results, make([]float64, len(x)))
				}
				out := make([]float64, n)
				k.Forward(out, args)
				k.Backward(results, adjoint, out, args)
				return append(results, out)
			}
			got, want := run(quick), run(plain)
			for j := range want {
				for i, w := range want[j] {
					g := got[j][i]
					if same := g == w || !vec.Finite(g) && !vec.Finite(w) && j < len(args) || math.IsNaN(g) && math.IsNaN(w) ||
						vec.Finite(w) && math.Abs(g-w) <= 1e-11*(1+math.Abs(w)); !same {
						t.Fatalf("%s of %v: result [%d][%d] is %v, want %v", c.op.Name, args, j, i, g, w)
					}
				}
			}
		}
	}
}

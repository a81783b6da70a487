package dist

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// Flat is flat(), with density 1 everywhere. Its cdf, quantiles and draws are NaN.
var Flat = func() *Family {
	f := (&curve{
		name:    "flat",
		logPDF:  func(float64, []float64) float64 { return 0 },
		score:   func(_ float64, _ []float64, _ uint64, d []float64) { d[0] = 0 },
		logTail: func(float64, []float64, bool) float64 { return math.NaN() },
		invert:  func(float64, []float64, bool) float64 { return math.NaN() },
		draw:    func(*rng.Stream, []float64) float64 { return math.NaN() },
	}).family(Traits{Constant: true})
	f.Improper = true
	return f
}()

// boundFlat fills in the truncation of Flat. It keeps density 1, and is otherwise uniform between its bounds.
func boundFlat(f *Family) {
	op := func(name string, arity int, value func(x []float64) float64) *ops.Elementwise {
		return &ops.Elementwise{Name: name, Arity: arity, Value: value,
			Partials: func(x []float64, value float64, _ uint64, d []float64) {
				if !settlePartials(value, d[:len(x)]) {
					clear(d[:len(x)])
				}
			}}
	}
	f.LogMass = op("flat_logmass", 2, func(p []float64) float64 {
		if p[0] < p[1] {
			return 0
		}
		return math.NaN()
	})
	f.LogPDF = op("truncated_flat_logpdf", 3, func(x []float64) float64 {
		switch {
		case !(x[1] < x[2]):
			return math.NaN()
		case x[0] < x[1] || x[0] > x[2]:
			return math.Inf(-1)
		}
		return Flat.LogPDF.Value(x[:1])
	})
	f.LogCDF, f.LogCCDF, f.Quantile, f.Draw = Uniform.LogCDF, Uniform.LogCCDF, Uniform.Quantile, Uniform.Draw
}

package dist

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// Custom is a continuous family given by functions of n parameters. Its own parameters are those, and then the
// lower and upper ends of its support. quantile and draw may be nil. It has a cdf only if it has quantiles.
func Custom(n int, logPDF, quantile *ops.Elementwise, draw func(*rng.Stream, []float64) float64) *Family {
	c := &custom{n: n, density: logPDF, inverse: quantile}
	f := &Family{
		Name: "custom", Transient: true, Undrawable: quantile == nil && draw == nil,
		Params: append(slices.Repeat([]Param{{Name: "parameter", Domain: Extended}}, n),
			Param{Name: "lower", Domain: Extended}, Param{Name: "upper", Domain: Extended}),
		Support: Support{Lower: []Bound{{From: ParamValue, Param: n}}, Upper: []Bound{{From: ParamValue, Param: n + 1}}},
		LogPDF:  &ops.Elementwise{Name: "custom_logpdf", Arity: n + 3, Value: c.logPDF, Partials: c.partialsOf(logPDF)},
	}
	f.Draw = func(r *rng.Stream, p []float64) float64 {
		switch {
		case quantile != nil:
			return c.quantile(append([]float64{r.Uniform()}, p...))
		case draw != nil:
			return c.within(draw(r, p[:n]), p)
		}
		return math.NaN()
	}
	if quantile != nil {
		f.Quantile = &ops.Elementwise{Name: "custom_quantile", Arity: n + 3, Value: c.quantile, Partials: c.partialsOf(quantile)}
		f.LogCDF, f.LogCCDF = c.tail("custom_logcdf", false), c.tail("custom_logccdf", true)
	}
	return f
}

type custom struct {
	n                int
	density, inverse *ops.Elementwise
}

// within makes a draw outside the support undefined.
func (c *custom) within(x float64, p []float64) float64 {
	if x < p[c.n] || x > p[c.n+1] {
		return math.NaN()
	}
	return x
}

func (c *custom) logPDF(args []float64) float64 {
	if args[0] < args[c.n+1] || args[0] > args[c.n+2] {
		return math.Inf(-1)
	}
	return c.density.Value(args[:c.n+1])
}

func (c *custom) quantile(args []float64) float64 {
	if !(args[0] >= 0 && args[0] <= 1) {
		return math.NaN()
	}
	return c.within(c.inverse.Value(args[:c.n+1]), args[1:])
}

func (c *custom) partialsOf(op *ops.Elementwise) func([]float64, float64, uint64, []float64) {
	return func(args []float64, value float64, wanted uint64, d []float64) {
		if !settlePartials(value, d[:len(args)]) {
			clear(d[:len(args)])
			op.Partials(args[:c.n+1], value, wanted, d[:c.n+1])
		}
	}
}

// tail inverts the quantile function, and differentiates Q(u) = x.
func (c *custom) tail(name string, upper bool) *ops.Elementwise {
	value := func(args []float64) float64 {
		x, at, u := args[0], slices.Clone(args[:c.n+1]), 0.0
		switch at[0] = 0.5; {
		case math.IsNaN(x + c.inverse.Value(at)):
			return math.NaN()
		case x >= args[c.n+2]:
			u = 1
		case x > args[c.n+1]:
			u = bisect(0, 1, func(u float64) bool { at[0] = u; return c.inverse.Value(at) >= x })
		}
		if upper {
			return math.Log1p(-u)
		}
		return math.Log(u)
	}
	partials := func(args []float64, logTail float64, _ uint64, d []float64) {
		if settlePartials(logTail, d[:len(args)]) {
			return
		}
		if clear(d[:len(args)]); logTail == 0 {
			return
		}
		at, slope := slices.Clone(args[:c.n+1]), math.Exp(c.logPDF(args)-logTail)
		if at[0] = math.Exp(logTail); upper {
			at[0], slope = -math.Expm1(logTail), -slope
		}
		c.inverse.Partials(at, args[0], math.MaxUint64, d[:c.n+1])
		for i := range at {
			d[i] *= -slope
		}
		d[0] = slope
	}
	return &ops.Elementwise{Name: name, Arity: c.n + 3, Value: value, Partials: partials}
}

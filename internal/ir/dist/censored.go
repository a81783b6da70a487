package dist

import (
	"math"
	"slices"
	"strconv"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// Censored returns the scalar family f with two further parameters. AtLimits, they are lower and upper, to
// which a draw beyond them is moved. ByFlags, they are left and right: where one is true, the "density" is the
// probability of lying beyond the value, and the cdf, quantiles and draws are those of the true value.
func (f *Family) Censored(how Censoring) *Family {
	c := censor{f, len(f.Params), how}
	return f.derive("censored "+strconv.Itoa(int(how)), c.family)
}

// Beyond says what a recorded value x tells of the true one, given the last two parameters of a censored family.
// If side is 0 it is exact. Else the true value is at most (-1) or at least (1) edge.
func (f *Family) Beyond(x, first, second float64) (side int, edge float64) {
	return censor{base: f.Parts[0], how: f.Censoring}.beyond(x, first, second)
}

// censor derives a censored family. In its methods args is a value, the base's n parameters, and then its own two.
type censor struct {
	base *Family
	n    int
	how  Censoring
}

func (c censor) family() *Family {
	base := c.base
	f := &Family{
		Name: "censored " + base.Name, Discrete: base.Discrete, Undrawable: base.Undrawable, Support: base.Support,
		Parts: []*Family{base}, Censoring: c.how,
		Params: slices.Concat(base.Params, []Param{{Name: "left", Domain: Probability}, {Name: "right", Domain: Probability}}),
	}
	if c.how == AtLimits {
		limited := base.Truncated()
		f.Params, f.Support = limited.Params, limited.Support
	}
	f.LogPDF = c.withQuickTail(c.piecewise("logpdf", c.density))
	f.LogCDF = c.piecewise("logcdf", c.tail(base.LogCDF, math.Inf(-1), 0))
	f.LogCCDF = c.piecewise("logccdf", c.tail(base.LogCCDF, 0, math.Inf(-1)))
	f.Draw = func(r *rng.Stream, p []float64) float64 { return c.clamp(base.Draw(r, p[:c.n]), p) }
	if base.Quantile != nil {
		f.Quantile = &ops.Elementwise{Name: "censored_" + base.Name + "_quantile", Arity: c.n + 3,
			Value: func(args []float64) float64 { return c.clamp(base.Quantile.Value(args[:c.n+1]), args[1:]) }}
		if base.Quantile.Partials != nil {
			f.Quantile.Partials = c.quantilePartials
		}
	}
	return f
}

func (c censor) clamp(x float64, p []float64) float64 {
	if c.how == ByFlags {
		return x
	}
	return min(max(x, p[c.n]), p[c.n+1])
}

func (c censor) beyond(x, first, second float64) (side int, edge float64) {
	step := 0.0
	if c.base.Discrete {
		step = 1
	}
	switch flags := c.how == ByFlags; {
	case flags && first != 0:
		return -1, x - step
	case flags && second != 0:
		return 1, x + step
	case !flags && x == first:
		return -1, x
	case !flags && x == second:
		return 1, x
	}
	return 0, x
}

// piece picks a function of the base and the place to take it. If there is none, the number is the result.
type piece func(x, first, second float64) (*ops.Elementwise, float64)

func (c censor) density(x, first, second float64) (*ops.Elementwise, float64) {
	switch side, edge := c.beyond(x, first, second); {
	case c.how == ByFlags && first != 0 && second != 0, c.how == AtLimits && first > second:
		return nil, math.NaN()
	case c.how == AtLimits && (x < first || x > second), c.base.Discrete && x != math.Floor(x):
		return nil, math.Inf(-1)
	case c.how == AtLimits && first == second:
		return nil, 0
	case side < 0:
		return c.base.LogCDF, edge
	case side > 0 && c.base.Discrete:
		return c.base.LogCCDF, edge - 1
	case side > 0:
		return c.base.LogCCDF, edge
	}
	return c.base.LogPDF, x
}

func (c censor) tail(op *ops.Elementwise, below, above float64) piece {
	return func(x, lower, upper float64) (*ops.Elementwise, float64) {
		switch {
		case c.how == AtLimits && x < lower:
			return nil, below
		case c.how == AtLimits && x >= upper:
			return nil, above
		}
		return op, x
	}
}

func (c censor) piecewise(name string, choose piece) *ops.Elementwise {
	at := func(args []float64, x float64) []float64 {
		if x == args[0] {
			return args[:c.n+1]
		}
		return append([]float64{x}, args[1:c.n+1]...)
	}
	return &ops.Elementwise{
		Name: "censored_" + c.base.Name + "_" + name, Arity: c.n + 3,
		Value: func(args []float64) float64 {
			if i := slices.IndexFunc(args, math.IsNaN); i >= 0 {
				return args[i]
			}
			op, x := choose(args[0], args[c.n+1], args[c.n+2])
			if op == nil {
				return x
			}
			return op.Value(at(args, x))
		},
		Partials: func(args []float64, value float64, wanted uint64, d []float64) {
			if settlePartials(value, d[:len(args)]) {
				return
			}
			clear(d[:len(args)])
			if op, x := choose(args[0], args[c.n+1], args[c.n+2]); op != nil && op.Partials != nil {
				op.Partials(at(args, x), value, wanted&(2<<c.n-1), d[:c.n+1])
			}
		},
	}
}

func (c censor) quantilePartials(args []float64, x float64, wanted uint64, d []float64) {
	clear(d[:len(args)])
	switch {
	case c.how == AtLimits && x == args[c.n+1]:
		d[c.n+1] = 1
	case c.how == AtLimits && x == args[c.n+2]:
		d[c.n+2] = 1
	default:
		c.base.Quantile.Partials(args[:c.n+1], x, wanted&(2<<c.n-1), d[:c.n+1])
	}
}

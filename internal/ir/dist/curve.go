package dist

import (
	"math"
	"sync"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

const (
	halfLogTwoPi = 0.91893853320467274178032973640562
	// leastDraw stands for a positive draw that would underflow, so that its logarithm stays finite.
	leastDraw = 0x1p-1022
)

// curve holds the formulas of a continuous scalar family, and derives the Family from them.
// The formulas see only valid parameters p, and a finite x within the support.
type curve struct {
	name    string
	params  []Param
	support Support

	logPDF func(x float64, p []float64) float64
	// score sets d to the derivatives of logPDF by x and then by each parameter.
	score func(x float64, p []float64, wanted uint64, d []float64)
	// logTail is the log probability above x if upper, and otherwise below. x is never an end of the support.
	logTail func(x float64, p []float64, upper bool) float64
	// hazard is the density over the tail's probability. It is set where the two logs can be too large to subtract.
	hazard func(x float64, p []float64, upper bool, logTail float64) float64
	// invert is the inverse of logTail, for a tail of at most one half.
	invert func(logTail float64, p []float64, upper bool) float64
	// drift is the derivative by p[i] of the quantile that lies at x.
	drift func(x float64, p []float64, i int) float64
	// shapes counts the leading parameters that drift has no formula for.
	shapes int
	// mildShapes says that a large shape changes the tails on its own scale, and not on that of its square root.
	mildShapes bool
	draw       func(r *rng.Stream, p []float64) float64
}

func positiveLine() Support { return Support{Lower: []Bound{{}}} }

func (c *curve) family(traits Traits) *Family {
	op := func(suffix string, value func([]float64) float64, partials func([]float64, float64, uint64, []float64)) *ops.Elementwise {
		return &ops.Elementwise{Name: c.name + suffix, Arity: 1 + len(c.params), Value: value, Partials: partials}
	}
	tail := func(suffix string, upper bool) *ops.Elementwise {
		return op(suffix,
			func(x []float64) float64 { return c.tailValue(x, upper) },
			func(x []float64, value float64, wanted uint64, d []float64) {
				c.tailPartials(x[0], x[1:], upper, value, wanted, d[:len(x)])
			})
	}
	return &Family{
		Name: c.name, Params: c.params, Support: c.support, Traits: traits, curve: c,
		LogPDF:   op("_logpdf", c.densityValue, c.densityPartials),
		LogCDF:   tail("_logcdf", false),
		LogCCDF:  tail("_logccdf", true),
		Quantile: op("_quantile", c.quantileValue, c.quantilePartials),
		Draw: func(r *rng.Stream, p []float64) float64 {
			if _, _, ok := c.ends(p); !ok {
				return math.NaN()
			}
			return c.draw(r, p)
		},
	}
}

// ends gives the ends of the support, and whether the parameters are valid.
func (c *curve) ends(p []float64) (low, high float64, ok bool) {
	for i := range c.params {
		if v := p[i]; !vec.Finite(v) || v <= 0 && c.params[i].Domain == Positive {
			return 0, 0, false
		}
	}
	low, high = c.support.scalarEnds(p)
	return low, high, low < high
}

// scalarEnds gives the least and greatest draw of a family whose parameters are scalars.
func (s *Support) scalarEnds(p []float64) (low, high float64) {
	at := func(b Bound) float64 {
		if b.From == ParamValue {
			return b.Value + p[b.Param]
		}
		return b.Value
	}
	low, high = math.Inf(-1), math.Inf(1)
	for _, b := range s.Lower {
		low = max(low, at(b))
	}
	for _, b := range s.Upper {
		high = min(high, at(b))
	}
	return low, high
}

func (c *curve) densityValue(args []float64) float64 {
	x, p := args[0], args[1:]
	low, high, ok := c.ends(p)
	switch {
	case !ok || math.IsNaN(x):
		return math.NaN()
	case x < low || x > high || math.IsInf(x, 0):
		return math.Inf(-1)
	}
	return c.logPDF(x, p)
}

func (c *curve) densityPartials(args []float64, value float64, wanted uint64, d []float64) {
	if !settlePartials(value, d[:len(args)]) {
		c.score(args[0], args[1:], wanted, d)
	}
}

// settlePartials fills d if the value is not finite: with NaN for NaN, and otherwise with zero.
func settlePartials(value float64, d []float64) bool {
	switch {
	case math.IsNaN(value):
		for i := range d {
			d[i] = value
		}
	case math.IsInf(value, 0):
		clear(d)
	default:
		return false
	}
	return true
}

func (c *curve) tailValue(args []float64, upper bool) float64 {
	x, p := args[0], args[1:]
	low, high, ok := c.ends(p)
	switch {
	case !ok || math.IsNaN(x):
		return math.NaN()
	case x > low && x < high:
		return min(c.logTail(x, p, upper), 0)
	case upper == (x <= low):
		return 0
	}
	return math.Inf(-1)
}

func (c *curve) tailPartials(x float64, p []float64, upper bool, value float64, wanted uint64, d []float64) {
	if settlePartials(value, d) {
		return
	}
	clear(d)
	if value == 0 {
		return
	}
	if c.hazard != nil {
		d[0] = c.hazard(x, p, upper, value)
	} else {
		d[0] = math.Exp(c.logPDF(x, p) - value)
	}
	if upper {
		d[0] = -d[0]
	}
	for i := range p {
		switch {
		case wanted&(2<<i) == 0:
		case i < c.shapes:
			d[1+i] = c.shapeSlope(x, p, i, upper)
		case d[0] != 0:
			d[1+i] = -d[0] * c.drift(x, p, i)
		}
	}
}

// shapeSlope is the derivative of logTail by p[i], from a central difference of the fourth order.
func (c *curve) shapeSlope(x float64, p []float64, i int, upper bool) float64 {
	s := borrowScratch()
	defer s.release()
	moved := append(s.args[:0], p...)
	h := 0x1p-10 * min(p[i], max(math.Sqrt(p[i]), 0x1p-30*p[i]))
	if c.mildShapes {
		h = 0x1p-10 * p[i]
	}
	at := func(steps float64) float64 {
		moved[i] = p[i] + steps*h
		return c.logTail(x, moved, upper)
	}
	return (8*(at(1)-at(-1)) - (at(2) - at(-2))) / (12 * h)
}

func (c *curve) quantileValue(args []float64) float64 {
	u, p := args[0], args[1:]
	low, high, ok := c.ends(p)
	switch {
	case !ok || !(u >= 0 && u <= 1):
		return math.NaN()
	case u == 0:
		return low
	case u == 1:
		return high
	}
	return min(max(c.invert(math.Log(min(u, 1-u)), p, u > 0.5), low), high)
}

// quantilePartials differentiates the equation that the quantile solves.
func (c *curve) quantilePartials(args []float64, x float64, wanted uint64, d []float64) {
	if settlePartials(x, d[:len(args)]) {
		return
	}
	u, p := args[0], args[1:]
	d[0] = math.Exp(-c.logPDF(x, p))
	low, high, _ := c.ends(p)
	for i := range p {
		switch {
		case i >= c.shapes:
			d[1+i] = c.drift(x, p, i)
		case wanted&(2<<i) == 0 || x == low || x == high:
			d[1+i] = 0
		case u > 0.5:
			d[1+i] = (1 - u) * d[0] * c.shapeSlope(x, p, i, true)
		default:
			d[1+i] = -u * d[0] * c.shapeSlope(x, p, i, false)
		}
	}
}

// argScratch is room for the arguments and partials of an inner call, which would otherwise be allocated.
type argScratch struct{ args, partials [8]float64 }

var argScratchPool = sync.Pool{New: func() any { return new(argScratch) }}

func borrowScratch() *argScratch { return argScratchPool.Get().(*argScratch) }

func (s *argScratch) release() { argScratchPool.Put(s) }

package dist

import (
	"math"
	"slices"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

var extremeValues = []float64{math.NaN(), math.Inf(-1), -1e300, -1, 0, 5e-324, 1e-300, 1e-20, 0.5, 1, 30, 1e18, 1e300, math.MaxFloat64, math.Inf(1)}

func eachTuple(tuple []float64, size int, visit func([]float64)) {
	if len(tuple) == size {
		visit(tuple)
		return
	}
	for _, v := range extremeValues {
		eachTuple(append(tuple, v), size, visit)
	}
}

func (m member) valid() bool {
	for i, param := range m.Params {
		if !param.Domain.admits(m.params[i]) {
			return false
		}
	}
	low, high := m.Support.scalarEnds(m.params)
	return low < high || low == high && m.Discrete
}

// eachResult evaluates everything that the member offers, partials included.
func (m member) eachResult(r *rng.Stream, points []float64, visit func(what string, x, result float64)) {
	d := make([]float64, 1+len(m.params))
	apply := func(op *ops.Elementwise, x float64) {
		value := m.at(op, x)
		if op.Partials != nil {
			op.Partials(m.args(x), value, 1<<len(d)-1, d)
		}
		visit(op.Name, x, value)
	}
	for _, x := range points {
		apply(m.LogPDF, x)
		apply(m.LogCDF, x)
		apply(m.LogCCDF, x)
	}
	apply(m.Quantile, 1e-300)
	apply(m.Quantile, 0.7)
	visit("draw", 0, m.Draw(r, m.params))
}

// Nothing may hang or panic. Invalid parameters give NaN, and valid ones do not, short of the limits of float64.
func TestExtremeParameters(t *testing.T) {
	r := rng.Key(1).Stream()
	for _, family := range All() {
		if family.Joint != nil || family.Improper {
			continue
		}
		t.Run(family.Name, func(t *testing.T) {
			eachTuple(nil, len(family.Params), func(params []float64) {
				if family == BetaBinomial && params[0] >= 1e300 && min(params[1], params[2]) < 1e-10 && params[1] != params[2] {
					return // each of these searches takes a good part of a second
				}
				m := member{family, params}
				valid, has := m.valid(), func(v float64) bool { return slices.Contains(params, v) }
				m.eachResult(r, []float64{-1e300, 0, 1e-300, 0.5, 20, 1e300, math.Inf(1)}, func(what string, x, result float64) {
					limit := has(5e-324) || has(math.MaxFloat64) || (has(1e-300) || has(1e-20)) && (has(1e300) || x == 1e300)
					if math.IsNaN(result) == valid && (!valid || !limit) {
						t.Errorf("%v: %s at %v is %v", m, what, x, result)
					}
				})
				for _, b := range [][2]float64{{0.75, 40}, {1e17, math.Inf(1)}, {2, 1}, {math.NaN(), 1}} {
					cut := m.within(b[0], b[1])
					x, q := cut.Draw(r, cut.params), cut.quantile(0.3)
					if (!valid || !(b[0] < b[1])) && (!math.IsNaN(x) || !math.IsNaN(q)) || x < b[0] || x > b[1] || q < b[0] || q > b[1] {
						t.Errorf("%v draws %v and has the quantile %v", cut, x, q)
					}
				}
			})
		})
	}
}

func TestExtremeJointParameters(t *testing.T) {
	r := rng.Key(1).Stream()
	for _, c := range jointCases() {
		_, shapes := c.shapes()
		x, kernel, draw := c.draws(1)[0], c.kernel(c.family.Joint.LogPDF), c.family.Joint.NewDraw(shapes)
		for i, param := range c.family.Params {
			eachTuple(nil, 2, func(v []float64) {
				args := c.args(x)
				values := args[i+1]
				values[0], values[len(values)-1] = v[0], v[1]
				density := jointForward(kernel, args)
				draw(r, args[0], args[1:])
				if _, ok := param.Domain.Holds(values); !ok && (!math.IsNaN(density) || !math.IsNaN(args[0][0])) {
					t.Errorf("%v with %s = %v gives %v and draws %v", c, param.Name, values, density, args[0])
				}
			})
		}
	}
}

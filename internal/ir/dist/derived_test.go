package dist

import (
	"math"
	"slices"
	"testing"

	"github.com/mcl-lang/mcl/internal/ir/ops"
)

func TestDerivedPartialsMatchDifferences(t *testing.T) {
	inf := math.Inf(1)
	mixed := Mixture([]*Family{Normal, Gamma.Truncated()})
	weighted := []float64{0.3, 0.7, -inf, inf, 1, 2, 3, 2, 0.1, 4}
	for name, c := range map[string]struct {
		family *Family
		params []float64
		// held are parameters that cannot move alone.
		held []int
	}{
		"mixture":           {mixed, weighted, []int{0, 1}},
		"truncated mixture": {mixed.Truncated(), append(slices.Clone(weighted), 0.2, 3), []int{0, 1}},
		"limits":            {Normal.Censored(AtLimits), []float64{1, 2, -1, 3}, nil},
		"right":             {Weibull.Censored(ByFlags), []float64{1.5, 2, 0, 1}, []int{2, 3}},
		"left":              {mixed.Censored(ByFlags), append(slices.Clone(weighted), 1, 0), []int{0, 1, 10, 11}},
		"custom":            {Custom(2, Weibull.LogPDF, Weibull.Quantile, nil), []float64{1.5, 2, 0, inf}, nil},
	} {
		for _, op := range []*ops.Elementwise{c.family.LogPDF, c.family.LogCDF, c.family.LogCCDF, c.family.Quantile} {
			args := append([]float64{0.6}, c.params...)
			d := make([]float64, len(args))
			op.Partials(args, op.Value(args), 1<<len(args)-1, d)
			for i := range args {
				if slices.Contains(c.held, i-1) {
					continue
				}
				if want := differenceIn(&args[i], func() float64 { return op.Value(args) }); !(math.Abs(d[i]-want) < 1e-5) {
					t.Errorf("%s, %s, argument %d: %v, want %v", name, op.Name, i, d[i], want)
				}
			}
		}
	}
}

func TestDerivedJointGradientsMatchDifferences(t *testing.T) {
	for _, c := range []struct {
		family *Family
		shapes []ops.Shape
		args   [][]float64
		free   []int
	}{
		{Normal.Ordered(), []ops.Shape{{3}, {3}, nil, {3}, nil}, [][]float64{{-1, 0.5, 2}, {0, 0, 0}, {-1}, {1, 0, 2}, {1.5}}, []int{0, 2, 3, 4}},
		{Mixture([]*Family{MVNormal, MVNormal}), []ops.Shape{{2}, nil, nil, nil, nil, {2}, {2, 2}, {2}, {2, 2}},
			[][]float64{{1, 0}, {0.4}, {0.6}, {-9}, {9}, {0, 0}, {1, 0, 0, 1}, {2, 1}, {2, 1, 1, 2}}, []int{0, 5, 7}},
	} {
		kernel, out, grads := c.family.Joint.LogPDF.New(c.shapes), make([]float64, 1), make([][]float64, len(c.args))
		value := func() float64 { kernel.Forward(out, c.args); return out[0] }
		for _, a := range c.free {
			grads[a] = make([]float64, len(c.args[a]))
		}
		kernel.Backward(grads, []float64{1}, []float64{value()}, c.args)
		for a, grad := range grads {
			for i, got := range grad {
				if want := differenceIn(&c.args[a][i], value); !(math.Abs(got-want) < 1e-5) {
					t.Errorf("%s, argument %d, element %d: %v, want %v", c.family.Name, a, i, got, want)
				}
			}
		}
	}
}

func differenceIn(x *float64, f func() float64) float64 {
	const step = 1e-6
	at := *x
	defer func() { *x = at }()
	*x = at + step
	above := f()
	*x = at - step
	return (above - f()) / (2 * step)
}

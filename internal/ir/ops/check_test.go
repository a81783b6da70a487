package ops

import (
	"math"
	"slices"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

var (
	inf = math.Inf(1)
	nan = math.NaN()
	na  = result.NA()
)

type floats = []float64

// near wants a missing value to be missing, an undefined one not missing, and others close in ratio.
func near(got, want float64) bool {
	if math.IsNaN(want) {
		return math.IsNaN(got) && result.IsNA(got) == result.IsNA(want)
	}
	return got == want || vec.Finite(want) && math.Abs(got-want) <= 1e-12*math.Abs(want)
}

func within(tolerance float64) func(got, want float64) bool {
	return func(got, want float64) bool {
		return got == want || vec.Finite(want) && math.Abs(got-want) <= tolerance*(1+math.Abs(want))
	}
}

// wiggle gives n distinct numbers between -1 and 1.
func wiggle(n int, seed float64) floats {
	x := make(floats, n)
	for i := range x {
		x[i] = math.Sin(seed + 1.7*float64(i*(i+3)))
	}
	return x
}

func filledLike(args []floats, c float64) []floats {
	like := make([]floats, len(args))
	for i, x := range args {
		like[i] = slices.Repeat(floats{c}, len(x))
	}
	return like
}

// call is a kernel with its arguments and the size of its result.
type call struct {
	kernel Kernel
	args   []floats
	size   int
	side   int // if not 0, the first argument is a symmetric matrix with this many rows
}

func (c call) value() floats {
	out := slices.Repeat(floats{-77}, c.size)
	c.kernel.Forward(out, c.args)
	return out
}

// difference is the central difference of the result by element i of argument j.
func (c call) difference(j, i int) floats {
	const step = 1e-6
	at := func(h float64) floats {
		moved := c
		moved.args = slices.Clone(c.args)
		x := slices.Clone(c.args[j])
		moved.args[j] = x
		x[i] += h / 2
		if c.side > 0 {
			x[i%c.side*c.side+i/c.side] += h / 2
		} else {
			x[i] += h / 2
		}
		return moved.value()
	}
	up, down := at(step), at(-step)
	for k := range up {
		up[k] = (up[k] - down[k]) / (2 * step)
	}
	return up
}

// checkGradient asks for all the gradients together and for each alone. The buffers start at 1, to show
// that they are added to, and the kernel has last seen other arguments.
func (c call) checkGradient(t *testing.T) {
	t.Helper()
	out, adjoint := c.value(), wiggle(c.size, 0.4)
	together := filledLike(c.args, 1)
	c.kernel.Forward(make(floats, c.size), filledLike(c.args, 0.3))
	c.kernel.Backward(together, adjoint, out, c.args)
	for j, x := range c.args {
		alone := make([]floats, len(c.args))
		alone[j] = slices.Repeat(floats{1}, len(x))
		c.kernel.Backward(alone, adjoint, out, c.args)
		for i := range x {
			want, agrees := vec.ShortDot(adjoint, c.difference(j, i)), within(1e-6)
			if !agrees(together[j][i]-1, want) || !agrees(alone[j][i]-1, want) {
				t.Errorf("gradient %d[%d] is %v, or %v alone; want %v", j, i, together[j][i]-1, alone[j][i]-1, want)
			}
		}
	}
}

func (c call) checkZeroAdjoint(t *testing.T) {
	t.Helper()
	for _, bad := range []float64{nan, inf, 0} {
		c.args = filledLike(c.args, bad)
		grads := filledLike(c.args, 0)
		c.kernel.Backward(grads, make(floats, c.size), c.value(), c.args)
		if !allZero(slices.Concat(grads...)) {
			t.Errorf("at %v a zero adjoint gives the gradients %v", bad, grads)
		}
	}
}

func (c call) checkNoAllocation(t *testing.T) {
	t.Helper()
	out, adjoint, grads := c.value(), wiggle(c.size, 0.4), filledLike(c.args, 0)
	if n := testing.AllocsPerRun(3, func() {
		c.kernel.Forward(out, c.args)
		c.kernel.Backward(grads, adjoint, out, c.args)
	}); n != 0 {
		t.Errorf("an evaluation allocates %v times", n)
	}
}

func (c call) check(t *testing.T) {
	t.Helper()
	c.checkGradient(t)
	c.checkZeroAdjoint(t)
	c.checkNoAllocation(t)
}

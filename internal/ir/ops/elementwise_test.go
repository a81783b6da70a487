package ops

import (
	"math"
	"slices"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// Each row of known holds the arguments and then the value.
var elementwiseCases = []struct {
	op    *Elementwise
	known []floats
}{
	{Add, []floats{{2, 3, 5}}},
	{Sub, []floats{{2, 3, -1}}},
	{Mul, []floats{{2, 3, 6}}},
	{Div, []floats{{3, 2, 1.5}, {1, 0, inf}}},
	{Mod, []floats{{7, 3, 1}, {-7, 3, 2}, {7, -3, -2}, {6, -3, 0}, {1, 0, nan}}},
	{Pow, []floats{{2, 10, 1024}, {-3, 2, 9}, {0, 0, 1}, {na, 0, na}, {1, na, na}, {-1, 0.5, nan}}},
	{Neg, []floats{{2, -2}}},
	{Square, []floats{{-3, 9}}},
	{Exp, []floats{{1, math.E}, {-inf, 0}}},
	{Expm1, []floats{{1e-20, 1e-20}, {1, math.E - 1}}},
	{Log, []floats{{2, math.Ln2}, {0, -inf}, {-1, nan}}},
	{Log1p, []floats{{1e-20, 1e-20}, {1, math.Ln2}}},
	{Log10, []floats{{1000, 3}, {math.E, math.Log10E}}},
	{Sqrt, []floats{{9, 3}, {-1, nan}}},
	{Abs, []floats{{-2, 2}}},
	{Sin, []floats{{math.Pi / 6, 0.5}}},
	{Cos, []floats{{math.Pi / 3, 0.5}}},
	{Tan, []floats{{math.Pi / 4, 1}}},
	{Tanh, []floats{{math.Ln2, 0.6}}},
	{Floor, []floats{{-1.5, -2}}},
	{Ceil, []floats{{-1.5, -1}}},
	{Round, []floats{{2.5, 2}, {3.5, 4}}},
	{Lgamma, []floats{{3, math.Ln2}, {0, inf}}},
	{Logit, []floats{{2.0 / 3, math.Ln2}, {1, inf}, {2, nan}}},
	{InvLogit, []floats{{math.Ln2, 2.0 / 3}, {-700, math.Exp(-700)}, {inf, 1}}},
	{Softplus, []floats{{0, math.Ln2}, {800, 800}, {-50, math.Exp(-50)}}},
	{LogAddExp, []floats{{800, 800, 800 + math.Ln2}, {0, math.Ln2, math.Log(3)}, {-inf, -inf, -inf}, {-inf, 2, 2}}},
	{Min, []floats{{1, 2, 1}, {2, 1, 1}, {-inf, na, na}}},
	{Max, []floats{{1, 2, 2}, {2, 1, 2}, {inf, na, na}}},
	{Less, []floats{{1, 2, 1}, {2, 2, 0}, {3, 2, 0}}},
	{LessEqual, []floats{{1, 2, 1}, {2, 2, 1}, {3, 2, 0}}},
	{Greater, []floats{{1, 2, 0}, {2, 2, 0}, {3, 2, 1}}},
	{GreaterEqual, []floats{{1, 2, 0}, {2, 2, 1}, {3, 2, 1}}},
	{Equal, []floats{{1, 2, 0}, {2, 2, 1}, {3, 2, 0}}},
	{NotEqual, []floats{{1, 2, 1}, {2, 2, 0}, {3, 2, 1}}},
	{And, []floats{{2, 1, 1}, {0, na, 0}, {na, 0, 0}, {1, na, na}, {na, 1, na}}},
	{Or, []floats{{0, 0, 0}, {1, na, 1}, {na, 2, 1}, {0, na, na}, {na, 0, na}}},
	{Not, []floats{{0, 1}, {2, 0}}},
	{Where, []floats{{1, 2, na, 2}, {0, na, 3, 3}, {na, 2, 3, na}, {1, na, 3, na}}},
	{Within, []floats{{1, 1, 2, 0}, {2, 1, 2, 0}, {3, 1, 2, -inf}, {0, 1, inf, -inf}}},
	{Require, []floats{{1, 0}, {0, -inf}}},
}

// broadcasts gives arguments of n elements between 0 and 1, with every choice of them broadcast.
func broadcasts(arity, n int) (all [][]floats) {
	for scalars := range 1 << arity {
		args := make([]floats, arity)
		for j := range args {
			for _, v := range wiggle(n, float64(j+1)) {
				args[j] = append(args[j], 0.5+0.4*v)
			}
			if scalars>>j&1 == 1 {
				args[j] = args[j][:1]
			}
		}
		all = append(all, args)
	}
	return all
}

// scalarOnly is op without its vector forms.
func scalarOnly(op *Elementwise) *Elementwise {
	return &Elementwise{Arity: op.Arity, Value: op.Value, Partials: op.Partials}
}

func TestElementwiseValues(t *testing.T) {
	for _, c := range elementwiseCases {
		known := slices.Clone(c.known)
		for j := range c.op.Arity {
			if c.op != Or && c.op != Where {
				missing := append(slices.Repeat(floats{0.5}, c.op.Arity), na)
				missing[j] = na
				known = append(known, missing)
			}
		}
		for _, row := range known {
			x, want := row[:c.op.Arity], row[c.op.Arity]
			for _, args := range broadcasts(c.op.Arity, 11) {
				for j := range args {
					args[j] = slices.Repeat(x[j:j+1], len(args[j]))
				}
				for _, got := range append(call{kernel: c.op.Kernel(), args: args, size: 11}.value(), c.op.Value(x)) {
					if !near(got, want) {
						t.Fatalf("%s%v = %v (missing: %t), want %v", c.op.Name, x, got, result.IsNA(got), want)
					}
				}
			}
		}
	}
}

func TestElementwiseKernels(t *testing.T) {
	for _, c := range elementwiseCases {
		t.Run(c.op.Name, func(t *testing.T) {
			for _, n := range []int{1, 3, 19} {
				for _, args := range broadcasts(c.op.Arity, n) {
					vector := call{kernel: c.op.Kernel(), args: args, size: n}
					scalar := call{kernel: scalarOnly(c.op).Kernel(), args: args, size: n}
					if !slices.EqualFunc(vector.value(), scalar.value(), within(1e-13)) {
						t.Errorf("at %v the vector form gives %v, and the scalar form %v", args, vector.value(), scalar.value())
					}
					if c.op != Within { // differences of -Inf say nothing
						vector.check(t)
						scalar.check(t)
					}
				}
			}
			c.op.Kernel().Forward(nil, make([]floats, c.op.Arity))
		})
	}
}

func TestBadElementWithZeroAdjointAddsNothing(t *testing.T) {
	for _, c := range elementwiseCases {
		for _, args := range broadcasts(c.op.Arity, 11) {
			for _, x := range args {
				if len(x) > 1 {
					x[2] = nan
				}
			}
			k := call{kernel: c.op.Kernel(), args: args, size: 11}
			grads, adjoint := filledLike(args, 0), wiggle(11, 1)
			adjoint[2] = 0
			k.kernel.Backward(grads, adjoint, k.value(), args)
			if !vec.AllFinite(slices.Concat(grads...)) {
				t.Errorf("%s has the gradients %v", c.op.Name, grads)
			}
		}
	}
}

func TestWhereIgnoresTheOtherBranch(t *testing.T) {
	for _, op := range []*Elementwise{Where, scalarOnly(Where)} {
		k := call{kernel: op.Kernel(), args: []floats{{1, 0, 1}, {5}, {nan, 7, nan}}, size: 3}
		grads := filledLike(k.args, 0)
		k.kernel.Backward(grads, floats{inf, 2, 3}, k.value(), k.args)
		if got := slices.Concat(grads...); !slices.Equal(got, floats{0, 0, 0, inf, 0, 2, 0}) {
			t.Errorf("gradients %v", grads)
		}
	}
}

func TestPartialsAtAwkwardPoints(t *testing.T) {
	for _, c := range []struct {
		op      *Elementwise
		x, want floats
	}{
		{Pow, floats{0, 2}, floats{0, 0}},
		{InvLogit, floats{50}, floats{math.Exp(-50)}},
		{LogAddExp, floats{-inf, 1}, floats{0, 1}},
		{Abs, floats{-2}, floats{-1}},
		{Mod, floats{-7, 3}, floats{1, 3}},
	} {
		d := make(floats, len(c.x))
		if c.op.Partials(c.x, c.op.Value(c.x), 3, d); !slices.EqualFunc(d, c.want, near) {
			t.Errorf("%s%v has partials %v, want %v", c.op.Name, c.x, d, c.want)
		}
	}
}

func TestLog10IsExactAtPowersOfTen(t *testing.T) {
	for k := -20; k <= 20; k++ {
		if got := Log10.Value(floats{math.Pow10(k)}); got != float64(k) {
			t.Errorf("log10(1e%d) = %v", k, got)
		}
	}
}

func TestLongArraysMatchTheScalarForm(t *testing.T) {
	const n = 2050 // two blocks, and a few rows that are too few for a quick form
	x, adjoint, y := make([]float64, n), make([]float64, n), []float64{0.3}
	for i := range x {
		x[i], adjoint[i] = math.Sin(float64(i)), float64(i%3)
	}
	kernel, args, out := LogAddExp.Kernel(), [][]float64{x, y}, make([]float64, n)
	grads, byY := [][]float64{make([]float64, n), {0}}, 0.0
	kernel.Forward(out, args)
	kernel.Backward(grads, adjoint, out, args)
	for i := range x {
		sum := math.Exp(x[i]) + math.Exp(y[0])
		byX := adjoint[i] * math.Exp(x[i]) / sum
		if byY += adjoint[i] - byX; !(math.Abs(out[i]-math.Log(sum))+math.Abs(grads[0][i]-byX) < 1e-13) {
			t.Fatalf("row %d has value %v and gradient %v, want %v and %v", i, out[i], grads[0][i], math.Log(sum), byX)
		}
	}
	if !(math.Abs(grads[1][0]-byY) < 1e-9) {
		t.Errorf("the gradient by the scalar is %v, want %v", grads[1][0], byY)
	}
}

package ops

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/result"
)

type array struct {
	shape  Shape
	values floats
}

func scalar(x float64) array              { return array{nil, floats{x}} }
func vector(x ...float64) array           { return array{Shape{len(x)}, x} }
func matrix(rows int, x ...float64) array { return array{Shape{rows, len(x) / rows}, x} }
func varied(shape ...int) array {
	return array{shape, wiggle(Shape(shape).Size(), float64(len(shape)))}
}

func positiveDefinite(n int) array {
	return matrix(n, prepare(ToCovariance, varied(n*(n+1)/2)).value()[:n*n]...)
}

func dominant(n int) array {
	a := varied(n, n)
	for i := range n {
		for j := range i {
			a.values[j*n+i] = a.values[i*n+j]
		}
		a.values[i*n+i] = float64(n)
	}
	return a
}

func shapesOf(args []array) (shapes []Shape) {
	for _, a := range args {
		shapes = append(shapes, a.shape)
	}
	return shapes
}

func prepare(op *Array, args ...array) call {
	shape, err := op.Shape(shapesOf(args))
	if err != nil {
		panic(err)
	}
	c := call{kernel: op.New(shapesOf(args)), size: shape.Size()}
	for _, a := range args {
		c.args = append(c.args, slices.Clone(a.values))
	}
	if op == Cholesky {
		c.side = shape[0]
	}
	return c
}

type arrayCase struct {
	op   *Array
	args []array
}

func of(op *Array, args ...array) arrayCase { return arrayCase{op, args} }

func TestArrayValues(t *testing.T) {
	data, square := vector(6, 1, 2), matrix(2, 1, 2, 3, 4)
	singular, e := matrix(3, 1, 2, 3, 4, 5, 6, 7, 8, 9), 4*math.Exp(-0.5)
	for _, c := range []struct {
		call arrayCase
		want array
	}{
		{of(Sum, square), scalar(10)},
		{of(Sum, vector()), scalar(0)},
		{of(Prod, square), scalar(24)},
		{of(Mean, data), scalar(3)},
		{of(Var, vector(1e9+6, 1e9+1, 1e9+2)), scalar(7)},
		{of(Var, vector(0.1, 0.1, 0.1)), scalar(0)},
		{of(Var, vector(1)), scalar(nan)},
		{of(SD, data), scalar(math.Sqrt(7))},
		{of(Median, square), scalar(2.5)},
		{of(Median, vector()), scalar(nan)},
		{of(MinOf, data), scalar(1)},
		{of(MaxOf, data), scalar(6)},
		{of(LogSumExp, vector(900, -inf, 900)), scalar(900 + math.Ln2)},
		{of(LogSumExp, vector(-inf, -inf)), scalar(-inf)},
		{of(LogSumExp, vector()), scalar(-inf)},
		{of(Quantile, data, vector(0, 0.25, 0.75, 1, 1.5)), vector(1, 1.5, 4, 6, nan)},
		{of(Quantile, vector(1, 2, inf), scalar(0.5)), scalar(2)},
		{of(Cor, vector(1, 2, 3), vector(1, 3, 2)), scalar(0.5)},
		{of(Dot, data, data), scalar(41)},
		{of(Softmax, vector(900, -inf, 900)), vector(0.5, 0, 0.5)},
		{of(CumSum, data), vector(6, 7, 9)},
		{of(Sort, vector(2, na, 1)), vector(1, 2, na)},
		{of(MatMul, square, square), matrix(2, 7, 10, 15, 22)},
		{of(MatMul, square, vector(1, 2)), vector(5, 11)},
		{of(MatMul, vector(1, 2), square), vector(7, 10)},
		{of(MatMul, data, data), scalar(41)},
		{of(Cholesky, matrix(2, 4, 2, 2+1e-15, 10)), matrix(2, 2, 0, 1, 3)},
		{of(Cholesky, matrix(2, 4, 1, 2, 10)), matrix(2, nan, nan, nan, nan)},
		{of(Cholesky, matrix(2, 1, 2, 2, 1)), matrix(2, nan, nan, nan, nan)},
		{of(Solve, square, vector(5, 11)), vector(1, 2)},
		{of(Solve, square, matrix(2, 7, 10, 15, 22)), square},
		{of(Solve, matrix(2, 0, 1e-200, 1e200, 0), vector(1, 1)), vector(1e-200, 1e200)},
		{of(Solve, singular, data), vector(nan, nan, nan)},
		{of(SolveLower, matrix(2, 2, nan, 1, 3), vector(2, 7)), vector(1, 2)},
		{of(LogDet, square), scalar(math.Ln2)},
		{of(LogDet, singular), scalar(-inf)},
		{of(CovExpQuad, matrix(2, 0, 0, 3, 4), scalar(2), scalar(5)), matrix(2, 4, e, e, 4)},
		{of(ToSimplex, vector(0, 0, 0)), vector(0.25, 0.25, 0.25, 0.25, -8*math.Ln2)},
		{of(ToSimplex, vector(100)), vector(1, math.Exp(-100), -100)},
		{of(ToSimplex, vector()), vector(1, 0)},
		{of(ToCorrelation, vector()), vector(1, 0)},
		{of(ToOrdered, vector(0, 0), scalar(1), scalar(4)), vector(2, 3, -math.Log(3))},
		{of(ToOrdered, vector(0), scalar(1), scalar(1)), vector(nan, nan)},
		{of(FromOrdered, vector(1, 3)), vector(1, math.Ln2)},
		{of(FromOrdered, vector(3, 1)), vector(nan, nan)},
		{of(FromSimplex, vector(0.5, 0.6)), vector(nan)},
		{of(FromCorrelation, matrix(2, 2, 0, 0, 1)), vector(nan)},
	} {
		op, args := c.call.op, c.call.args
		shape, _ := op.Shape(shapesOf(args))
		if got := prepare(op, args...).value(); !shape.Equal(c.want.shape) || !slices.EqualFunc(got, c.want.values, near) {
			t.Errorf("%s%v = %v %v, want %v", op.Name, args, shape, got, c.want)
		}
	}
}

func smoothCases() (cases []arrayCase) {
	for _, n := range []int{2, 3, 10} {
		x, y := varied(n), vector(wiggle(n, 5)...)
		for _, op := range []*Array{Sum, Prod, Mean, Var, SD, Median, MinOf, MaxOf, LogSumExp, Softmax, CumSum, Sort, ToSimplex} {
			cases = append(cases, of(op, x))
		}
		cases = append(cases,
			of(Quantile, x, vector(0.13, 0.71)), of(Cor, x, y), of(Dot, x, y),
			of(MatMul, varied(4, n), varied(n, 9)), of(MatMul, varied(4, n), x), of(MatMul, x, varied(n, 4)), of(MatMul, x, y),
			of(Cholesky, dominant(n)), of(LogDet, varied(n, n)),
			of(Solve, varied(n, n), y), of(Solve, varied(n, n), varied(n, 9)),
			of(SolveLower, dominant(n), y), of(SolveLower, dominant(n), varied(n, 9)),
			of(CovExpQuad, x, scalar(1.3), scalar(0.7)), of(CovExpQuad, varied(n, 3), scalar(1.3), scalar(0.7)),
			of(ToCovariance, varied(n*(n+1)/2)), of(ToCorrelation, varied(n*(n-1)/2)),
			of(ToOrdered, x, scalar(-1), scalar(3)), of(ToOrdered, x, scalar(-1), scalar(inf)),
			of(ToOrdered, x, scalar(-inf), scalar(3)), of(ToOrdered, x, scalar(-inf), scalar(inf)),
		)
	}
	return append(cases, of(Prod, vector(2, 0, 3)), of(Cholesky, positiveDefinite(4)))
}

func TestArrayKernels(t *testing.T) {
	for _, c := range smoothCases() {
		t.Run(fmt.Sprint(c.op.Name, shapesOf(c.args)), func(t *testing.T) {
			prepare(c.op, c.args...).check(t)
			for j := range c.args {
				missing := prepare(c.op, c.args...)
				missing.args[j][0] = na
				if out := missing.value(); !slices.ContainsFunc(out, result.IsNA) {
					t.Errorf("a missing value in argument %d is lost: %v", j, out)
				}
			}
		})
	}
}

func TestMatMulSkipsBadRowsWithZeroAdjoint(t *testing.T) {
	c := prepare(MatMul, matrix(2, 1, 2, nan, inf), matrix(2, 3, nan, 4, inf))
	grads := filledLike(c.args, 0)
	c.kernel.Backward(grads, floats{1, 0, 0, 0}, c.value(), c.args)
	if !slices.Equal(slices.Concat(grads...), floats{3, 4, 0, 0, 1, 0, 2, 0}) {
		t.Errorf("gradients %v", grads)
	}
}

func TestTransforms(t *testing.T) {
	const k = 4
	all := func(int) bool { return true }
	for _, c := range []struct {
		to   arrayCase
		from *Array
		free func(i int) bool // whether the density is over element i
	}{
		{of(ToSimplex, varied(k-1)), FromSimplex, func(i int) bool { return i < k-1 }},
		{of(ToCorrelation, varied(k*(k-1)/2)), FromCorrelation, func(i int) bool { return i%k < i/k }},
		{of(ToCovariance, varied(k*(k+1)/2)), FromCovariance, func(i int) bool { return i%k <= i/k }},
		{of(ToOrdered, varied(k), scalar(-1), scalar(3)), FromOrdered, all},
		{of(ToOrdered, varied(k), scalar(-1), scalar(inf)), FromOrdered, all},
		{of(ToOrdered, varied(k), scalar(-inf), scalar(3)), FromOrdered, all},
		{of(ToOrdered, varied(k), scalar(-inf), scalar(inf)), FromOrdered, all},
	} {
		to := prepare(c.to.op, c.to.args...)
		u, out, last := to.args[0], to.value(), to.size-1
		var jacobian floats
		for j := range u {
			for i, d := range to.difference(0, j)[:last] {
				if c.free(i) {
					jacobian = append(jacobian, d)
				}
			}
		}
		if want := prepare(LogDet, matrix(len(u), jacobian...)).value()[0]; !within(1e-6)(out[last], want) {
			t.Errorf("%s%v has log Jacobian %v, want %v", c.to.op.Name, to.args, out[last], want)
		}
		from := prepare(c.from, append([]array{vector(out[:last]...)}, c.to.args[1:]...)...)
		if back := from.value(); !slices.EqualFunc(back, u, within(1e-10)) {
			t.Errorf("%s gives %v, want %v", c.from.Name, back, u)
		}
		from.checkNoAllocation(t)
	}
}

func TestShapeErrorsGiveTheShapes(t *testing.T) {
	for _, c := range []struct {
		op   *Array
		args []Shape
		want string
	}{
		{MatMul, []Shape{{3, 1}, {3}}, "[3, 1] and [3]"},
		{MatMul, []Shape{nil, {3}}, "a scalar and [3]"},
		{Dot, []Shape{{2}, {3}}, "[2] and [3]"},
		{Solve, []Shape{{2, 2}, {3}}, "[2, 2] and [3]"},
		{Cholesky, []Shape{{2, 3}}, "square matrix, but got [2, 3]"},
		{Softmax, []Shape{{2, 3}}, "vector, but got [2, 3]"},
		{CovExpQuad, []Shape{{3}, {3}, nil}, "[3], [3] and a scalar"},
		{ToCovariance, []Shape{{4}}, "[4]"},
		{Sum, nil, "nothing"},
	} {
		if _, err := c.op.Shape(c.args); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s%v gives the error %v, want one with %q", c.op.Name, c.args, err, c.want)
		}
	}
}

func BenchmarkCholeskyWithGradient(b *testing.B) {
	for _, n := range []int{3, 30, 500} {
		c := prepare(Cholesky, dominant(n))
		out, adjoint, grads := c.value(), wiggle(c.size, 1), filledLike(c.args, 0)
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				c.kernel.Forward(out, c.args)
				c.kernel.Backward(grads, adjoint, out, c.args)
			}
		})
	}
}

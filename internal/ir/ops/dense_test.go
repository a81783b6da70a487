package ops

import (
	"math"
	"testing"

	"github.com/mcl-lang/mcl/internal/num/dense"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// These sizes reach every stage of the vector loops.
func TestDenseGradientsMatchFiniteDifferences(t *testing.T) {
	for _, n := range []int{1, 2, 10, 23} {
		for _, c := range denseCases(n) {
			k := c.op.New(c.shapes)
			out, adjoint, grads := c.buffers()
			k.Forward(out, c.args)
			k.Backward(grads, adjoint, out, c.args)
			for j, x := range c.args {
				direction := make([]float64, len(x))
				for i := range direction {
					direction[i] = math.Cos(float64((i/n + 1) * (i%n + 1))) // symmetric, as cholesky needs
				}
				const h = 1e-6
				move := func(by float64) float64 {
					axpy(x, by, direction)
					k.Forward(out, c.args)
					return vec.ShortDot(out, adjoint)
				}
				want := (move(h) - move(-2*h)) / (2 * h)
				move(h)
				if got := vec.ShortDot(grads[j], direction); !(math.Abs(got-want) <= 1e-6*(1+math.Abs(want))) {
					t.Errorf("%s at %d: the slope by argument %d is %v, want %v", c.name, n, j, got, want)
				}
			}
			if count := testing.AllocsPerRun(2, func() {
				k.Forward(out, c.args)
				k.Backward(grads, adjoint, out, c.args)
			}); count != 0 {
				t.Errorf("%s at %d allocates %v times", c.name, n, count)
			}
		}
	}
}

func TestCholeskyFactorMultipliesBack(t *testing.T) {
	const n = 37
	a, l := denseCases(n)[0].args[0], make([]float64, n*n)
	if !dense.CholeskyByColumns(l, a, n) {
		t.Fatal("a positive definite matrix was refused")
	}
	for i, want := range a {
		if got := vec.ShortDot(row(l, i/n, n), row(l, i%n, n)); !(math.Abs(got-want) <= 1e-13) {
			t.Fatalf("element %d is %v, want %v", i, got, want)
		}
	}
}

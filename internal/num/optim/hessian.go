package optim

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/num/vec"
)

// stepInSDs is the finite-difference step sought, in conditional standard deviations.
const stepInSDs = 1e-4

// Hessian returns the matrix of second derivatives at x, by central differences of the gradient with
// a step fitted to the scale of each coordinate. Beside an impossible region the difference is
// one-sided. Entries that cannot be measured are NaN.
func Hessian(f Func, x []float64) []float64 {
	grad := make([]float64, len(x))
	if !vec.Finite(f(x, grad)) {
		return slices.Repeat([]float64{math.NaN()}, len(x)*len(x))
	}
	return differentiate(inTurn(f), x, grad, firstSteps(x))
}

// A Spreader calls work for each i below n, perhaps on several goroutines, each with its own copy of a function.
type Spreader func(n int, work func(f Func, i int))

func inTurn(f Func) Spreader {
	return func(n int, work func(f Func, i int)) {
		for i := range n {
			work(f, i)
		}
	}
}

func firstSteps(x []float64) []float64 {
	steps := make([]float64, len(x))
	for i := range steps {
		steps[i] = 1e-5 * max(1, math.Abs(x[i]))
	}
	return steps
}

// differentiate measures the Hessian, and leaves in steps those that it settled on.
func differentiate(spread Spreader, x, grad, steps []float64) []float64 {
	n := len(x)
	hessian := make([]float64, n*n)
	spread(n, func(f Func, i int) {
		d := differences{f, slices.Clone(x), grad, make([]float64, n), make([]float64, n)}
		steps[i] = d.fitRow(hessian[i*n:][:n], i, steps[i])
	})
	for i := range n {
		for j := range i {
			mean := (hessian[i*n+j] + hessian[j*n+i]) / 2
			hessian[i*n+j], hessian[j*n+i] = mean, mean
		}
	}
	return hessian
}

type differences struct {
	f                      Func
	x, grad, ahead, behind []float64
}

// fitRow measures row i with a step that suits the curvature it finds, and returns that step.
func (d *differences) fitRow(row []float64, i int, step float64) float64 {
	const attempts = 8
	least, most := max(1e-13*math.Abs(d.x[i]), 1e-150), 1e6*max(1, math.Abs(d.x[i]))
	step = min(max(step, least), most)
	for attempt := 1; ; attempt++ {
		sides := d.row(row, i, step)
		size := step * math.Sqrt(math.Abs(row[i]))
		next := step / 100
		if sides == 2 || sides == 1 && size < stepInSDs {
			if size > stepInSDs/30 && size < stepInSDs*30 {
				return step
			}
			next = step * min(max(stepInSDs/size, 1e-4), 1e3)
		}
		next = min(max(next, least), most)
		if attempt == attempts || next == step || math.IsNaN(next) {
			return step
		}
		step = next
	}
}

// row differences the gradient along coordinate i, and returns how many sides were possible.
func (d *differences) row(row []float64, i int, step float64) (sides int) {
	centre := d.x[i]
	side := func(at float64, grad []float64) (float64, []float64) {
		d.x[i] = at
		if !vec.Finite(d.f(d.x, grad)) {
			return centre, d.grad
		}
		sides++
		return at, grad
	}
	high, ahead := side(centre+step, d.ahead)
	low, behind := side(centre-step, d.behind)
	d.x[i] = centre
	for j := range row {
		row[j] = (ahead[j] - behind[j]) / (high - low)
	}
	return sides
}

package fixedpoint

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mcl-lang/mcl/internal/num/vec"
)

// Each acceleration takes a point and its image under g, and returns the next point and its image.

// aitken is Newton's method on g(x) - x, with the Jacobian J of g from differences: x + (I - J)⁻¹(g(x) - x).
func (it *iteration) aitken(x, image []float64) (next, nextImage []float64) {
	const halvings = 3
	n := len(x)
	system := mat.NewDense(n, n, nil)
	for j := range n {
		moved := slices.Clone(x)
		moved[j] += 1e-6 * (1 + math.Abs(x[j]))
		for i, v := range it.apply(moved) {
			system.Set(i, j, (image[i]-v)/(moved[j]-x[j]))
		}
		system.Set(j, j, system.At(j, j)+1)
	}
	var step mat.VecDense
	if vec.AllFinite(system.RawMatrix().Data) && step.SolveVec(system, mat.NewVecDense(n, difference(image, x))) == nil {
		trial := floats.AddTo(make([]float64, n), x, step.RawVector().Data)
		for range halvings {
			if trialImage := it.try(trial, image, floats.Distance(image, x, 2)); trialImage != nil {
				return trial, trialImage
			}
			trial = floats.ScaleTo(trial, 0.5, floats.AddTo(trial, trial, image))
		}
	}
	return image, it.apply(image)
}

// squarem is the third scheme of Varadhan and Roland (2008), with a bound on the step that grows with success.
func (it *iteration) squarem(x, first []float64) (next, nextImage []float64) {
	const growth = 4
	second := it.apply(first)
	if !vec.AllFinite(second) || it.settled(first, second) {
		return first, second
	}
	r := difference(first, x)
	v := difference(difference(second, first), r)
	length := min(floats.Norm(r, 2)/floats.Norm(v, 2), it.longest)
	trial := slices.Clone(x)
	floats.AddScaled(trial, 2*length, r)
	floats.AddScaled(trial, length*length, v)
	if vec.AllFinite(trial) {
		if steadied := it.apply(trial); vec.AllFinite(steadied) {
			if image := it.try(steadied, x, floats.Norm(r, 2)); image != nil {
				if length == it.longest {
					it.longest *= growth
				}
				return steadied, image
			}
		}
	}
	if length == it.longest {
		it.longest = max(1, length/growth)
	}
	return second, it.apply(second)
}

// try returns the image of a trial point, or nil if the trial is worse than its rival or, without a Merit,
// is not moved clearly less than residual.
func (it *iteration) try(trial, rival []float64, residual float64) []float64 {
	if !vec.AllFinite(trial) {
		return nil
	}
	if it.Merit != nil {
		bar := it.Merit(rival)
		if rounding := 1e-13 * math.Abs(bar); !(it.Merit(trial) >= bar-rounding) {
			return nil
		}
	}
	image := it.apply(trial)
	if !vec.AllFinite(image) || it.Merit == nil && floats.Distance(image, trial, 2) > (1-1e-6)*residual {
		return nil
	}
	return image
}

func difference(a, b []float64) []float64 { return floats.SubTo(make([]float64, len(a)), a, b) }

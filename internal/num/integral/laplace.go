package integral

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/num/optim"
	"github.com/mcl-lang/mcl/internal/num/special"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// Laplace integrates the normal curve that matches the function at its mode.
// In a box, each axis keeps the share of that curve's margin which lies within its limits.
func Laplace(ctx context.Context, f Integrand, box Box) (*result.Estimate, error) {
	t := newTask(ctx, f, box)
	peak := t.peak()
	if !(t.at(peak) > 0) {
		return nil, errors.New("the Laplace method needs a function that is positive at its peak, and none was found")
	}
	d, widths := len(peak), t.widths(peak)
	found := optim.Maximize(ctx, t.standardLog(peak, widths), make([]float64, d), optim.Options{})
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	var covariance []float64
	var logDet float64
	if found.Hessian != nil {
		covariance, logDet = optim.Covariance(found.Hessian, d)
	}
	if covariance == nil {
		return nil, fmt.Errorf("the Laplace method needs a smooth mode inside the limits, and there is none near %.4g: use quadrature", peak)
	}
	logValue := found.Value + (float64(d)*math.Log(2*math.Pi)+logDet)/2
	for i, width := range widths {
		mode, sd := peak[i]+width*found.Point[i], width*math.Sqrt(covariance[i*d+i])
		// A smooth mode's curvature agrees with the width of its peak. That of a kink or a flat top does not.
		if sd < width/50 || sd > width*50 && !vec.Finite(box.Upper[i]-box.Lower[i]) {
			return nil, fmt.Errorf("the Laplace method needs a smooth mode, but the function has a kink or a flat top at %.4g: use quadrature", peak)
		}
		logValue += math.Log(width) + special.LogSubExp(special.NormalLogCDF((box.Upper[i]-mode)/sd), special.NormalLogCDF((box.Lower[i]-mode)/sd))
	}
	t.warn(result.Approximate, "the Laplace method has an error of unknown size; check it against quadrature or monte_carlo")
	return t.estimate("laplace", math.Exp(logValue), result.NA()), nil
}

// standardLog is log f in widths from the peak, with a gradient by central differences.
func (t *task) standardLog(peak, widths []float64) optim.Func {
	const step = 1e-4
	x := make([]float64, len(peak))
	logAt := func(z []float64) float64 {
		for i := range x {
			if x[i] = peak[i] + widths[i]*z[i]; x[i] <= t.Lower[i] || x[i] >= t.Upper[i] {
				return math.NaN()
			}
		}
		return math.Log(t.at(x))
	}
	return func(z, grad []float64) float64 {
		value, moved := logAt(z), slices.Clone(z)
		for i := range z {
			moved[i] = z[i] + step
			above, right := logAt(moved), x[i]
			moved[i] = z[i] - step
			below := logAt(moved)
			if grad[i], moved[i] = (above-below)*widths[i]/(right-x[i]), z[i]; !vec.Finite(grad[i] + value) {
				return math.Inf(-1)
			}
		}
		return value
	}
}

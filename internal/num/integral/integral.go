// Package integral integrates a function over a box, whose limits may be infinite.
//
// A rule that only samples a function misses a narrow peak in a wide range. So the range is first cut at
// breakpoints, where some intermediate result of the formula changes sign, jumps or has an extremum.
// Each piece is then sampled on a logarithmic scale of distance from its ends.
package integral

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// Integrand is a function, with what is known of its formula.
type Integrand struct {
	// At is NaN where the function is undefined.
	At func(x []float64) float64
	// Intermediates gives the value and then the intermediate results, in a buffer that the next call may reuse.
	Intermediates func(x []float64) []float64
	// Constants are the numbers in the formula. They are likely places for a peak or a jump.
	Constants []float64
	// Cost is the rough work of one evaluation, in arithmetic operations.
	Cost int
}

// Box has a lower limit below each upper one.
type Box struct{ Lower, Upper []float64 }

const (
	maxDimensions = 8
	// maxWork bounds evaluations times their cost, so that an integral that will not converge ends within seconds.
	maxWork = 2_000_000_000
	// An error bound above the first share of the integral of |f| gets a warning, and above the second it fails.
	warnAbove, failAbove = 1e-5, 0.05
)

// ErrUndefined is the cause of a failure where the function is NaN.
var ErrUndefined = errors.New("the function is not a number (NaN)")

var errDiverges = errors.New("the integral diverges")

// area is the integral over a region, a bound on its error, and the integral of the absolute value.
type area struct{ value, bound, mass float64 }

func (a area) plus(b area) area { return area{a.value + b.value, a.bound + b.bound, a.mass + b.mass} }

// task is one integral in progress.
type task struct {
	Integrand
	Box
	ctx                 context.Context
	evaluations, budget int
	warnings            []result.Warning
}

func newTask(ctx context.Context, f Integrand, box Box) *task {
	return &task{Integrand: f, Box: box, ctx: ctx, budget: max(maxWork/(f.Cost+50), 20_000)}
}

func (t *task) at(x []float64) float64 {
	t.evaluations++
	return t.At(x)
}

func (t *task) exhausted() bool { return t.evaluations > t.budget || t.ctx.Err() != nil }

func (t *task) warn(code, format string, args ...any) {
	t.warnings = append(t.warnings, result.Warning{Code: code, Message: fmt.Sprintf(format, args...)})
}

func (t *task) estimate(method string, value, se float64) *result.Estimate {
	return &result.Estimate{Value: []float64{value}, SE: []float64{se}, Method: method, Warnings: t.warnings,
		Diagnostics: []result.Diagnostic{{Name: "evaluations", Value: float64(t.evaluations)}}}
}

// Quadrature integrates by adaptive rules. The estimate's error is a bound, not a standard error.
func Quadrature(ctx context.Context, f Integrand, box Box) (*result.Estimate, error) {
	t := newTask(ctx, f, box)
	total, err := t.quadrature()
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil:
		return nil, err
	case !vec.Finite(total.value):
		return nil, fmt.Errorf("%w, or is too large for a number to hold", errDiverges)
	case !(total.bound <= failAbove*total.mass):
		return nil, fmt.Errorf("the integral has not settled after %d evaluations: it diverges, or the function is too rough or oscillates too fast", t.evaluations)
	case total.mass == 0:
		t.warn(result.RareEvent, "the function was 0 at every point tried; if it has a narrow peak, put the limits close around it, and if it underflows, add a constant to its log")
	case total.bound > warnAbove*total.mass:
		t.warn(result.NotConverged, "the integral is good only to about %.1g; split the range where the function is rough, or change the variable to tame a heavy tail", total.bound)
	}
	return t.estimate("quadrature", total.value, total.bound), nil
}

func (t *task) quadrature() (area, error) {
	switch d := len(t.Lower); {
	case d == 1:
		return t.alongAxis([]float64{0}, 0, precision{1e-11, 20_000})
	case d == 2:
		return t.iterated()
	case d <= maxDimensions:
		return t.cubature()
	}
	return area{}, fmt.Errorf("quadrature takes at most %d dimensions, but this box has %d: use method = \"monte_carlo\"", maxDimensions, len(t.Lower))
}

// alongAxis integrates over one coordinate of x, which it overwrites.
func (t *task) alongAxis(x []float64, axis int, p precision) (area, error) {
	return t.line(func(at float64) float64 {
		x[axis] = at
		return t.at(x)
	}, t.cuts(axis, t.breakpoints(x, axis)), p)
}

// iterated integrates over the first coordinate the integral over the second.
func (t *task) iterated() (area, error) {
	x := t.peak()
	breaks := t.breakpoints(x, 0)
	for _, across := range t.sampleOf(1, t.breakpoints(x, 1)) {
		breaks = append(breaks, t.breakpoints([]float64{0, across}, 0)...)
	}
	cuts := t.cuts(0, breaks)
	var failure error
	var largest area // of the inner integrals, part by part
	total, err := t.line(func(at float64) float64 {
		if t.evaluations > 2*t.budget || t.ctx.Err() != nil {
			failure = errors.New("the function needs too many evaluations for quadrature: use method = \"monte_carlo\"")
			return math.NaN()
		}
		inner, err := t.alongAxis([]float64{at, 0}, 1, precision{1e-10, 200})
		if err != nil {
			failure = err
			return math.NaN()
		}
		weight := math.Inf(1) // roughly the length that this value stands for
		for _, cut := range cuts {
			weight = min(weight, math.Abs(at-cut))
		}
		largest = area{bound: max(largest.bound, weight*inner.bound), mass: max(largest.mass, weight*inner.mass)}
		return inner.value
	}, cuts, precision{1e-8, 200})
	if errors.Is(err, ErrUndefined) || t.evaluations > 2*t.budget && failure != nil {
		return area{}, failure
	}
	if largest.mass > 0 {
		total.bound += total.mass * largest.bound / largest.mass
		if total.mass < 1e-9*largest.mass && total.bound <= 1e-9*largest.mass { // the inner integrals cancel to rounding
			total.mass = largest.mass
		}
	}
	return total, err
}

// sampleOf gives a few values of a coordinate at which to search along another: its first breakpoints and finite limits.
func (t *task) sampleOf(axis int, breaks []float64) []float64 {
	sample := slices.Clone(breaks[:min(len(breaks), 8)])
	for _, limit := range []float64{t.Lower[axis], t.Upper[axis]} {
		if vec.Finite(limit) {
			sample = append(sample, limit)
		}
	}
	return sample
}

// notFinite explains a value that cannot be integrated.
func notFinite(value float64, x ...float64) error {
	place := fmt.Sprintf("%.6g", x)
	if len(x) == 1 {
		place = fmt.Sprintf("%.6g", x[0])
	}
	if math.IsNaN(value) {
		return fmt.Errorf("%w at %s", ErrUndefined, place)
	}
	return fmt.Errorf("%w, or overflows: the function is infinite at %s", errDiverges, place)
}

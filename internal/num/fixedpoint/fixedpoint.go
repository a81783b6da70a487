// Package fixedpoint solves x = g(x) by plain iteration, by Aitken's method or by SQUAREM.
package fixedpoint

import (
	"context"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/num/vec"
)

// Map returns g(x) in a new slice, and leaves x unchanged. Where g is undefined, an element is not finite.
type Map = func(x []float64) []float64

// Method is a way to iterate.
type Method int

// The methods. Both accelerations fall back on a plain step when theirs is no better.
const (
	Plain Method = iota
	Aitken
	Squarem
)

// Options tune an iteration. The zero value is the default.
type Options struct {
	Method Method
	// Merit, if set, is a function that no plain step lowers, as the likelihood is for EM.
	// Without it, an accelerated step is judged by the size of g(x) - x.
	Merit func(x []float64) float64
	// MaxEvaluations bounds the uses of g, to within one accelerated step. The default is 20,000.
	MaxEvaluations int
	// Tolerance ends the iteration when g moves no element by more than this times 1 + |x|. The default is 1e-8.
	Tolerance float64
}

// Status tells how an iteration ended.
type Status int

// The ways in which an iteration can end.
const (
	Converged        Status = iota
	OutOfEvaluations        // still moving
	Diverged                // a plain step was not finite
	Stopped                 // by the context
)

// Result is the last finite point of an iteration.
type Result struct {
	Point       []float64
	Evaluations int
	Status      Status
}

type iteration struct {
	Options
	g           Map
	evaluations int
	longest     float64 // SQUAREM's bound on its step length
}

// Iterate looks for a fixed point of g from start.
func Iterate(ctx context.Context, g Map, start []float64, o Options) Result {
	if o.MaxEvaluations <= 0 {
		o.MaxEvaluations = 20_000
	}
	if o.Tolerance <= 0 {
		o.Tolerance = 1e-8
	}
	it := &iteration{Options: o, g: g, longest: 1}
	x := slices.Clone(start)
	for image := it.apply(x); ; {
		switch {
		case ctx.Err() != nil:
			return Result{x, it.evaluations, Stopped}
		case !vec.AllFinite(image):
			return Result{x, it.evaluations, Diverged}
		case it.settled(x, image):
			return Result{image, it.evaluations, Converged}
		case it.evaluations >= o.MaxEvaluations:
			return Result{image, it.evaluations, OutOfEvaluations}
		}
		switch o.Method {
		case Aitken:
			x, image = it.aitken(x, image)
		case Squarem:
			x, image = it.squarem(x, image)
		case Plain:
			x, image = image, it.apply(image)
		}
	}
}

func (it *iteration) apply(x []float64) []float64 {
	it.evaluations++
	return it.g(x)
}

func (it *iteration) settled(x, image []float64) bool {
	for i := range x {
		if !(math.Abs(image[i]-x[i]) <= it.Tolerance*(1+math.Abs(x[i]))) {
			return false
		}
	}
	return true
}

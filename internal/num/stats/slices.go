package stats

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// resized returns a slice of length n with arbitrary contents, reusing s if it has room.
func resized[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	return s[:n]
}

func hasNaN(x []float64) bool { return slices.ContainsFunc(x, math.IsNaN) }

func isConstant(x []float64) bool {
	for _, v := range x {
		if v != x[0] {
			return false
		}
	}
	return true
}

// bounds gives the least and greatest of x, which is not empty and holds no NaN.
func bounds(x []float64) (low, high float64) {
	low, high = x[0], x[0]
	for _, v := range x {
		if v < low {
			low = v
		}
		if v > high {
			high = v
		}
	}
	return low, high
}

func scale(x []float64, factor float64) { vec.Scale(x, x, factor) }

// normalise rescales x if its squares would overflow or underflow.
// It returns the sum of squares afterwards, and the unit that x is then measured in.
func normalise(x []float64) (squares, unit float64) {
	squares = vec.SumSquares(x)
	if squares > 1e-100 && squares < 1e100 {
		return squares, 1
	}
	low, high := bounds(x)
	_, exponent := math.Frexp(max(-low, high))
	exponent = min(max(exponent, -1000), 1000)
	scale(x, math.Ldexp(1, -exponent))
	return vec.SumSquares(x), math.Ldexp(1, exponent)
}

// either combines two diagnostics, of which one or both may not apply.
func either(combine func(a, b float64) float64, a, b float64) float64 {
	switch {
	case result.IsNA(a):
		return b
	case result.IsNA(b):
		return a
	}
	return combine(a, b)
}

// bit is 1 for true. It compiles without a branch.
func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}

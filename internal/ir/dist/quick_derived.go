package dist

import (
	"math"

	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// withQuickTail hands rows that are all censored on one side to the vector form of the base's tail, if it has one.
func (c censor) withQuickTail(density *ops.Elementwise) *ops.Elementwise {
	if c.base.LogCCDF == nil || c.base.LogCCDF.QuickForward == nil || c.base.Discrete {
		return density
	}
	density.QuickForward = func(out []float64, args [][]float64, s *ops.Scratch) bool {
		tail := c.sharedTail(len(out), args)
		return tail != nil && tail.QuickForward != nil && tail.QuickForward(out, args[:c.n+1], s)
	}
	density.QuickBackward = func(grads [][]float64, adjoint, out []float64, args [][]float64, s *ops.Scratch) bool {
		tail := c.sharedTail(len(out), args)
		return tail != nil && tail.QuickBackward != nil && tail.QuickBackward(grads[:c.n+1], adjoint, out, args[:c.n+1], s)
	}
	return density
}

// sharedTail is nil unless every row is censored, and on the same side.
func (c censor) sharedTail(rows int, args [][]float64) *ops.Elementwise {
	values, first, second := args[0], args[c.n+1], args[c.n+2]
	left, right := true, true
	if c.how == ByFlags {
		left, right = vec.Within(first, 1, 1) && vec.Within(second, 0, 0), vec.Within(first, 0, 0) && vec.Within(second, 1, 1)
	}
	at := func(x []float64, i int) float64 { return x[min(i, len(x)-1)] }
	for i := 0; c.how == AtLimits && i < rows && (left || right); i++ {
		x, lower, upper := at(values, i), at(first, i), at(second, i)
		left, right = left && lower == x && x < upper, right && lower < x && x == upper
	}
	switch {
	case left:
		return c.base.LogCDF
	case right:
		return c.base.LogCCDF
	}
	return nil
}

// withQuickMass does the same for a truncation whose rows all have only a lower bound, or only an upper one.
func (t truncation) withQuickMass(mass *ops.Elementwise) {
	if t.base.Discrete || t.base.LogCCDF == nil || t.base.LogCCDF.QuickForward == nil {
		return
	}
	mass.QuickForward = func(out []float64, args [][]float64, s *ops.Scratch) bool {
		lower, upper, tail := args[t.n], args[t.n+1], t.base.LogCCDF
		own := append(s.Arguments(), lower)
		if !vec.Within(upper, math.Inf(1), math.Inf(1)) {
			if own[0], tail = upper, t.base.LogCDF; !vec.Within(lower, math.Inf(-1), math.Inf(-1)) {
				return false
			}
		}
		// The partials subtract the mass from the scalar forms' values, so it may not be vast enough to differ from them.
		const leastLogMass = -200
		return tail.QuickForward != nil && tail.QuickForward(out, append(own, args[:t.n]...), s) && vec.Within(out, leastLogMass, 0)
	}
}

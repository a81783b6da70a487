package dist

import (
	"math"

	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// withQuickWeibull adds vector forms for times that are seen, and for those that are censored on the right.
func withQuickWeibull(f *Family) *Family {
	f.LogPDF.QuickForward, f.LogPDF.QuickBackward = weibullRows{true}.forward, weibullRows{true}.backward
	f.LogCCDF.QuickForward, f.LogCCDF.QuickBackward = weibullRows{}.forward, weibullRows{}.backward
	return f
}

// weibullRows is the log of the chance of surviving, with that of the hazard added if the rows are events.
type weibullRows struct{ events bool }

// weibullPowers sets logs to log(x/scale) and powers to shape times those, and reports whether all are ordinary.
func weibullPowers(logs, powers []float64, args [][]float64) bool {
	for _, arg := range args {
		if !vec.Within(arg, 1e-50, 1e50) {
			return false
		}
	}
	vec.Div(logs, ops.Spread(logs, args[0]), ops.Spread(powers, args[2]))
	vec.Log(logs, logs)
	vec.Mul(powers, logs, ops.Spread(powers, args[1]))
	return vec.Within(powers, -300, 300)
}

func (w weibullRows) forward(out []float64, args [][]float64, s *ops.Scratch) bool {
	spare, powers := s.Pair(len(out))
	if !weibullPowers(spare, powers, args) {
		return false
	}
	vec.Exp(out, powers)
	if vec.Scale(out, out, -1); w.events {
		vec.Accumulate(out, powers)
		vec.Div(spare, ops.Spread(spare, args[1]), ops.Spread(powers, args[0]))
		vec.Log(spare, spare)
		vec.Accumulate(out, spare)
	}
	return true
}

func (w weibullRows) backward(grads [][]float64, adjoint, out []float64, args [][]float64, s *ops.Scratch) bool {
	n := len(out)
	first, second := s.Pair(2 * n)
	logs, byPower, d, spare := first[:n], first[n:], second[:n], second[n:]
	if !weibullPowers(logs, byPower, args) {
		return false
	}
	event := 0.0
	if w.events {
		event = 1
	}
	vec.Exp(byPower, byPower)
	vec.Scale(byPower, byPower, -1)
	vec.AddScalar(byPower, byPower, event)

	vec.Fill(d, event)
	vec.Div(d, d, ops.Spread(spare, args[1]))
	vec.MulAdd(d, byPower, logs)
	ops.Chain(grads[1], adjoint, d)

	byLog := logs
	vec.Mul(byLog, byPower, ops.Spread(spare, args[1]))
	vec.Scale(d, byLog, -1)
	vec.Div(d, d, ops.Spread(spare, args[2]))
	if ops.Chain(grads[2], adjoint, d); grads[0] != nil {
		vec.AddScalar(d, byLog, -event)
		vec.Div(d, d, ops.Spread(spare, args[0]))
		ops.Chain(grads[0], adjoint, d)
	}
	return true
}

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

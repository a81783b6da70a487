package quick

import (
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// Weibull adds vector forms for times that are seen, and for those that are censored on the right.
func Weibull(f Functions) {
	f.LogPDF.QuickForward, f.LogPDF.QuickBackward = weibullRows{true}.forward, weibullRows{true}.backward
	f.LogCCDF.QuickForward, f.LogCCDF.QuickBackward = weibullRows{}.forward, weibullRows{}.backward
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

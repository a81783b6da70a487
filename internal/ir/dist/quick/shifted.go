package quick

import (
	"math"

	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/special"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// shiftedRows is the vector form of a function of z = (x - location) / scale: a log density, or a log tail.
type shiftedRows struct {
	// value may spoil spare, and slope has the values too.
	value func(out, spare, z []float64)
	slope func(d, out, z []float64)
	// A density is divided by the scale, and a mirrored function is taken at -z.
	density, mirrored bool
	// logged says that z is that of log(x). It is only for tails.
	logged bool
}

func (r shiftedRows) attach(op *ops.Elementwise) {
	op.QuickForward, op.QuickBackward = r.forward, r.backward
}

func (r shiftedRows) standardise(z, spare []float64, args [][]float64) bool {
	own := [3][]float64{args[0], args[1], args[2]}
	if r.logged {
		vec.Log(z, ops.Spread(z, args[0]))
		own[0] = z
	}
	ordinary := standardise(z, spare, own[:])
	if r.mirrored {
		vec.Scale(z, z, -1)
	}
	const farthest = 100 // beyond it the slope of a normal's tail loses its digits
	return ordinary && vec.Within(z, -farthest, farthest)
}

func (r shiftedRows) forward(out []float64, args [][]float64, s *ops.Scratch) bool {
	z, spare := s.Pair(len(out))
	if !r.standardise(z, spare, args) {
		return false
	}
	switch r.value(out, spare, z); {
	case !r.density:
	case len(args[2]) == 1:
		vec.AddScalar(out, out, -math.Log(args[2][0]))
	default:
		vec.Log(spare, args[2])
		vec.Sub(out, out, spare)
	}
	return true
}

func (r shiftedRows) backward(grads [][]float64, adjoint, out []float64, args [][]float64, s *ops.Scratch) bool {
	n := len(out)
	first, second := s.Pair(2 * n)
	z, slope, d, spare := first[:n], first[n:], second[:n], second[n:]
	if !r.standardise(z, spare, args) {
		return false
	}
	r.slope(slope, out, z)
	scale := ops.Spread(spare, args[2])
	if grads[2] != nil {
		if vec.Mul(d, slope, z); r.density {
			vec.AddScalar(d, d, 1)
		}
		vec.Scale(d, d, -1)
		vec.Div(d, d, scale)
		ops.Chain(grads[2], adjoint, d)
	}
	if vec.Div(d, slope, scale); !r.mirrored {
		vec.Scale(d, d, -1)
	}
	if ops.Chain(grads[1], adjoint, d); grads[0] != nil {
		if vec.Scale(d, d, -1); r.logged {
			vec.Div(d, d, ops.Spread(spare, args[0]))
		}
		ops.Chain(grads[0], adjoint, d)
	}
	return true
}

// normalHazards sets d to the standard normal density over the cdf, given the log of that.
func normalHazards(d, logCDF, z []float64) {
	vec.Mul(d, z, z)
	vec.Scale(d, d, -0.5)
	vec.Sub(d, d, logCDF)
	vec.AddScalar(d, d, -halfLogTwoPi)
	vec.Exp(d, d)
}

// NormalTails adds both log tails of a normal or, if logged, of a lognormal.
func NormalTails(f Functions, logged bool) {
	tail := shiftedRows{value: special.NormalLogCDFs, slope: normalHazards, logged: logged}
	tail.attach(f.LogCDF)
	tail.mirrored = true
	tail.attach(f.LogCCDF)
}

// Logistic adds the logistic density.
func Logistic(f Functions) {
	shiftedRows{density: true,
		value: func(out, _, z []float64) {
			vec.Softplus(out, z)
			vec.Scale(out, out, -2)
			vec.Accumulate(out, z)
		},
		slope: func(d, _, z []float64) {
			vec.InvLogit(d, z)
			vec.Scale(d, d, -2)
			vec.AddScalar(d, d, 1)
		}}.attach(f.LogPDF)
}

// Laplace adds the Laplace density.
func Laplace(f Functions) {
	shiftedRows{density: true,
		value: func(out, _, z []float64) {
			for i, v := range z {
				out[i] = -math.Abs(v) - math.Ln2
			}
		},
		slope: func(d, _, z []float64) {
			for i, v := range z {
				if d[i] = math.Copysign(1, -v); v == 0 {
					d[i] = 0
				}
			}
		}}.attach(f.LogPDF)
}

// Gumbel adds the Gumbel density.
func Gumbel(f Functions) {
	shiftedRows{density: true, mirrored: true,
		value: func(out, _, t []float64) {
			vec.Exp(out, t)
			vec.Sub(out, t, out)
		},
		slope: func(d, _, t []float64) {
			vec.Exp(d, t)
			vec.Scale(d, d, -1)
			vec.AddScalar(d, d, 1)
		}}.attach(f.LogPDF)
}

// BernoulliProbit takes the normal's log cdf at the predictor, or at its negative for a failure.
func BernoulliProbit(f Functions) {
	signed := func(z, signs []float64, args [][]float64) bool {
		if !allBinary(z, ops.Spread(signs, args[0])) {
			return false
		}
		oddsAgainst(z, signs, args)
		vec.Scale(z, z, -1)
		return vec.Within(z, -30, 30)
	}
	f.LogPDF.QuickForward = func(out []float64, args [][]float64, s *ops.Scratch) bool {
		z, spare := s.Pair(len(out))
		if !signed(z, spare, args) {
			return false
		}
		special.NormalLogCDFs(out, spare, z)
		return true
	}
	f.LogPDF.QuickBackward = func(grads [][]float64, adjoint, out []float64, args [][]float64, s *ops.Scratch) bool {
		n := len(out)
		first, d := s.Pair(2 * n)
		z, signs := first[:n], first[n:]
		if d = d[:n]; !signed(z, signs, args) {
			return false
		}
		normalHazards(d, out, z)
		vec.Mul(d, d, signs)
		ops.Chain(grads[1], adjoint, d)
		return true
	}
}

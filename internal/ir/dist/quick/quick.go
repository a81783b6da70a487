// Package quick holds vector forms of the commonest log densities and log tails, row by row.
// Each declines unless every value is ordinary, and the family's scalar form takes over.
package quick

import (
	"math"
	"sync"

	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/special"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

const halfLogTwoPi = 0.91893853320467274178032973640562

// Functions are a family's operations, to which the functions of this package add vector forms.
type Functions struct{ LogPDF, LogCDF, LogCCDF *ops.Elementwise }

func allOrdinary(x []float64) bool { return vec.Within(x, -math.MaxFloat64, math.MaxFloat64) }

// Normal adds the normal's density and tails, and a short cut for single values.
func Normal(f Functions) {
	general := f.LogPDF.Value
	f.LogPDF.Value = func(x []float64) float64 {
		z := (x[0] - x[1]) / x[2]
		if value := -z*z/2 - halfLogTwoPi - math.Log(x[2]); vec.Finite(value) {
			return value
		}
		return general(x)
	}
	f.LogPDF.QuickForward, f.LogPDF.QuickBackward = normalForward, normalBackward
	NormalTails(f, false)
}

// standardise sets z to (x - mean) / sd, and reports whether sd is ordinary.
func standardise(z, spare []float64, args [][]float64) bool {
	vec.Sub(z, ops.Spread(z, args[0]), ops.Spread(spare, args[1]))
	if sd := args[2]; len(sd) == 1 {
		vec.Scale(z, z, 1/sd[0])
	} else {
		vec.Div(z, z, sd)
	}
	return vec.Within(args[2], 1e-100, 1e100)
}

func normalForward(out []float64, args [][]float64, s *ops.Scratch) bool {
	z, spare := s.Pair(len(out))
	if !standardise(z, spare, args) {
		return false
	}
	if sd := args[2]; len(sd) == 1 {
		vec.Fill(out, -halfLogTwoPi-math.Log(sd[0]))
	} else {
		vec.Log(spare, sd)
		vec.Fill(out, -halfLogTwoPi)
		vec.Sub(out, out, spare)
	}
	vec.Scale(spare, z, -0.5)
	vec.MulAdd(out, spare, z)
	return allOrdinary(out)
}

func normalBackward(grads [][]float64, adjoint, out []float64, args [][]float64, s *ops.Scratch) bool {
	z, d := s.Pair(len(out))
	if !allOrdinary(out) || !standardise(z, d, args) {
		return false
	}
	chainOverSD := func(grad, numerator []float64, sign float64) {
		switch sd := args[2]; {
		case grad == nil:
			return
		case len(sd) == 1:
			vec.Scale(d, numerator, sign/sd[0])
		default:
			vec.Scale(d, numerator, sign)
			vec.Div(d, d, sd)
		}
		ops.Chain(grad, adjoint, d)
	}
	chainOverSD(grads[0], z, -1)
	chainOverSD(grads[1], z, 1)
	if grads[2] != nil {
		vec.Mul(z, z, z)
		vec.AddScalar(z, z, -1)
		chainOverSD(grads[2], z, 1)
	}
	return true
}

// LogFactorials is a table of log(k!).
var LogFactorials = sync.OnceValue(func() *[1024]float64 {
	var table [1024]float64
	for k := range table {
		table[k] = special.Lgamma(float64(k + 1))
	}
	return &table
})

// PoissonLog adds the Poisson density by the log of the mean. logPMF serves the counts beyond the table.
func PoissonLog(f Functions, logPMF func(k, logMean float64) float64) {
	f.LogPDF.QuickForward = func(out []float64, args [][]float64, s *ops.Scratch) bool {
		counts, logMeans := s.Pair(len(out))
		counts, logMeans = ops.Spread(counts, args[0]), ops.Spread(logMeans, args[1])
		if !vec.Within(counts, 0, 0x1p30) || !allOrdinary(logMeans) {
			return false
		}
		vec.Exp(out, logMeans)
		table := LogFactorials()
		for i, k := range counts {
			switch whole := int(k); {
			case float64(whole) != k:
				return false
			case whole < len(table):
				out[i] = k*logMeans[i] - out[i] - table[whole]
			default:
				out[i] = logPMF(k, logMeans[i])
			}
		}
		return allOrdinary(out)
	}
	f.LogPDF.QuickBackward = func(grads [][]float64, adjoint, out []float64, args [][]float64, s *ops.Scratch) bool {
		if !allOrdinary(out) {
			return false
		}
		d, spare := s.Pair(len(out))
		vec.Exp(d, ops.Spread(d, args[1]))
		vec.Sub(d, ops.Spread(spare, args[0]), d)
		ops.Chain(grads[1], adjoint, d)
		return true
	}
}

func allBinary(spare, outcomes []float64) bool {
	vec.AddScalar(spare, outcomes, -1)
	vec.Mul(spare, spare, outcomes)
	return vec.Within(spare, 0, 0) // y(y-1) is zero only at 0 and 1
}

// oddsAgainst sets signs to 2y-1 and against to the log odds against each outcome y.
func oddsAgainst(against, signs []float64, args [][]float64) {
	vec.Scale(signs, ops.Spread(signs, args[0]), 2)
	vec.AddScalar(signs, signs, -1)
	vec.Mul(against, signs, ops.Spread(against, args[1]))
	vec.Scale(against, against, -1)
}

// BernoulliLogit adds the density of outcomes given by their log odds.
func BernoulliLogit(f Functions) {
	f.LogPDF.QuickForward = func(out []float64, args [][]float64, s *ops.Scratch) bool {
		outcomes, spare := s.Pair(len(out))
		if !allBinary(spare, ops.Spread(outcomes, args[0])) || !allOrdinary(args[1]) {
			return false
		}
		oddsAgainst(out, spare, args)
		vec.Softplus(out, out)
		vec.Scale(out, out, -1)
		return true
	}
	f.LogPDF.QuickBackward = func(grads [][]float64, adjoint, out []float64, args [][]float64, s *ops.Scratch) bool {
		if !allOrdinary(out) {
			return false
		}
		d, signs := s.Pair(len(out))
		oddsAgainst(d, signs, args)
		vec.InvLogit(d, d)
		vec.Mul(d, d, signs)
		ops.Chain(grads[1], adjoint, d)
		return true
	}
}

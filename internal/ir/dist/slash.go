package dist

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/num/special"
)

// Slash is slash(), a standard normal over a uniform.
var Slash = (&curve{
	name:   "slash",
	logPDF: func(x float64, _ []float64) float64 { return slashLogPDF(x) },
	score: func(x float64, _ []float64, _ uint64, d []float64) {
		if h := x * x / 2; h < 0.01 {
			d[0] = x * (-0.5 + h*(1.0/12-h*h*(1.0/720-h*h/30240)))
		} else {
			d[0] = x/math.Expm1(h) - 2/x
		}
	},
	logTail: func(x float64, _ []float64, upper bool) float64 { return slashLogCDF(mirrored(x, upper)) },
	invert: func(logTail float64, _ []float64, upper bool) float64 {
		return 0 + mirrored(solveSymmetric(logTail, slashLogPDF, slashLogCDF), upper) // the sum turns -0 into 0
	},
	draw: func(r *rng.Stream, _ []float64) float64 { return r.Normal() / r.Uniform() },
}).family(Traits{})

func slashLogPDF(z float64) float64 {
	h := z * z / 2
	if h < 1e-8 {
		return -halfLogTwoPi - math.Ln2 - h/2
	}
	return special.Log1mExp(-h) - 2*math.Log(math.Abs(z)) - halfLogTwoPi
}

// slashLogCDF uses the tail beyond |z|, which is the normal's plus |z| times the density.
func slashLogCDF(z float64) float64 {
	size := math.Abs(z)
	beyond := math.Inf(-1)
	if size <= math.MaxFloat64 {
		beyond = special.LogAddExp(special.NormalLogCDF(-size), math.Log(size)+slashLogPDF(size))
	}
	return tailOrRest(beyond, z <= 0)
}

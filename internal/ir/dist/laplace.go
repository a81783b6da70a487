package dist

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/dist/quick"
)

// Laplace is laplace(location, scale).
var Laplace = symmetric{
	logPDF: func(z float64) float64 { return -math.Abs(z) - math.Ln2 },
	score: func(z float64) float64 {
		if z == 0 {
			return 0
		}
		return math.Copysign(1, -z)
	},
	logCDF: func(z float64) float64 { return tailOrRest(-math.Abs(z)-math.Ln2, z <= 0) },
	invert: func(logCDF float64) float64 { return logCDF + math.Ln2 },
	hazard: func(z, _ float64) float64 { return 1 / (2*math.Exp(max(z, 0)) - 1) },
	draw:   func(r *rng.Stream) float64 { return r.Exponential() - r.Exponential() },
}.shifted("laplace", "location", "scale", Traits{
	moments: func(p []float64) (mean, variance float64) { return p[0], 2 * p[1] * p[1] },
}).vectorized(quick.Laplace)

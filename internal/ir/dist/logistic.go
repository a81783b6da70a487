package dist

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/dist/quick"
	"github.com/mcl-lang/mcl/internal/num/special"
)

// Logistic is logistic(location, scale).
var Logistic = unitLogistic.shifted("logistic", "location", "scale", Traits{
	moments: func(p []float64) (mean, variance float64) { return p[0], p[1] * p[1] * math.Pi * math.Pi / 3 },
}).vectorized(quick.Logistic)

var unitLogistic = symmetric{
	logPDF: func(z float64) float64 { return -math.Abs(z) - 2*special.Softplus(-math.Abs(z)) },
	score:  func(z float64) float64 { return -math.Tanh(z / 2) },
	logCDF: func(z float64) float64 { return -special.Softplus(-z) },
	invert: func(logCDF float64) float64 { return logCDF - special.Log1mExp(logCDF) },
	hazard: func(z, _ float64) float64 { return special.InvLogit(-z) },
	draw: func(r *rng.Stream) float64 {
		u := r.Uniform()
		return math.Log(u / (1 - u))
	},
}

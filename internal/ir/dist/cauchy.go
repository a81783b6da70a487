package dist

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
)

// Cauchy is cauchy(location, scale).
var Cauchy = unitCauchy.shifted("cauchy", "location", "scale", Traits{Student: true, InvitesModes: true, Fused: FusedLocationScale})

var unitCauchy = symmetric{
	logPDF: func(z float64) float64 { return -(2*halfLogTwoPi - math.Ln2) - logOnePlusSquare(z) },
	score:  func(z float64) float64 { return -2 / (z + 1/z) },
	logCDF: func(z float64) float64 {
		beyond := math.Atan2(1, math.Abs(z)) / math.Pi
		if z > 0 {
			return math.Log1p(-beyond)
		}
		return math.Log(beyond)
	},
	invert: func(logCDF float64) float64 { return -1 / math.Tan(math.Pi*math.Exp(logCDF)) },
	draw:   func(r *rng.Stream) float64 { return math.Tan(math.Pi * (r.Uniform() - 0.5)) },
}

// logOnePlusSquare is log(1 + z²), without overflow.
func logOnePlusSquare(z float64) float64 {
	if z = math.Abs(z); z > 1e100 {
		return 2 * math.Log(z)
	}
	return math.Log1p(z * z)
}

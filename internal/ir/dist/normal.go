package dist

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/dist/quick"
	"github.com/mcl-lang/mcl/internal/num/special"
)

// Normal is normal(mean, sd).
var Normal = unitNormal.shifted("normal", "mean", "sd", Traits{
	moments:  func(p []float64) (mean, variance float64) { return p[0], p[1] * p[1] },
	Gaussian: SD, Centre: argument(1), Fused: FusedLocationScale,
}).vectorized(quick.Normal)

var unitNormal = symmetric{
	logPDF: func(z float64) float64 { return -z*z/2 - halfLogTwoPi },
	score:  func(z float64) float64 { return -z },
	logCDF: special.NormalLogCDF,
	invert: special.NormalQuantileLog,
	hazard: func(z, logCDF float64) float64 {
		if z < -100 {
			w := 1 / (z * z)
			return -z * (1 + w*(1-w*(2-10*w)))
		}
		return math.Exp(-z*z/2 - halfLogTwoPi - logCDF)
	},
	draw: (*rng.Stream).Normal,
}

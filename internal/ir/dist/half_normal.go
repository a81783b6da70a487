package dist

import "math"

// HalfNormal is half_normal(sd).
var HalfNormal = unitNormal.folded("half_normal", "sd",
	func(z float64) float64 { return math.Erf(z / math.Sqrt2) },
	func(u float64) float64 { return math.Sqrt2 * math.Erfinv(u) },
	Traits{
		moments: func(p []float64) (mean, variance float64) {
			return p[0] * math.Sqrt(2/math.Pi), p[0] * p[0] * (1 - 2/math.Pi)
		},
		Gaussian: SD, Fused: FusedLocationScale,
	})

package dist

import "math"

// HalfCauchy is half_cauchy(scale).
var HalfCauchy = unitCauchy.folded("half_cauchy", "scale",
	func(z float64) float64 { return math.Atan(z) / (math.Pi / 2) },
	func(u float64) float64 { return math.Tan(u * (math.Pi / 2)) },
	Traits{
		moments: func([]float64) (mean, variance float64) { return math.Inf(1), math.Inf(1) },
		Student: true, Fused: FusedLocationScale,
	})

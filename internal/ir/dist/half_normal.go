package dist

import "math"

// HalfNormal is half_normal(sd).
var HalfNormal = unitNormal.folded("half_normal", "sd",
	func(z float64) float64 { return math.Erf(z / math.Sqrt2) },
	func(u float64) float64 { return math.Sqrt2 * math.Erfinv(u) })

package dist

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
)

// TruncatedStandardNormal draws a standard normal that lies between lower and upper, either of which may
// be infinite. It rejects from a normal, a uniform or an exponential, whichever suits (Robert, 1995).
func TruncatedStandardNormal(r *rng.Stream, lower, upper float64) float64 {
	switch {
	case lower == upper && !math.IsInf(lower, 0):
		return lower
	case !(lower < upper):
		return math.NaN()
	case -lower > upper:
		return -TruncatedStandardNormal(r, -upper, -lower)
	}
	peak, width := max(lower, 0), upper-lower
	if width*max(peak, 0.6) < 1 {
		for {
			z := min(lower+width*r.Uniform(), upper)
			if r.Exponential() >= (z-peak)*(z/2+peak/2) {
				return z
			}
		}
	}
	if lower < 0.5 {
		for {
			z := r.Normal()
			if lower >= 0 {
				z = math.Abs(z)
			}
			if z >= lower && z <= upper {
				return z
			}
		}
	}
	lead := 2 / (lower + math.Sqrt(lower*lower+4)) // the best rate, less lower
	for {
		excess := r.Exponential() / (lower + lead)
		if excess <= width && 2*r.Exponential() >= (excess-lead)*(excess-lead) {
			return min(lower+excess, upper)
		}
	}
}

package gibbs

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
)

// splitPoint is where the two series for the Jacobi density, and the two pieces of the proposal, meet.
const splitPoint = 0.64

// polyaGamma is an exact draw from PG(n, tilt), as a sum of n draws by Devroye's alternating series
// (Polson, Scott and Windle, 2013). It is NaN unless the tilt is finite.
func polyaGamma(r *rng.Stream, n int, tilt float64) float64 {
	z := math.Abs(tilt) / 2
	if !(z <= math.MaxFloat64) {
		return math.NaN()
	}
	rate := math.Pi*math.Pi/8 + z*z/2
	share, sum := shareAboveSplit(z, rate), 0.0
	for n > 0 {
		var x float64
		if r.Uniform() < share {
			x = splitPoint + r.Exponential()/rate
		} else {
			x = inverseGaussianBelowSplit(r, z)
		}
		if underJacobi(x, r.Uniform()) {
			sum, n = sum+x, n-1
		}
	}
	return sum / 4
}

// shareAboveSplit is the mass of the proposal's exponential piece.
func shareAboveSplit(z, rate float64) float64 {
	const negligibleFrom = 20 // where the share is under 1e-48
	if z > negligibleFrom {
		return 0
	}
	scale, growth := 1/math.Sqrt(2*splitPoint), math.Exp(z)
	beyond := math.Pi / 2 / rate * math.Exp(-rate*splitPoint)
	below := math.Erfc((1-splitPoint*z)*scale)/growth + math.Erfc((1+splitPoint*z)*scale)*growth
	return beyond / (beyond + below)
}

// inverseGaussianBelowSplit has mean 1/z and shape 1 before it is truncated.
func inverseGaussianBelowSplit(r *rng.Stream, z float64) float64 {
	for z*splitPoint < 1 {
		e := r.Exponential()
		if e*e*splitPoint > 2*r.Exponential() {
			continue
		}
		if x := splitPoint / ((1 + splitPoint*e) * (1 + splitPoint*e)); r.Exponential() >= z*z*x/2 {
			return x
		}
	}
	for {
		normal := r.Normal()
		half := normal * normal / z / 2
		ratio := 1 + half + math.Sqrt(half*(2+half)) // of the mean to the smaller root
		if r.Uniform()*(1+ratio) <= ratio {
			ratio = 1 / ratio
		}
		if x := ratio / z; x <= splitPoint {
			return x
		}
	}
}

// underJacobi reports whether u is under the ratio of the Jacobi density at x to the first term of its series.
func underJacobi(x, u float64) bool {
	const leastRatio = 0.994 // 1 - 3 exp(-4 / splitPoint), rounded down
	if u < leastRatio {
		return true
	}
	decay := 2 / x
	if x > splitPoint {
		decay = math.Pi * math.Pi * x / 2
	}
	for n, sum := 1.0, 1.0; ; n += 2 {
		if sum -= (2*n + 1) * math.Exp(-n*(n+1)*decay); u <= sum {
			return true
		}
		if sum += (2*n + 3) * math.Exp(-(n+1)*(n+2)*decay); u > sum {
			return false
		}
	}
}

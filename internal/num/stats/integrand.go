package stats

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

const (
	// alarmingK is the Pareto k above which a variance is infinite.
	alarmingK = 0.5
	// refutingCount is how many values a fit may expect above the largest seen. The chance of none is then 0.001.
	refutingCount = 7
)

// TailK is the larger Pareto k of the two tails of weights*(x - mean). The variance of the estimate of
// the mean is finite if k < 0.5, and the mean exists if k < 1. Weights may be nil. It is -Inf if x has
// no tail, and NA for 20 or fewer draws that differ.
func TailK(x, weights []float64) float64 {
	if len(x) == 0 {
		return math.Inf(-1)
	}
	terms, mean := countedDraws(x, weights)
	if !vec.Finite(mean) {
		return hopelessK
	}
	if low, high := bounds(terms); high-low <= 1e-14*max(-low, high) {
		return math.Inf(-1)
	}
	if tailLength(len(x)) < minTail {
		return result.NA()
	}
	vec.AddScalar(terms, terms, -mean)
	if weights == nil {
		return bothTailsK(terms)
	}
	products := make([]float64, len(x))
	vec.Mul(products, terms, weights)
	k := bothTailsK(products)
	if k > alarmingK {
		// Weights smear a discrete x into clusters that look like a heavy tail.
		// By Hölder's inequality a product's k is at most the sum of its factors'.
		vec.Log(products, weights)
		k = min(k, max(0, ParetoK(products))+max(0, bothTailsK(terms)))
	}
	return k
}

// countedDraws copies x with a draw that counts in place of each of no weight, and gives the mean.
func countedDraws(x, weights []float64) (counted []float64, mean float64) {
	counted = make([]float64, len(x))
	if weights == nil {
		vec.Scale(counted, x, 1/float64(len(x)))
		mean = vec.Sum(counted)
		copy(counted, x)
		return counted, mean
	}
	standIn := x[max(0, slices.Index(weights, vec.Max(weights)))]
	for i, weight := range weights {
		if counted[i] = x[i]; weight == 0 {
			counted[i] = standIn
		}
	}
	return counted, vec.Dot(weights, counted) / vec.Sum(weights)
}

// bothTailsK is the larger k of the two tails of centred values, which it negates.
func bothTailsK(x []float64) float64 {
	size, share := 0.0, 1/float64(len(x))
	for _, v := range x {
		size += math.Abs(v) * share
	}
	if !vec.Finite(size) {
		return hopelessK
	}
	upper := upperTailK(x, size)
	scale(x, -1)
	return max(upper, upperTailK(x, size))
}

// upperTailK fits the largest values. A distant mode passes for a heavy tail that stops short,
// so a fit that the largest value refutes is made again from further out.
func upperTailK(x []float64, size float64) float64 {
	tail, _ := largest(x, tailLength(len(x))+1)
	for {
		k, sigma := fitTail(tail, size)
		if k <= alarmingK || sigma == 0 || len(tail) < 4*minTail {
			return k
		}
		if beyond := math.Pow(1+k*(tail[len(tail)-1]-tail[0])/sigma, -1/k); beyond*float64(len(tail)) < refutingCount {
			return k
		}
		tail = tail[len(tail)/2:]
	}
}

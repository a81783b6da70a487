package stats

import "math"

// fewLevels is the number of distinct values, the cutoff's included, that do not yet make a tail.
const fewLevels = 3

// fitTail fits the excesses of ascending values over the first. Size is the mean magnitude of the
// whole sample. Sigma is 0 unless the fit describes the values as they stand.
func fitTail(tail []float64, size float64) (k, sigma float64) {
	last := len(tail) - 1
	spread := tail[last] - tail[0]
	if spread <= negligibleSpread*size {
		return math.Inf(-1), 0
	}
	ends := levelEnds(tail)
	if len(ends) <= fewLevels {
		return math.Inf(-1), 0
	}
	// A largest value that is met again and again is a bound.
	if atTop := len(tail) - ends[len(ends)-2]; atTop >= max(minTail, len(tail)/4) {
		return math.Inf(-1), 0
	}
	if ends[0] > len(tail)/8+1 || len(ends) < len(tail)/4 {
		excesses := untied(tail, ends)
		if len(excesses) < minTail {
			return math.Inf(-1), 0
		}
		k, _ = fitGeneralisedPareto(excesses)
		return k, 0
	}
	excesses := make([]float64, last)
	for i := range excesses {
		excesses[i] = (tail[i+1] - tail[0]) / spread
	}
	k, sigma = fitGeneralisedPareto(excesses)
	return k, sigma * spread
}

// levelEnds gives the end of each run of values that are equal but for rounding.
func levelEnds(sorted []float64) []int {
	ends := make([]int, 0, len(sorted))
	for i := 1; i < len(sorted); i++ {
		if sorted[i]-sorted[i-1] > tieTolerance*math.Abs(sorted[i]) {
			ends = append(ends, i)
		}
	}
	return append(ends, len(sorted))
}

// untied spreads each level of a discrete tail evenly down to the level below, since a continuous
// fit would take an atom at the cutoff for a very heavy tail. The excesses are scaled to at most 1.
func untied(tail []float64, ends []int) []float64 {
	excesses := make([]float64, 0, len(tail))
	spread := tail[len(tail)-1] - tail[0]
	for level := 1; level < len(ends); level++ {
		start, count := ends[level-1], ends[level]-ends[level-1]
		floor, gap := tail[start-1]-tail[0], tail[start]-tail[start-1]
		for i := 1; i <= count; i++ {
			excesses = append(excesses, (floor+gap*float64(i)/float64(count))/spread)
		}
	}
	return excesses
}

// fitGeneralisedPareto is the estimate of Zhang and Stephens (2009) from ascending excesses,
// with k drawn towards 0.5 by a prior worth ten observations.
func fitGeneralisedPareto(x []float64) (k, sigma float64) {
	n := float64(len(x))
	quartile := x[int(n/4+0.5)-1]
	points := 30 + int(math.Sqrt(n))
	thetas, profile := make([]float64, points), make([]float64, points)
	for j := range thetas {
		theta := 1/x[len(x)-1] + (1-math.Sqrt(float64(points)/(float64(j)+0.5)))/(3*quartile)
		shape := meanLog1p(-theta, x)
		thetas[j], profile[j] = theta, n*(math.Log(-theta/shape)-shape-1)
		if shape == 0 {
			profile[j] = math.Inf(-1)
		}
	}
	theta := 0.0
	for j, weight := range Weights(profile) {
		theta += weight * thetas[j]
	}
	shape := meanLog1p(-theta, x)
	if k = (n*shape + 5) / (n + 10); !(k < hopelessK) {
		return hopelessK, 0
	}
	return k, -shape / theta
}

// meanLog1p is the mean of log(1 + slope*x). It multiplies as long as it can, to take few logarithms.
func meanLog1p(slope float64, x []float64) float64 {
	sum, product := 0.0, 1.0
	for _, v := range x {
		if product *= 1 + slope*v; product > 1e50 || product < 1e-50 {
			sum += math.Log(product)
			product = 1
		}
	}
	return (sum + math.Log(product)) / float64(len(x))
}

package stats

import "slices"

// Tails are two values with only a few draws beyond them, and the mean excess of all the draws over each.
type Tails struct{ Low, High, Below, Above float64 }

// FindTails puts Low and High at the draws of that rank from each end. Weights may be nil, and else sum to 1.
func FindTails(x, weights []float64, rank int) *Tails {
	high, above := upperTail(x, weights, rank, 1)
	low, below := upperTail(x, weights, rank, -1)
	return &Tails{Low: -low, High: high, Below: below, Above: above}
}

func upperTail(x, weights []float64, rank int, sign float64) (cutoff, excess float64) {
	largest := make([]float64, 0, rank+1) // ascending
	for i, v := range x {
		if v *= sign; (len(largest) < rank || v > largest[0]) && (weights == nil || weights[i] > 0) {
			at, _ := slices.BinarySearch(largest, v)
			if largest = slices.Insert(largest, at, v); len(largest) > rank {
				largest = slices.Delete(largest, 0, 1)
			}
		}
	}
	if len(largest) == 0 {
		return 0, 0
	}
	for i, v := range x {
		switch over := sign*v - largest[0]; {
		case !(over > 0):
		case weights == nil:
			excess += over / float64(len(x))
		case weights[i] > 0:
			excess += over * weights[i]
		}
	}
	return largest[0], excess
}

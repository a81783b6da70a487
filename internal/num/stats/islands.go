package stats

import "github.com/mcl-lang/mcl/internal/num/vec"

// islandInflation is the factor by which dependence within islands raises the variance of a weighted mean,
// given its weighted deviations. It is the jackknife over islands, which allows for their unequal weights,
// widened so that 1.96 errors make the interval of Student's t.
func (s *Summarizer) islandInflation(terms []float64) float64 {
	var jackknife, squaredShares, islands float64
	for start := 0; start < len(terms); start += s.islandSize {
		end := min(start+s.islandSize, len(terms))
		share := vec.Sum(s.weighting.weights[start:end]) / s.weighting.total.sum
		if share > 1-1e-9 { // One island alone is worth one draw.
			return 1 / s.weighting.total.squares
		}
		shift := vec.Sum(terms[start:end]) / (1 - share)
		jackknife, squaredShares, islands = jackknife+shift*shift, squaredShares+share*share, islands+1
	}
	squares := vec.SumSquares(terms)
	if squares == 0 {
		return 1
	}
	widening := StudentWidening(1 / squaredShares)
	return jackknife * (islands - 1) / islands * widening * widening / squares
}

// StudentWidening is about the ratio of the 97.5% points of Student's t and the normal, for an error
// estimated from that many independent values.
func StudentWidening(values float64) float64 { return 1 + 1.25/max(values-2, 0.5) }

package stats

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// weighting holds what variables with the same weights share. Nil stands for equal weights.
type weighting struct {
	weights, roots []float64
	total          mass
	partSums       []float64
	zeros          []uint32 // the draws of no weight
	heaviest       int
	scratch        []float64
}

func newWeighting(weights []float64, parts int) *weighting {
	w := &weighting{weights: weights, roots: make([]float64, len(weights))}
	w.total = mass{sum: vec.Sum(weights), squares: vec.SumSquares(weights)}
	for i, weight := range weights {
		w.roots[i] = math.Sqrt(weight)
		if weight == 0 {
			w.zeros = append(w.zeros, uint32(i))
		} else if weight > weights[w.heaviest] {
			w.heaviest = i
		}
	}
	for i := range parts {
		w.partSums = append(w.partSums, vec.Sum(part(weights, i, parts)))
	}
	return w
}

// isVoid reports that the weights describe no distribution.
func (w *weighting) isVoid() bool { return w != nil && !(w.total.sum > 0) }

// masked replaces draws of no weight, which may hold anything, by a draw that counts.
func (w *weighting) masked(x []float64) []float64 {
	if w == nil || len(w.zeros) == 0 {
		return x
	}
	w.scratch = append(w.scratch[:0], x...)
	for _, i := range w.zeros {
		w.scratch[i] = x[w.heaviest]
	}
	return w.scratch
}

// weightedMoments gives the self-normalised mean with its delta-method error.
func (s *Summarizer) weightedMoments(x []float64) moments {
	w, terms := s.weighting, s.deviations
	mean := vec.Dot(w.weights, x) / w.total.sum
	if !vec.Finite(mean) {
		return undefined(mean)
	}
	vec.AddScalar(terms, x, -mean)
	mean += vec.Dot(w.weights, terms) // what rounding left
	vec.AddScalar(terms, x, -mean)
	// Weighting before squaring keeps a vast draw of tiny weight from overflowing.
	vec.Mul(terms, terms, w.roots)
	variance, unit := normalise(terms)
	vec.Mul(terms, terms, w.roots)
	m := moments{mean: mean, sd: math.Sqrt(variance) * unit, rHat: w.partsRHat(terms, variance)}

	squares, errorUnit := normalise(terms)
	se := math.Sqrt(squares*s.inflation(terms)) * errorUnit
	m.se, m.ess = se*unit, 1/w.total.squares
	if s.chains > 0 {
		m.ess *= squares * errorUnit * errorUnit / (se * se)
	}
	if own := variance / (se * se); own < m.ess {
		m.ess = own
	}
	return m
}

// inflation is the factor by which autocorrelation raises the variance of the sum of terms.
func (s *Summarizer) inflation(terms []float64) float64 {
	if s.islandSize > 1 {
		return s.islandInflation(terms)
	}
	if s.chains == 0 {
		return 1
	}
	return float64(len(terms)) / s.seriesESS(terms)
}

// partsRHat compares the weighted means of consecutive parts, given the weighted deviations.
func (w *weighting) partsRHat(terms []float64, variance float64) float64 {
	explained, parts := 0.0, len(w.partSums)
	for i, weight := range w.partSums {
		if weight > 0 {
			sum := vec.Sum(part(terms, i, parts))
			explained += sum / weight * sum
		}
	}
	return explainedRHat(explained, variance, parts, len(terms))
}

func (s *Summarizer) describeWeighted(x []float64, m moments, out *result.Summary) {
	q, below := s.selector.weightedQuantiles(x, s.weighting.weights)
	out.Q5, out.Q50, out.Q95 = q[0], q[1], q[2]
	out.ESSBulk, out.RHat = m.ess, m.rHat
	out.ESSTail = either(math.Min, s.indicatorESS(x, q[0], below[0]), s.indicatorESS(x, q[2], below[2]))
}

// indicatorESS is the number of equal independent draws that would estimate the mass at or below q as well.
func (s *Summarizer) indicatorESS(x []float64, q float64, below mass) float64 {
	w := s.weighting
	p := below.sum / w.total.sum
	if p > 1-1e-9 {
		return result.NA()
	}
	variance := (1-p)*(1-p)*below.squares + p*p*max(0, w.total.squares-below.squares)
	if s.chains > 0 || s.islandSize > 1 {
		for i, v := range x {
			s.deviations[i] = w.weights[i] * (float64(bit(v <= q)) - p)
		}
		variance *= s.inflation(s.deviations)
	}
	return p * (1 - p) / variance
}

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

// plainMean is the importance estimate that does not divide by the sum of the weights.
type plainMean struct {
	weights, products []float64
	equal             *Summarizer
}

// newPlainMean is nil for a self-normalised design.
func newPlainMean(d Design) *plainMean {
	if d.MeanWeight == 0 {
		return nil
	}
	n := len(d.Weights)
	p := &plainMean{make([]float64, n), make([]float64, n), NewSummarizer(n, Design{Chains: d.Chains, IslandSize: d.IslandSize})}
	vec.Scale(p.weights, d.Weights, d.MeanWeight*float64(n))
	return p
}

func (p *plainMean) of(x []float64) (mean, se, ess float64) {
	vec.Mul(p.products, p.weights, x)
	return p.equal.Mean(p.products)
}

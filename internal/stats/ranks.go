package stats

import (
	"math"
	"sort"

	"github.com/mcl-lang/mcl/internal/result"
)

// ranker replaces sorted draws by the normal scores of their ranks.
type ranker struct {
	// scores[a+b] is that of draws tied from rank a to rank b, counting from 0. Zero is not yet computed.
	scores      []float64
	folded      []float64
	foldedOrder []uint32
}

// score writes to out[order[i]] the normal score of sorted[i]. Ties share their mean rank.
func (r *ranker) score(out, sorted []float64, order []uint32) {
	n := len(sorted)
	r.scores = resized(r.scores, 2*n-1)
	scores, order := r.scores, order[:n]
	for first := 0; first < n; {
		end := first + 1
		for end < n && sorted[end] == sorted[first] {
			end++
		}
		score := scores[first+end-1]
		if score == 0 {
			score = r.compute(first + end - 1)
		}
		out[order[first]] = score
		for first++; first < end; first++ {
			out[order[first]] = score
		}
	}
}

// compute fills in Blom's score and its mirror image.
func (r *ranker) compute(rankSum int) float64 {
	n := (len(r.scores) + 1) / 2
	score := math.Sqrt2 * math.Erfinv(float64(rankSum+1-n)/(float64(n)+0.25))
	r.scores[rankSum], r.scores[len(r.scores)-1-rankSum] = score, -score
	return score
}

// fold sorts the distances of sorted draws from the median, by merging inwards from both ends.
func (r *ranker) fold(sorted []float64, order []uint32, median float64) {
	n := len(sorted)
	r.folded, r.foldedOrder = resized(r.folded, n), resized(r.foldedOrder, n)
	folded, foldedOrder := r.folded[:n], r.foldedOrder[:n]
	left, right := 0, n-1
	for k := n - 1; k >= 0; k-- {
		takeLeft := bit(median-sorted[left] > sorted[right]-median)
		from := right + (left-right)&-takeLeft
		folded[k], foldedOrder[k] = math.Abs(sorted[from]-median), order[from]
		left += takeLeft
		right += takeLeft - 1
	}
}

// describeChains fills in the quantiles and the diagnostics that depend on ranks.
func (s *Summarizer) describeChains(x []float64, out *result.Summary) {
	s.selector.sort(x)
	var q [3]float64
	for k, p := range probabilities {
		rank, fraction := type7(len(x), p)
		q[k] = interpolate(s.selector.values, rank, fraction)
	}
	out.Q5, out.Q50, out.Q95 = q[0], q[1], q[2]
	h := &s.halves
	if h.length < 2 {
		return
	}
	sorted, order := s.withoutMiddles(s.selector.values, s.selector.order)

	s.ranker.score(h.series, sorted, order)
	h.centre()
	out.ESSBulk, out.RHat = h.ess(), h.rHat()

	s.ranker.fold(sorted, order, out.Q50)
	s.ranker.score(h.series, s.ranker.folded, s.ranker.foldedOrder)
	h.centre()
	out.RHat = either(math.Max, out.RHat, h.rHat())

	out.ESSTail = either(math.Min, s.quantileESS(sorted, order, out.Q5), s.quantileESS(sorted, order, out.Q95))
}

// withoutMiddles drops, in place, the middle draws of chains of odd length, and renumbers the rest as in halves.
func (s *Summarizer) withoutMiddles(sorted []float64, order []uint32) ([]float64, []uint32) {
	if len(sorted) == len(s.halves.series) {
		return sorted, order
	}
	middle := uint32(s.halves.length)
	kept := 0
	for i, index := range order {
		chain, step := index/(2*middle+1), index%(2*middle+1)
		if step != middle {
			sorted[kept], order[kept] = sorted[i], index-chain-uint32(bit(step > middle))
			kept++
		}
	}
	return sorted[:kept], order[:kept]
}

// quantileESS is that of the indicator of draws at or below q.
func (s *Summarizer) quantileESS(sorted []float64, order []uint32, q float64) float64 {
	below := sort.Search(len(sorted), func(i int) bool { return sorted[i] > q })
	marked := order[:below]
	if 2*below > len(order) {
		marked = order[below:] // The complement has the same ESS, and is fewer to mark.
	}
	series := s.halves.series
	clear(series)
	for _, i := range marked {
		series[i] = 1
	}
	s.halves.centre()
	return s.halves.ess()
}

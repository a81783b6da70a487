package stats

import (
	"math"
	"sort"

	"github.com/mcl-lang/mcl/internal/base/result"
)

// ranker replaces sorted draws by the normal scores of their ranks. It serves one number of draws.
type ranker struct {
	whole       []float64 // the score of each rank
	halfway     []float64 // the score between each rank and the next; 0 until needed
	folded      []float64
	foldedOrder []uint32
}

// blomScore is that of a rank among n, counted from 0.
func blomScore(rank float64, n int) float64 {
	return math.Sqrt2 * math.Erfinv((2*rank+1-float64(n))/(float64(n)+0.25))
}

func (r *ranker) prepare(n int) {
	r.whole, r.halfway = make([]float64, n), make([]float64, n)
	for i := range n / 2 {
		r.whole[i] = blomScore(float64(i), n)
		r.whole[n-1-i] = -r.whole[i]
	}
}

// score writes to out[order[i]] the normal score of sorted[i]. Ties share their mean rank.
func (r *ranker) score(out, sorted []float64, order []uint32) {
	if r.whole == nil {
		r.prepare(len(sorted))
	}
	for i, score := range r.whole[:len(order)] {
		out[order[i]] = score
	}
	for first := nextTie(sorted, 0); first < len(sorted); {
		end := first + 2
		for end < len(sorted) && sorted[end] == sorted[first] {
			end++
		}
		score := r.tiedScore(first, end-1)
		for _, i := range order[first:end] {
			out[i] = score
		}
		first = nextTie(sorted, end)
	}
}

// nextTie finds the first value from sorted[from] on that equals the next, or else the end.
func nextTie(sorted []float64, from int) int {
	for i := from + 1; i < len(sorted); i++ {
		if sorted[i] <= sorted[i-1] {
			return i - 1
		}
	}
	return len(sorted)
}

func (r *ranker) tiedScore(first, last int) float64 {
	middle := (first + last) / 2
	if (first+last)%2 == 0 {
		return r.whole[middle]
	}
	if r.halfway[middle] == 0 {
		r.halfway[middle] = blomScore(float64(middle)+0.5, len(r.whole))
	}
	return r.halfway[middle]
}

// fold sorts the distances of sorted draws from the median. It merges the two sides inwards from
// the ends and outwards from the median at once, since the processor can overlap the two merges.
func (r *ranker) fold(sorted []float64, order []uint32, median float64) {
	n := len(sorted)
	r.folded, r.foldedOrder = resized(r.folded, n), resized(r.foldedOrder, n)
	folded, foldedOrder, order := r.folded[:n], r.foldedOrder[:n], order[:n]
	above := sort.SearchFloat64s(sorted, median)
	near, far := 0, n-1     // the next places to fill
	left, inner := 0, above // the outer merge's left end, and the inner merge's right end
	for ; near <= far; far-- {
		right := left + far
		takeLeft := bit(median-sorted[left] > sorted[right]-median)
		from := right - far&-takeLeft
		folded[far], foldedOrder[far] = math.Abs(sorted[from]-median), order[from]
		left += takeLeft

		// The inner merge stops when it has used up one side.
		if below := inner - near - 1; near < far && below >= 0 && inner < n {
			takeRight := bit(median-sorted[below] > sorted[inner]-median)
			from := below + (near+1)&-takeRight
			folded[near], foldedOrder[near] = math.Abs(sorted[from]-median), order[from]
			inner += takeRight
			near++
		}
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

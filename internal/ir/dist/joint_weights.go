package dist

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/num/special"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// jointWeights holds the probabilities of categories, given directly or as logits.
type jointWeights struct {
	p []float64

	// These serve logits alone.
	logits      jointMemo
	valid       bool
	top, logSum float64 // the greatest logit, and the log of the sum of exp(logit - top)
}

func jointNewWeights(categories int, logit bool) *jointWeights {
	if !logit {
		return &jointWeights{}
	}
	return &jointWeights{p: make([]float64, categories), logits: jointNewMemo(categories)}
}

func jointWeightsParam(logit bool) Param {
	if logit {
		return Param{Name: "logit", Rank: 1, Domain: Extended}
	}
	return Param{Name: "p", Rank: 1, Domain: Simplex}
}

// set takes the parameter, and reports whether it is valid. A logit of -Inf rules its category out,
// and a single one of +Inf makes its category certain.
func (w *jointWeights) set(param []float64) bool {
	if w.logits == nil {
		w.p = param
		return jointIsSimplex(param)
	}
	if !w.logits.changed(param) {
		return w.valid
	}
	w.top = slices.Max(param)
	// Leaving out one greatest term keeps the digits of a probability near 1.
	first, others := slices.Index(param, w.top), 0.0
	if w.valid = vec.Finite(w.top) || w.top > 0 && !slices.Contains(param[first+1:], w.top); !w.valid {
		return false
	}
	for k, logit := range param {
		w.p[k] = 1
		if k != first {
			w.p[k] = math.Exp(logit - w.top)
			others += w.p[k]
		}
	}
	w.logSum = math.Log1p(others)
	scale := 1 / (1 + others)
	for k := range w.p {
		w.p[k] *= scale
	}
	return true
}

func (w *jointWeights) log(k int) float64 {
	if w.logits == nil {
		return math.Log(w.p[k])
	}
	if w.logits[k] == w.top { // which may be infinite
		return -w.logSum
	}
	return w.logits[k] - w.top - w.logSum
}

// logRange is the log probability of the categories in [from, to).
func (w *jointWeights) logRange(from, to int) float64 {
	inside, outside := 0.0, 0.0
	for k, p := range w.p {
		if from <= k && k < to {
			inside += p
		} else {
			outside += p
		}
	}
	if outside < inside {
		return math.Log1p(-outside / (inside + outside))
	}
	if w.logits == nil || inside > 1e-280 {
		return math.Log(inside / (inside + outside))
	}
	total := math.Inf(-1)
	for k := from; k < to; k++ {
		total = special.LogAddExp(total, w.log(k))
	}
	return total
}

// addRangeGradient adds weight times the gradient of logRange, whose value is given.
func (w *jointWeights) addRangeGradient(grad []float64, weight float64, from, to int, value float64) {
	if w.logits == nil {
		share := math.Exp(-value)
		for k := range grad {
			if grad[k] -= weight; from <= k && k < to {
				grad[k] += weight * share
			}
		}
		return
	}
	jointAdd(grad, -weight, w.p)
	for k := from; k < to; k++ {
		grad[k] += weight * math.Exp(w.log(k)-value)
	}
}

// jointPick is the first index at which the running sum of p reaches u, passing over those with no probability.
func jointPick(p []float64, u float64) int {
	last := 0
	for k, v := range p {
		if v > 0 {
			if u -= v; u <= 0 {
				return k
			}
			last = k
		}
	}
	return last
}

// jointCategory is the index of x among the categories 1 to count.
func jointCategory(x float64, count int) (index int, ok bool) {
	if x >= 1 && x <= float64(count) && x == math.Floor(x) {
		return int(x) - 1, true
	}
	return 0, false
}

// jointAtMost is how many of the categories 1 to count are at most x, which is not NaN.
func jointAtMost(x float64, count int) int { return int(min(max(x, 0), float64(count))) }

// jointQuantileSlack keeps the quantile of a category's own cdf from rounding up to the next category.
const jointQuantileSlack = 1 - 0x1p-48

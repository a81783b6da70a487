package fused

import (
	"maps"
	"slices"

	"github.com/mcl-lang/mcl/internal/num/special"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

func negBinomialByLog(b *block) form {
	e := b.events()
	if e == nil || b.sizes[2] > 1 {
		return nil
	}
	rising := newRisingFactorials(b)
	logSize, logRising, risingSlope := b.logOf(2), b.derive(2, rising.log, nil), b.derive(2, rising.slope, nil)
	return func(args, grads [][]float64) (float64, bool) {
		size := args[2][0]
		if !within(args[2], tiny, largestCount) {
			return 0, false
		}
		logit := shifted(b.p, args[1], -logSize.at(size))
		work := b.q[:len(logit)]
		vec.Softplus(work, logit)
		logFailure := -vec.Dot(work, e.weights)
		vec.Sub(work, logit, work)
		total := e.constant + logRising.at(size) + vec.Dot(work, e.counts) + size*logFailure
		if !vec.Finite(total) || grads == nil {
			return total, vec.Finite(total)
		}
		vec.InvLogit(work, logit)
		slope := scaled(b.p, e.weights, size)
		vec.Accumulate(slope, e.counts)
		vec.Mul(slope, slope, work)
		vec.Sub(slope, e.counts, slope)
		vec.Accumulate(grads[1], slope)
		if grads[2] != nil {
			grads[2][0] += risingSlope.at(size) + logFailure - vec.Sum(slope)/size
		}
		return total, true
	}
}

// risingFactorials is the weighted product over the counts k of size (size+1) … (size+k-1).
// The leading factors, which the rows share, are taken one by one.
type risingFactorials struct {
	steps, powers, work []float64 // the factor size+steps[j] occurs powers[j] times
	beyond, weights     []float64 // the distinct counts above len(steps), less that, and their weights
}

func newRisingFactorials(b *block) *risingFactorials {
	shared := min(int(vec.Max(b.fixed[0])), 16+4*b.rows) // a factor costs far less than a log gamma
	r := &risingFactorials{steps: make([]float64, shared), powers: make([]float64, shared), work: make([]float64, shared)}
	large := map[float64]float64{}
	for i := range b.rows {
		k, weight := at(b.fixed[0], i), at(b.weights, i)
		if k > 0 {
			r.powers[min(int(k), shared)-1] += weight
		}
		if rest := k - float64(shared); rest > 0 {
			large[rest] += weight
		}
	}
	for j := shared - 1; j > 0; j-- {
		r.steps[j] = float64(j)
		r.powers[j-1] += r.powers[j]
	}
	r.beyond = slices.Sorted(maps.Keys(large))
	for _, k := range r.beyond {
		r.weights = append(r.weights, large[k])
	}
	return r
}

func (r *risingFactorials) log(size float64) float64 {
	vec.Log(r.work, shifted(r.work, r.steps, size))
	total := vec.Dot(r.work, r.powers)
	for i, k := range r.beyond {
		total += r.weights[i] * special.LogGammaRatio(size+float64(len(r.steps)), k)
	}
	return total
}

// slope is the derivative of log.
func (r *risingFactorials) slope(size float64) float64 {
	vec.Div(r.work, r.powers, shifted(r.work, r.steps, size))
	total := vec.Sum(r.work)
	for i, k := range r.beyond {
		total += r.weights[i] * special.DigammaDifference(size+float64(len(r.steps)), k)
	}
	return total
}

package stats

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

const (
	// hopelessK is the largest k reported. It also stands for a tail too extreme to fit.
	hopelessK = 100
	// minTail is the fewest values that a tail is fitted to.
	minTail = 5
	// negligibleSpread is the range of a tail, relative to the mean size of all values, that cannot matter.
	negligibleSpread = 0.1
	// tieTolerance is the relative difference that is put down to rounding.
	tieTolerance = 1e-9
	// logUnderflow is the log of a weight that is lost when added to 1.
	logUnderflow = -37
)

// ParetoK is the shape of a generalised Pareto fit to the largest weights (Vehtari and others, 2024).
// Their variance is finite if k < 0.5, and their mean if k < 1. It is -Inf for weights with no tail:
// equal, nearly so, or of a few distinct values. It is NA for 20 or fewer weights that differ.
func ParetoK(logWeights []float64) float64 { return fitWeights(logWeights).k }

// smooth changes the tail of the log weights that were fitted.
func (fit weightTail) smooth(logWeights []float64) {
	if !(fit.sigma > 0) {
		return
	}
	for rank, i := range fit.indices {
		logSurvival := math.Log1p(-(float64(rank) + 0.5) / float64(len(fit.indices)))
		excess := -fit.sigma * logSurvival
		if fit.k != 0 {
			excess = fit.sigma * math.Expm1(-fit.k*logSurvival) / fit.k
		}
		logWeights[i] = fit.logTop + min(0, math.Log(fit.cutoff+excess))
	}
}

// weightTail is a fit to weights relative to the largest. Sigma is 0 if it is of no use for smoothing.
type weightTail struct {
	k, sigma       float64
	cutoff, logTop float64
	indices        []uint32 // of the tail, lightest first
}

func fitWeights(logWeights []float64) weightTail {
	n := len(logWeights)
	if n == 0 {
		return weightTail{k: math.Inf(-1)}
	}
	logTotal := LogSumExp(logWeights)
	if !vec.Finite(logTotal) {
		return weightTail{k: hopelessK}
	}
	length := tailLength(n)
	if length < minTail {
		if low, high := bounds(logWeights); high-low <= negligibleSpread {
			return weightTail{k: math.Inf(-1)}
		}
		return weightTail{k: result.NA()}
	}
	return fitLargest(logWeights, length, func(logTop float64) float64 { return math.Exp(logTotal-logTop) / float64(n) })
}

// fitLargest fits a tail of that length. size gives that of a typical weight, relative to the largest.
func fitLargest(logWeights []float64, length int, size func(logTop float64) float64) weightTail {
	tail, indices := largest(logWeights, length+1)
	logTop := tail[length]
	if tail[len(tail)-minTail]-logTop < logUnderflow {
		return weightTail{k: hopelessK}
	}
	for i, v := range tail {
		tail[i] = math.Exp(v - logTop)
	}
	fit := weightTail{cutoff: tail[0], logTop: logTop, indices: indices[1:]}
	fit.k, fit.sigma = fitTail(tail, size(logTop))
	return fit
}

func tailLength(n int) int {
	return int(math.Ceil(min(0.2*float64(n), 3*math.Sqrt(float64(n)))))
}

// largest gives the greatest count values of x in ascending order, and their indices.
func largest(x []float64, count int) (values []float64, indices []uint32) {
	var s sorter
	// A thinned sample suggests a threshold that spares sorting most of x.
	stride := max(1, count/12)
	sample := make([]float64, 0, len(x)/stride+1)
	for i := 0; i < len(x); i += stride {
		sample = append(sample, x[i])
	}
	s.sort(sample)
	candidates := make([]float64, 0, 3*count)
	origins := make([]uint32, 0, 3*count)
	for _, threshold := range [2]float64{s.values[max(0, len(sample)-2*count/stride)], math.Inf(-1)} {
		candidates, origins = candidates[:0], origins[:0]
		for i, v := range x {
			if v >= threshold {
				candidates, origins = append(candidates, v), append(origins, uint32(i))
			}
		}
		if len(candidates) >= count {
			break
		}
	}
	s.sort(candidates)
	values, indices = s.values[len(candidates)-count:], s.order[len(candidates)-count:]
	for k, j := range indices {
		indices[k] = origins[j]
	}
	return values, indices
}

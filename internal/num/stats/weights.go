// Package stats summarises draws and says how far they can be trusted.
package stats

import (
	"math"

	"github.com/mcl-lang/mcl/internal/num/vec"
)

// LogSumExp is log Σ exp(x), without overflow. It is -Inf for no values.
func LogSumExp(x []float64) float64 {
	if len(x) == 0 {
		return math.Inf(-1)
	}
	top := vec.Max(x)
	if !vec.Finite(top) {
		return nonFiniteLogSum(x, top)
	}
	sum := 0.0
	if len(x) <= 8 {
		for _, v := range x {
			sum += math.Exp(v - top)
		}
		return top + math.Log(sum)
	}
	var buffer [256]float64
	for len(x) > 0 {
		block := buffer[:min(len(x), len(buffer))]
		vec.AddScalar(block, x[:len(block)], -top)
		vec.Exp(block, block)
		sum += vec.Sum(block)
		x = x[len(block):]
	}
	return top + math.Log(sum)
}

// LogMeanExp is the log of the mean of exp(x).
func LogMeanExp(x []float64) float64 { return LogSumExp(x) - math.Log(float64(len(x))) }

func nonFiniteLogSum(x []float64, top float64) float64 {
	if hasNaN(x) {
		return math.NaN()
	}
	return top
}

// Weights turns log weights into weights that sum to 1. It gives nil for none, and zeros if all are -Inf.
func Weights(logWeights []float64) []float64 {
	if len(logWeights) == 0 {
		return nil
	}
	weights := make([]float64, len(logWeights))
	top := vec.Max(logWeights)
	if math.IsInf(top, -1) && !hasNaN(logWeights) {
		return weights
	}
	vec.AddScalar(weights, logWeights, -top)
	vec.Exp(weights, weights)
	scale(weights, 1/vec.Sum(weights))
	return weights
}

// KishESS is (Σw)²/Σw², the number of equally weighted draws that the weights are worth.
func KishESS(weights []float64) float64 {
	sum := vec.Sum(weights)
	if sum == 0 {
		return 0
	}
	return sum * sum / vec.SumSquares(weights)
}

// Resample picks n indices, in increasing order, by systematic resampling from one uniform u in [0, 1).
// An index of zero weight is never picked; if no weight is positive the result is nil.
func Resample(u float64, weights []float64, n int) []int {
	last := len(weights) - 1
	for last >= 0 && !(weights[last] > 0) {
		last--
	}
	if last < 0 || n <= 0 {
		return nil
	}
	picks := make([]int, n)
	step := vec.Sum(weights) / float64(n)
	i, cumulative := 0, weights[0]
	for k := range picks {
		for point := (float64(k) + u) * step; cumulative <= point && i < last; {
			i++
			cumulative += weights[i]
		}
		picks[k] = i
	}
	return picks
}

// MeanAndCovariance are those of rows of dim values, under weights that sum to 1.
func MeanAndCovariance(points, weights []float64, dim int) (mean, covariance []float64) {
	mean, covariance = make([]float64, dim), make([]float64, dim*dim)
	for i, w := range weights {
		vec.Axpy(mean, w, points[i*dim:][:dim])
	}
	offset := make([]float64, dim)
	for i, w := range weights {
		vec.Sub(offset, points[i*dim:][:dim], mean)
		for j, d := range offset {
			vec.Axpy(covariance[j*dim:][:dim], w*d, offset)
		}
	}
	return mean, covariance
}

package goodness

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/mcl-lang/mcl/internal/num/special"
)

// Uniformity says how values depart from the uniform distribution.
type Uniformity struct {
	// Mean and SD are those of the values' normal scores, which should be 0 and 1.
	Mean, SD float64
	PValue   float64
}

// Uniform tests that u, which is at least two values strictly between 0 and 1, is uniform.
//
// Kolmogorov's test finds any departure in the end, but is slow to see the tails. So exact tests of the
// mean and the variance of the normal scores join it, by Bonferroni's rule.
func Uniform(u []float64) Uniformity {
	n, scores := float64(len(u)), make([]float64, len(u))
	for i, x := range u {
		scores[i] = special.NormalQuantile(x)
	}
	mean, variance := stat.MeanVariance(scores, nil)
	shape, halfSquares := (n-1)/2, (n-1)*variance/2
	shifted := 2 * math.Exp(special.NormalLogCDF(-math.Abs(mean)*math.Sqrt(n)))
	scaled := 2 * math.Exp(min(special.LogGammaP(shape, halfSquares), special.LogGammaQ(shape, halfSquares)))
	return Uniformity{Mean: mean, SD: math.Sqrt(variance), PValue: min(1, 3*min(shifted, scaled, KolmogorovSmirnov(u).PValue))}
}

// Holm adjusts p-values for their number, however they depend on one another: if every hypothesis holds,
// the chance that any adjusted value is under a is at most a.
func Holm(p []float64) []float64 {
	order := make([]int, len(p))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(p[i], p[j]) })
	adjusted, least := make([]float64, len(p)), 0.0
	for rank, i := range order {
		least = max(least, min(1, float64(len(p)-rank)*p[i]))
		adjusted[i] = least
	}
	return adjusted
}

package dist

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/special"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// OrderLogProbability is the log probability that k independent draws from f increase. It takes f's
// parameters, each a scalar or a vector. It is NaN where it cannot be computed, and has no gradient.
func (f *Family) OrderLogProbability(k int) *ops.Array {
	return &ops.Array{
		Name:  "order_probability",
		Shape: func([]ops.Shape) (ops.Shape, error) { return nil, nil },
		New: func([]ops.Shape) ops.Kernel {
			return jointFunction(func(params, _ [][]float64, _ float64) float64 {
				switch {
				case elementsAlike(params):
					return -special.Lgamma(float64(k + 1))
				case f.LogCDF == nil || f.Quantile == nil:
					return math.NaN()
				}
				return orderByQuadrature(f, k, params)
			})
		},
	}
}

// orderByQuadrature refines a grid of all the elements' quantiles, with Romberg's extrapolation.
func orderByQuadrature(f *Family, k int, params [][]float64) float64 {
	const (
		mostLogOdds, mostEvaluations = 34, 2e7
		tolerance, lastTolerance     = 1e-8, 1e-4
	)
	elements, knots := make([][]float64, k), []float64{}
	for i := range elements {
		args := make([]float64, 1+len(params))
		low, high := f.Support.scalarEnds(elementParams(args[1:], params, i))
		knots = append(knots, low, high)
		for logOdds := -mostLogOdds; logOdds <= mostLogOdds; logOdds++ {
			args[0] = special.InvLogit(float64(logOdds))
			knots = append(knots, f.Quantile.Value(args))
		}
		elements[i] = args
	}
	knots = slices.DeleteFunc(knots, func(x float64) bool { return !vec.Finite(x) })
	slices.Sort(knots)
	knots = slices.Compact(knots)
	var earlier []float64
	best, change := math.NaN(), math.NaN()
	for cuts := 1; cuts <= 1024 && len(knots)*cuts*k <= mostEvaluations && !(change < tolerance); cuts *= 2 {
		row := []float64{orderOnGrid(f, elements, knots, cuts)}
		for j, coarse := range earlier {
			row = append(row, row[j]+(row[j]-coarse)/(math.Pow(4, float64(j+1))-1))
		}
		if !vec.Finite(row[0]) {
			return row[0]
		}
		best, change, earlier = row[len(row)-1], math.Abs(row[len(row)-1]-best), row[:min(len(row), 3)]
	}
	if !(change < lastTolerance) {
		return math.NaN()
	}
	return min(best, 0)
}

// orderOnGrid applies the trapezium rule to Gᵢ(x) = ∫ Gᵢ₋₁ dFᵢ up to x, in logs, with each gap cut in so many parts.
func orderOnGrid(f *Family, elements [][]float64, knots []float64, cuts int) float64 {
	var grid []float64
	for i := 1; i < len(knots); i++ {
		for j := range cuts {
			grid = append(grid, knots[i-1]+(knots[i]-knots[i-1])*float64(j)/float64(cuts))
		}
	}
	grid = append(append(grid, knots[max(len(knots)-1, 0):]...), math.Inf(1))
	g, zero := make([]float64, len(grid)), math.Inf(-1)
	for _, args := range elements {
		sum, before, tail, upper := zero, g[0], zero, false
		for i, x := range grid {
			last, mass := tail, zero
			if args[0] = x; !upper {
				if tail = f.LogCDF.Value(args); tail > last {
					mass = special.LogSubExp(tail, last)
				}
				if upper = tail > -math.Ln2; upper {
					tail = f.LogCCDF.Value(args)
				}
			} else if tail = f.LogCCDF.Value(args); tail < last {
				mass = special.LogSubExp(last, tail)
			}
			sum = special.LogAddExp(sum, mass+special.LogAddExp(before, g[i])-math.Ln2)
			before, g[i] = g[i], sum
		}
	}
	return g[len(g)-1]
}

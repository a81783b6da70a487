// Package goodness holds tests of goodness of fit.
package goodness

import (
	"fmt"
	"math"

	"github.com/mcl-lang/mcl/internal/num/special"
)

// Test is a statistic, and the chance of one at least as large if the hypothesis holds.
type Test struct{ Statistic, PValue float64 }

// Serial is the chi-square test that the non-overlapping tuples of u, whose values are from 0 to 1,
// fall evenly into cells. Each axis has so many bins.
func Serial(u []float64, dimension, bins int) (Test, error) {
	tuples, cells := len(u)/dimension, math.Pow(float64(bins), float64(dimension))
	if float64(tuples) < cells {
		return Test{}, fmt.Errorf("%d values are too few for %g cells: a cell must expect a count of at least 1, and better 5", len(u), cells)
	}
	counts := make([]int, int(cells))
	for i := range tuples {
		cell := 0
		for _, x := range u[i*dimension:][:dimension] {
			cell = cell*bins + binOf(x, bins)
		}
		counts[cell]++
	}
	expected, statistic := float64(tuples)/cells, 0.0
	for _, count := range counts {
		statistic += (float64(count) - expected) * (float64(count) - expected) / expected
	}
	return Test{statistic, math.Exp(special.LogGammaQ((cells-1)/2, statistic/2))}, nil
}

// binOf puts a value on an edge in the bin above it, even where x·bins rounds down, as 0.29·100 does.
func binOf(x float64, bins int) int {
	bin := int(x * float64(bins))
	if float64(bin+1)/float64(bins) <= x {
		bin++
	}
	return min(bin, bins-1)
}

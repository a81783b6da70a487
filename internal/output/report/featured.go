package report

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/output/chart"
)

const mostFeatured, mostOfAnArray = 12, 3

// Featured gives the positions of the few variables that get a panel each: the single ones, and then from
// each array in turn its element with the fewest effective draws.
func Featured(variables []result.Summary) []int32 {
	turns, positions := make([]int, len(variables)), make([]int32, len(variables))
	for i := range positions {
		positions[i] = int32(i)
	}
	for _, g := range groupsOf(variables) {
		if g.isArray() {
			own := positions[g.first:][:len(g.rows)]
			slices.SortStableFunc(own, func(a, b int32) int { return cmp.Compare(variables[a].ESSBulk, variables[b].ESSBulk) })
			for turn, at := range own {
				turns[at] = turn + 1
			}
		}
	}
	slices.SortStableFunc(positions, func(a, b int32) int { return turns[a] - turns[b] })
	if len(positions) > mostFeatured {
		positions = slices.DeleteFunc(positions[:mostFeatured], func(at int32) bool { return turns[at] > mostOfAnArray })
	}
	slices.SortFunc(positions, func(a, b int32) int { return cmp.Or(min(turns[a], 1)-min(turns[b], 1), int(a-b)) })
	return positions
}

// closestPairs are scatter plots of the columns that are most correlated.
func closestPairs(draws result.Draws) []chart.Figure {
	type pair struct {
		i, j     int
		strength float64
	}
	var pairs []pair
	for j, y := range draws.Columns {
		for i, x := range draws.Columns[:j] {
			if r := math.Abs(stat.Correlation(x, y, nil)); !math.IsNaN(r) {
				pairs = append(pairs, pair{i, j, r})
			}
		}
	}
	slices.SortStableFunc(pairs, func(a, b pair) int { return cmp.Compare(b.strength, a.strength) })
	var figures []chart.Figure
	for _, p := range pairs[:min(len(pairs), 3)] {
		figures = append(figures, chart.Scatter(result.Draws{
			Names: []string{draws.Names[p.i], draws.Names[p.j]}, Columns: [][]float64{draws.Columns[p.i], draws.Columns[p.j]},
		}))
	}
	return figures
}

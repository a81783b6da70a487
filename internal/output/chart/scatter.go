package chart

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
)

// Scatter has a panel for each pair of columns: their draws, and contours around half and 90% of them.
func Scatter(draws result.Draws) Figure {
	figure := Figure{Caption: "The contours hold 50% and 90% of the draws."}
	for j := range draws.Columns {
		for i := range j {
			panel := pair(draws.Columns[i], draws.Columns[j])
			panel.Title, panel.X.Label, panel.Y.Label = draws.Names[j]+" against "+draws.Names[i], draws.Names[i], draws.Names[j]
			figure.Panels = append(figure.Panels, panel)
		}
	}
	return figure
}

func pair(xs, ys []float64) Panel {
	const mostSpecks = 1500
	sx, sy := sampleOf(xs), sampleOf(ys)
	if len(sx) == 0 || len(sy) == 0 {
		return Panel{X: spanning(), Y: spanning(), Note: "no finite draws"}
	}
	left, right := sx.window()
	bottom, top := sy.window()
	var shown Mark
	for i, x := range xs {
		if y := ys[i]; x >= left && x <= right && y >= bottom && y <= top {
			shown.add(x, y)
		}
	}
	panel := Panel{X: spanning(shown.X), Y: spanning(shown.Y), Note: offScale(len(shown.X), len(xs))}
	panel.X.Whole, panel.Y.Whole = sx.isWhole(), sy.isWhole()
	outer, inner := Mark{Shape: Cloud}, Mark{Shape: Cloud, Detail: true}
	isInner, contours := func(_, _ float64) bool { return false }, []Mark(nil)
	if min(len(sx.distinct()), len(sy.distinct())) > mostBars {
		if density, ok := newSurface(shown.X, shown.Y); ok {
			levels := density.levels(shown.X, shown.Y, len(xs), 0.5, 0.9)
			contours = []Mark{density.contour(levels[0]), density.contour(levels[1])}
			for _, line := range contours {
				for i := range line.X { // a contour stops at the bounds of the draws, as the density does
					line.X[i], line.Y[i] = min(max(line.X[i], left), right), min(max(line.Y[i], bottom), top)
				}
			}
			isInner = func(x, y float64) bool { return density.at(x, y) > levels[1] }
		}
	}
	for i := 0; i < len(shown.X); i += (len(shown.X) + mostSpecks - 1) / mostSpecks {
		if x, y := shown.X[i], shown.Y[i]; isInner(x, y) {
			inner.add(x, y)
		} else {
			outer.add(x, y)
		}
	}
	panel.Marks = append([]Mark{inner, outer}, contours...)
	return panel
}

// levels are the heights of the surface above which those shares of all the draws lie.
func (s *surface) levels(xs, ys []float64, all int, shares ...float64) []float64 {
	heights := make([]float64, all) // 0 for a draw that is off the scale
	for i := range xs {
		heights[i] = s.at(xs[i], ys[i])
	}
	slices.Sort(heights)
	levels := make([]float64, len(shares))
	for i, share := range shares {
		levels[i] = math.Nextafter(sample(heights).quantile(1-share), 1)
	}
	return levels
}

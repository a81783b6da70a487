package chart

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/ir/dist"
)

const mostRankPanels = 9

// Ranks draws the rows of calibrate as histograms. Of many, it keeps those with the least p-values.
func Ranks(rows []result.Record) Figure {
	figure := Figure{Caption: "Dots: how often the true value had each rank among the draws. Shading: where 99% of dots fall if the method is right. " +
		"A U means draws that spread too little, and a slope means bias."}
	if len(rows) > mostRankPanels {
		figure.Caption += fmt.Sprintf(" Shown: the %d of %d quantities with the least p-values.", mostRankPanels, len(rows))
		rows = slices.SortedStableFunc(slices.Values(rows), func(a, b result.Record) int {
			return cmp.Compare(a.Number("p_value"), b.Number("p_value"))
		})[:mostRankPanels]
	}
	for _, row := range rows {
		counts, _ := result.FieldOf[result.List](row, "ranks")
		band, level, dots := Mark{Shape: Band}, Mark{Thin: true, Detail: true}, Mark{Shape: Dots, Colour: Ink}
		total, share := 0.0, 1/float64(len(counts))
		for i, item := range counts {
			count, _ := item.(result.Number)
			dots.add((float64(i)+0.5)*share, float64(count))
			total += float64(count)
		}
		band.step(0, 1, binomialQuantile(0.005, total, share), binomialQuantile(0.995, total, share))
		level.segment(0, total*share, 1, total*share)
		panel := Panel{Title: nameOf(row), Note: fmt.Sprintf("adjusted p %.2g", row.Number("adjusted")),
			X: Axis{Label: "rank of the true value", Max: 1}, Y: fromZero("runs", band.Y, dots.Y), Marks: []Mark{band, level, dots}}
		panel.Y.Whole = true
		figure.Panels = append(figure.Panels, panel)
	}
	return figure
}

func binomialQuantile(p, n, chance float64) float64 {
	return dist.Binomial.Quantile.Value([]float64{p, n, chance})
}

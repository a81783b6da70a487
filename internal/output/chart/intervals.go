package chart

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
)

// mostRows is the most intervals that get a labelled row each.
const mostRows = 100

// Intervals shows the median and the central 90% of each variable on one scale.
func Intervals(title string, variables []result.Summary) Figure {
	shown := slices.DeleteFunc(slices.Clone(variables), func(v result.Summary) bool {
		return !drawable(v.Q5) || !drawable(v.Q50) || !drawable(v.Q95)
	})
	figure := Figure{Caption: "Dots: medians. Lines: the central 90%."}
	panel := labelledRows(shown)
	if len(shown) > mostRows {
		panel, figure.Caption = caterpillar(shown), "Line: medians. Shading: the central 90%."
	}
	if panel.Title = title; len(shown) < len(variables) {
		panel.Note = fmt.Sprintf("%d not finite", len(variables)-len(shown))
	}
	figure.Panels = []Panel{panel}
	return figure
}

func labelledRows(variables []result.Summary) Panel {
	var rows []string
	lines, medians := Mark{}, Mark{Shape: Dots}
	for i, v := range variables {
		rows = append(rows, v.Name)
		lines.segment(v.Q5, float64(-i), v.Q95, float64(-i))
		medians.add(v.Q50, float64(-i))
	}
	return Panel{X: spanning(lines.X), Y: Axis{Min: 0.5 - float64(max(1, len(rows))), Max: 0.5}, Rows: rows, Marks: []Mark{lines, medians}}
}

// caterpillar is for more variables than can be named. It sorts them in place.
func caterpillar(variables []result.Summary) Panel {
	slices.SortStableFunc(variables, func(a, b result.Summary) int { return cmp.Compare(a.Q50, b.Q50) })
	band, medians := Mark{Shape: Band}, Mark{}
	start := 0.5
	for group := range slices.Chunk(variables, (len(variables)+999)/1000) {
		low, high := group[0].Q5, group[0].Q95
		for _, v := range group {
			low, high = min(low, v.Q5), max(high, v.Q95)
		}
		end := start + float64(len(group))
		band.step(start, end, low, high)
		medians.add((start+end)/2, group[len(group)/2].Q50)
		start = end
	}
	x := Axis{Label: fmt.Sprintf("%d elements, in the order of their medians", len(variables)), Max: start, Whole: true}
	return Panel{X: x, Y: spanning(band.Low, band.Y), Marks: []Mark{band, medians}}
}

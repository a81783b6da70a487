package chart

import (
	"math"
	"slices"
	"strconv"

	"github.com/mcl-lang/mcl/internal/base/result"
)

// Trace has a panel for each column, with its draws in order. The chains lie over one another, each in its
// own colour, or else side by side.
func Trace(draws result.Draws, sideBySide bool) Figure {
	const stretches = 250 // across a panel
	var figure Figure
	for i, column := range draws.Columns {
		length := max(1, len(column)/draws.Chains)
		panel := Panel{Title: draws.Names[i], X: Axis{Label: "iteration", Max: float64(length), Whole: true}, Y: spanning(column)}
		for chain, values := range slices.Collect(slices.Chunk(column, length)) {
			name, colour := "chain "+strconv.Itoa(chain+1), Colour(chain%Hues)
			line := envelope(values, stretches)
			if sideBySide {
				start := 1.1 * float64(chain*length)
				line = Mark{Shape: Cloud}
				for j := 0; j < len(values); j += max(1, len(column)/600) {
					line.add(start+float64(j), values[j])
				}
				panel.X = Axis{Max: start + float64(length), Fixed: append(panel.X.Fixed, Tick{start + float64(length)/2, name})}
			} else if i == 0 && draws.Chains > 1 && draws.Chains <= Hues {
				figure.Key = append(figure.Key, Entry{name, colour})
			}
			line.Colour, line.Thin = colour, true
			panel.Marks = append(panel.Marks, line)
		}
		figure.Panels = append(figure.Panels, panel)
	}
	figure.Caption = "Chains that have mixed cover the same range, with no drift."
	return figure
}

// envelope keeps the least and the greatest value of each stretch, so that thinning hides no excursion.
func envelope(values []float64, stretches int) Mark {
	var line Mark
	start := 0
	for stretch := range slices.Chunk(values, (len(values)+stretches-1)/stretches) {
		low, high := 0, 0
		for i, x := range stretch {
			if x < stretch[low] {
				low = i
			} else if x > stretch[high] {
				high = i
			}
		}
		for _, i := range slices.Compact([]int{min(low, high), max(low, high)}) {
			if drawable(stretch[i]) {
				line.add(float64(start+i+1), stretch[i])
			} else {
				line.add(math.NaN(), math.NaN())
			}
		}
		start += len(stretch)
	}
	return line
}

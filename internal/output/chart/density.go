package chart

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/result"
)

// A variable with at most mostBars values is drawn as a bar for each.
const mostBars = 50

// Density has a panel for the distribution of each column.
func Density(draws result.Draws) Figure {
	var figure Figure
	for i, column := range draws.Columns {
		panel := Panel{X: spanning(), Y: spanning(), Note: "no finite draws"}
		if s := sampleOf(column); len(s) > 0 {
			values := s.distinct()
			if low, high := s.window(); len(values) <= mostBars && (s.isWhole() || len(values) <= len(s)/20) || !resolvable(low, high) {
				panel = bars(s, len(column))
			} else {
				panel, figure.Caption = curve(s, len(column)), "Shading: the central 90%."
			}
		}
		panel.Title = draws.Names[i]
		figure.Panels = append(figure.Panels, panel)
	}
	return figure
}

func bars(s sample, draws int) Panel {
	values := s.distinct()
	if !resolvable(s[0], s[len(s)-1]) {
		values = values[:1]
	}
	span := spanning(values)
	half := (span.Max - span.Min) / 6
	for i := 1; i < len(values); i++ {
		half = min(half, 0.35*(values[i]-values[i-1]))
	}
	fill, outline := Mark{Shape: Band}, Mark{Detail: true}
	for _, x := range values {
		p := float64(s.within(x, x)) / float64(draws)
		if len(values) == 1 {
			p = float64(len(s)) / float64(draws)
		}
		fill.step(x-half, x-half, 0, 0)
		fill.step(x-half, x+half, 0, p)
		fill.step(x+half, x+half, 0, 0)
	}
	outline.X, outline.Y = fill.X, fill.Y
	x := spanning(fill.X)
	x.Whole = s.isWhole()
	return Panel{X: x, Y: fromZero("probability", fill.Y), Marks: []Mark{fill, outline}, Note: offScale(len(s), draws)}
}

// curve is a kernel estimate of a density.
func curve(s sample, draws int) Panel {
	const points = 200
	low, high := s.window()
	step, masses := (high-low)/(points-1), make([]float64, points)
	for _, x := range s {
		if x >= low && x <= high {
			deposit((x-low)/step, points, func(i int, share float64) { masses[i] += share / float64(draws) })
		}
	}
	bandwidth := 1.2 * s.spread() * math.Pow(float64(len(s.distinct())), -0.2)
	line, central := Mark{}, Mark{Shape: Band}
	for i, mass := range blur(masses, bandwidth/step) {
		x := low + float64(i)*step
		if line.add(x, mass/step); x >= s.quantile(0.05)-step/2 && x <= s.quantile(0.95)+step/2 {
			central.add(x, mass/step)
		}
	}
	central.Low = make([]float64, len(central.X))
	return Panel{X: spanning(line.X), Y: fromZero("density", line.Y), Marks: []Mark{central, line}, Note: offScale(s.within(low, high), draws)}
}

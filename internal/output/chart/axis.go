package chart

import (
	"math"
	"slices"
	"strconv"
)

// Axis is a range of values. Max is above Min.
type Axis struct {
	Label    string
	Min, Max float64
	// Whole keeps the ticks to whole numbers.
	Whole bool
	// Fixed, if not nil, are the only ticks.
	Fixed []Tick
}

// Tick is a labelled place on an axis.
type Tick struct {
	At    float64
	Label string
}

// Fraction is how far x lies along the axis, from 0 to 1.
func (a Axis) Fraction(x float64) float64 { return (x - a.Min) / (a.Max - a.Min) }

// spanning is an axis that holds the values, with a margin.
func spanning(values ...[]float64) Axis {
	low, high := math.Inf(1), math.Inf(-1)
	for _, x := range slices.Concat(values...) {
		if drawable(x) {
			low, high = min(low, x), max(high, x)
		}
	}
	if low > high {
		return Axis{Max: 1}
	}
	margin := (high - low) / 25
	if !resolvable(low, high) {
		margin = max(1, math.Abs(low)/100)
	}
	return Axis{Min: low - margin, Max: high + margin}
}

// resolvable reports whether there are enough float64 values between two to draw with.
func resolvable(low, high float64) bool {
	return high-low > max(1e-13*max(-low, high), 1e-150)
}

// fromZero is an axis for heights.
func fromZero(label string, heights ...[]float64) Axis {
	return Axis{Label: label, Max: spanning(append(heights, []float64{0})...).Max}
}

// Ticks are round values, at most that many.
func (a Axis) Ticks(most int) []Tick {
	if a.Fixed != nil {
		var kept []Tick
		for group := range slices.Chunk(a.Fixed, max(1, (len(a.Fixed)+most-1)/most)) {
			kept = append(kept, group[0])
		}
		return kept
	}
	for place := int(math.Floor(math.Log10((a.Max - a.Min) / float64(most+1)))); ; place++ {
		for _, digit := range []float64{1, 2, 5} {
			step := digit * math.Pow10(place)
			first, last := math.Ceil(a.Min/step), math.Floor(a.Max/step)
			if last-first >= float64(most) || a.Whole && place < 0 {
				continue
			}
			var ticks []Tick
			for i := 0.0; i <= last-first; i++ {
				at := (first + i) * step
				ticks = append(ticks, Tick{at, tickLabel(at, place)})
			}
			return ticks
		}
	}
}

// tickLabel writes x as far as the digit that stands for 10^place.
func tickLabel(x float64, place int) string {
	switch size := math.Abs(x); {
	case x == 0:
		return "0"
	case place > 5 || place < -5 && size < 1e-3:
		return strconv.FormatFloat(x, 'g', max(1, int(math.Log10(size)+400+1e-9)-400-place+1), 64)
	}
	return strconv.FormatFloat(x, 'f', max(0, -place), 64)
}

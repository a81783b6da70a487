package chart

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// sample is the drawable values among some draws, in order.
type sample []float64

func sampleOf(draws []float64) sample {
	s := slices.DeleteFunc(slices.Clone(draws), func(x float64) bool { return !drawable(x) })
	slices.Sort(s)
	return s
}

func (s sample) quantile(p float64) float64 { return s[int(p*float64(len(s)-1)+0.5)] }

func (s sample) distinct() []float64 { return slices.Compact(slices.Clone(s)) }

func (s sample) isWhole() bool {
	return !slices.ContainsFunc(s, func(x float64) bool { return x != math.Trunc(x) })
}

// window is the range worth drawing: all of it, unless long tails would squeeze the bulk into a sliver.
func (s sample) window() (low, high float64) {
	q5, q95 := s.quantile(0.05), s.quantile(0.95)
	if !resolvable(q5, q95) {
		return s[0], s[len(s)-1]
	}
	return max(s[0], q5-(q95-q5)), min(s[len(s)-1], q95+(q95-q5))
}

// within counts the values from low to high.
func (s sample) within(low, high float64) int {
	from, _ := slices.BinarySearch(s, low)
	to, _ := slices.BinarySearch(s, math.Nextafter(high, math.Inf(1)))
	return to - from
}

// spread is the sd, or less if the narrowest quarter of the values shows a mode that the sd would blur.
func (s sample) spread() float64 {
	const normalQuarter = 0.637 // the width of the middle quarter of a standard normal
	spread := stat.StdDev(s, nil)
	for i, quarter := 0, len(s)/4; i+quarter < len(s) && quarter >= 25; i++ {
		if width := s[i+quarter] - s[i]; width > 0 {
			spread = min(spread, width/normalQuarter)
		}
	}
	return spread
}

// offScale is a note on the share of the draws that a panel does not show, if it is worth a mention.
func offScale(shown, all int) string {
	share := 100 * float64(all-shown) / float64(max(all, 1))
	if share < 0.1 {
		return ""
	}
	return fmt.Sprintf("%.1f%% off scale", share)
}

// deposit shares a unit between the two points of a grid that lie around a position.
func deposit(position float64, points int, add func(point int, share float64)) {
	below := min(int(position), points-2)
	add(below, 1-(position-float64(below)))
	add(below+1, position-float64(below))
}

// blur spreads masses on a grid by a normal kernel, whose sd is in grid steps. The kernel is mirrored at the
// ends, so that no mass leaks over the bound of a variable.
func blur(masses []float64, sd float64) []float64 {
	last := len(masses) - 1
	sd = min(max(sd, 1), float64(last)/4)
	reach := int(4 * sd)
	kernel, total := make([]float64, 2*reach+1), 0.0
	for i := range kernel {
		z := float64(i-reach) / sd
		kernel[i] = math.Exp(-z * z / 2)
		total += kernel[i]
	}
	blurred := make([]float64, len(masses))
	for i, mass := range masses {
		for k, weight := range kernel {
			to := max(i+k-reach, reach-i-k)
			blurred[min(to, 2*last-to)] += mass * weight / total
		}
	}
	blurred[0] *= 2 // a point at an end stands for half a step
	blurred[last] *= 2
	return blurred
}

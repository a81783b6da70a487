package chart

import (
	"math"
	"slices"
)

// bins are intervals of one width, side by side.
type bins struct {
	start, width float64
	count        int
}

// binsOver cover a range with about that many bins. For whole numbers, each holds as many of them.
func binsOver(low, high float64, count int, whole bool) bins {
	switch {
	case !resolvable(low, high):
		span := spanning([]float64{low})
		return bins{span.Min, (span.Max - span.Min) / 9, 9}
	case whole:
		width := math.Ceil((high - low + 1) / float64(count))
		return bins{low - 0.5, width, int((high-low)/width) + 1}
	}
	return bins{low, (high - low) / float64(count) * (1 + 1e-9), count}
}

func (b bins) edge(i int) float64 { return b.start + float64(i)*b.width }

// tally counts the values in each bin, and in all of them.
func (b bins) tally(values []float64) (counts []float64, total int) {
	counts = make([]float64, b.count)
	for _, x := range values {
		if at := (x - b.start) / b.width; at >= 0 && at < float64(b.count) {
			counts[int(at)]++
			total++
		}
	}
	return counts, total
}

// Weights is the histogram of log importance weights, less their greatest.
func Weights(logWeights []float64) Figure {
	figure := Figure{Caption: "A thin tail on the right means that a few draws carry the answer."}
	panel := Panel{Title: "Importance weights", X: spanning(), Y: spanning(), Note: "every weight is zero"}
	if s := sampleOf(logWeights); len(s) > 0 {
		top := s[len(s)-1]
		for i := range s {
			s[i] -= top
		}
		low, _ := s.window()
		b := binsOver(max(low, min(-30, s.quantile(0.5))), 0, 40, false)
		counts, shown := b.tally(s)
		fill := Mark{Shape: Band}
		fill.step(b.start, b.start, 0, 0)
		for i, count := range counts {
			fill.step(b.edge(i), b.edge(i+1), 0, count)
		}
		fill.step(b.edge(b.count), b.edge(b.count), 0, 0)
		panel.X, panel.Y, panel.Note = spanning(fill.X), fromZero("draws", counts), offScale(shown, len(logWeights))
		panel.Marks = []Mark{fill, {X: fill.X, Y: fill.Y, Detail: true}}
	}
	panel.X.Label, panel.Y.Whole = "log weight, less the greatest", true
	figure.Panels = []Panel{panel}
	return figure
}

// Predictive sets the histogram of data against those of data sets drawn from the fitted model.
// replicates has the draws of each element. Elements whose data are missing are left out of both.
func Predictive(name string, data []float64, replicates [][]float64) Figure {
	const mostSets = 400
	figure := Figure{Caption: "Dots: the data. Shading: 90% of data sets drawn from the model."}
	var sets [][]float64
	for draw, n := 0, len(replicates[0]); draw < n; draw += (n + mostSets - 1) / mostSets {
		var set []float64
		for i, x := range data {
			if drawable(x) {
				set = append(set, replicates[i][draw])
			}
		}
		sets = append(sets, set)
	}
	observed := sampleOf(data)
	if len(observed) == 0 {
		figure.Panels = []Panel{{Title: name, X: spanning(), Y: spanning(), Note: "no data"}}
		return figure
	}
	low, high, whole := observed[0], observed[len(observed)-1], observed.isWhole()
	pooled := sampleOf(slices.Concat(sets...))
	count := min(max(int(2*math.Sqrt(float64(len(observed)))), 6), 30)
	if len(pooled) > 0 {
		low, high = min(low, pooled.quantile(0.005)), max(high, pooled.quantile(0.995))
		if pooled.isWhole() && whole && high-low < 30 {
			count = 30
		}
	}
	if whole {
		low, high = math.Floor(low), math.Ceil(high)
	}
	b := binsOver(low, high, count, whole)
	tallies := make([]sample, b.count)
	for _, set := range sets {
		counts, _ := b.tally(set)
		for i, count := range counts {
			tallies[i] = append(tallies[i], count)
		}
	}
	band, medians, dots := Mark{Shape: Band}, Mark{Detail: true}, Mark{Shape: Dots, Colour: Ink}
	counts, _ := b.tally(observed)
	for i, tally := range tallies {
		slices.Sort(tally)
		band.step(b.edge(i), b.edge(i+1), tally.quantile(0.05), tally.quantile(0.95))
		medians.segment(b.edge(i), tally.quantile(0.5), b.edge(i+1), tally.quantile(0.5))
		dots.add(b.edge(i)+b.width/2, counts[i])
	}
	panel := Panel{Title: "Predictive check of " + name, X: spanning(band.X), Y: fromZero("count", band.Y, counts), Marks: []Mark{band, medians, dots}}
	panel.X.Label, panel.X.Whole, panel.Y.Whole = name, whole, true
	figure.Panels = []Panel{panel}
	return figure
}

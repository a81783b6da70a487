package plan

import (
	"fmt"

	"github.com/mcl-lang/mcl/internal/base/parallel"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// After an interruption, summaries read about quickNumbers numbers, but never fewer draws than fewestQuickDraws.
const quickNumbers, fewestQuickDraws = 1 << 19, 100

// keepInterrupted makes the complete draws the fit's own. Someone is waiting, so if they are too many
// to summarise at once, the table comes from some of them, and has the errors of those.
func (f *Fit) keepInterrupted(sample samplers.Sample) error {
	width := max(widthOf(f.problem.reports()), 1)
	some := thinned(sample, max(quickNumbers/width, fewestQuickDraws))
	if some.Count*width <= 2*quickNumbers {
		parallel.Finishing(f.env.Context)
	}
	if err := f.take(f.env.uninterrupted(), some); err != nil {
		return err
	}
	f.checkMixing()
	table := ""
	// A sample of no dimensions is only a count of draws that are yet to be made.
	if some.Count < sample.Count && sample.Dim > 0 {
		table = fmt.Sprintf(", and the table is from %d of them", some.Count)
		f.sample, f.weights = sample, stats.Weights(sample.LogWeights)
	}
	f.warn(result.Interrupted, "the run was interrupted after %d draws%s; run it again for the full answer", f.sample.Count, table)
	return nil
}

// shorten drops draws of an interrupted fit, until the mean of so many elements is quick to find.
func (f *Fit) shorten(elements int) {
	f.hold(thinned(f.sample, max(8*quickNumbers/max(elements, 1), fewestQuickDraws)))
}

// thinned has about that many draws: evenly spaced ones of each chain, or else the leading ones, in whole islands.
func thinned(s samplers.Sample, draws int) samplers.Sample {
	if s.Count <= draws {
		return s
	}
	if s.Chains == 0 {
		island := max(s.IslandSize, 1)
		s.Count = min(s.Count, max(draws/island, fewestIslands)*island)
		if s.Points = s.Points[:s.Count*s.Dim]; s.LogWeights != nil {
			s.LogWeights = s.LogWeights[:s.Count]
		}
		return s
	}
	const shortestChain = 4
	length := s.Count / s.Chains
	kept := min(length, max(draws/s.Chains, shortestChain))
	points := make([]float64, 0, s.Chains*kept*s.Dim)
	for chain := range s.Chains {
		for i := range kept {
			points = append(points, s.Points[(chain*length+i*(length/kept))*s.Dim:][:s.Dim]...)
		}
	}
	s.Count, s.Points = s.Chains*kept, points
	return s
}

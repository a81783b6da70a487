package fit

import (
	"fmt"

	"github.com/mcl-lang/mcl/internal/base/parallel"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// KeepInterrupted makes the complete draws the fit's own. The user is waiting, so if they are too many
// to summarise at once, the table comes from some of them, and has the errors of those.
func (f *Fit) KeepInterrupted(sample samplers.Sample) error {
	width := max(problem.WidthOf(f.Problem.Reports()), 1)
	some := thinned(sample, max(QuickNumbers/width, fewestQuickDraws))
	if some.Count*width <= 2*QuickNumbers {
		parallel.Finishing(f.Env.Context)
	}
	if err := f.SetSample(f.Env.Uninterrupted(), some); err != nil {
		return err
	}
	f.CheckMixing()
	table := ""
	// A sample of no dimensions is only a count of draws that are yet to be made.
	if some.Count < sample.Count && sample.Dim > 0 {
		table = fmt.Sprintf(", and the table is from %d of them", some.Count)
		f.Sample, f.Weights = sample, stats.Weights(sample.LogWeights)
	}
	f.Warn(result.Interrupted, "the run was interrupted after %d draws%s; run it again for the full answer", f.Sample.Count, table)
	return nil
}

// Shorten drops draws of an interrupted fit, until the mean of so many elements is quick to find.
func (f *Fit) Shorten(elements int) {
	f.storeSample(thinned(f.Sample, max(8*QuickNumbers/max(elements, 1), fewestQuickDraws)))
}

// thinned has about that many draws: evenly spaced ones of each chain, or else the leading ones, in whole islands.
func thinned(s samplers.Sample, draws int) samplers.Sample {
	if s.Count <= draws {
		return s
	}
	if s.Chains == 0 {
		island := max(s.IslandSize, 1)
		s.Count = min(s.Count, max(draws/island, FewestIslands)*island)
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

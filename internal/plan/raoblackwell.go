package plan

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/conjugate"
	"github.com/mcl-lang/mcl/internal/graph"
	"github.com/mcl-lang/mcl/internal/result"
	"github.com/mcl-lang/mcl/internal/stats"
)

// raoBlackwellize replaces each sampled element of an estimate whose conditional expectation has a closed
// form by the average of that. It returns the positions that it replaced.
func (f *Fit) raoBlackwellize(env Env, n *graph.Node, sampled []int32, estimate *result.Estimate, troubles []trouble) (replaced []int32, err error) {
	p := f.problem.posterior
	averager, withData := conjugate.NewAverager(p), p.Recover().Node(n)
	var means []*graph.Node
	for _, i := range sampled {
		if mean := averager.Of(graph.Select(withData, []int32{i})); mean != nil {
			means, replaced = append(means, mean), append(replaced, i)
		}
	}
	err = f.eachColumn(env, graph.Concat(means...), f.design(), func(s *stats.Summarizer, j int, draws []float64) {
		i := replaced[j]
		mean, se, ess := s.Mean(draws)
		if notFinite(mean) {
			replaced[j] = -1
			return
		}
		estimate.Value[i], estimate.SE[i], troubles[i] = mean, se, troubleOfMean(draws, f.weights, mean, se, ess)
	})
	replaced = slices.DeleteFunc(replaced, func(i int32) bool { return i < 0 })
	estimate.Diagnostics = append(slices.Clip(estimate.Diagnostics), result.Diagnostic{Name: "rao_blackwellised", Value: float64(len(replaced))})
	return replaced, err
}

// Package simplify makes a likelihood cheaper to evaluate, by merging identical rows and by sufficient statistics.
package simplify

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/analysis"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/special"
)

const (
	// Weights make each row dearer, so merging must leave at most this share of the rows.
	worthMerging = 0.6
	// A term with more rows than this is merged only if a sample of as many has repeats.
	mergeSample = 1 << 13
)

// MergeRows returns the term with identical draws merged into one, weighted by their count.
func MergeRows(term model.Term) model.Term {
	count := term.Count()
	if term.Dist.Family == nil || count < 2 {
		return term
	}
	if count > 4*mergeSample {
		sample := make([]int32, mergeSample)
		for i := range sample {
			stretch := count / mergeSample
			sample[i] = int32(i*stretch + int(graph.Mix(uint64(i), 0)%uint64(stretch)))
		}
		if first, _ := drawClasses(term.Select(sample)); len(first) == mergeSample && !hasRuns(term) {
			return term
		}
	}
	first, class := drawClasses(term)
	if float64(len(first)) > worthMerging*float64(count) {
		return term
	}
	merged := term.Select(first)
	merged.Weights = make([]float64, len(first))
	for i, c := range class {
		merged.Weights[c] += term.Weight(i)
	}
	return merged
}

// mergeOutcomes turns the merged rows of a logistic likelihood that differ only in their outcome into
// binomial counts. A second term takes back the binomial coefficients. It returns nil if that saves little.
func mergeOutcomes(term model.Term) []model.Term {
	if !term.Dist.Family.Is(dist.Binary, dist.Logit) || term.Weights == nil || !term.Value.IsConst() || term.Dist.Params[0].Size == 1 {
		return nil
	}
	first, class := analysis.Classes(analysis.NewRowKeys().Of(term.Dist.Params[0]))
	if 10*len(first) > 9*len(class) {
		return nil
	}
	successes, trials := make([]float64, len(first)), make([]float64, len(first))
	for i, c := range class {
		successes[c] += term.Weights[i] * term.Value.Values[i]
		trials[c] += term.Weights[i]
	}
	coefficients := 0.0
	for c, n := range trials {
		coefficients += special.LogChoose(n, successes[c])
	}
	counts := term.Select(first)
	counts.Value, counts.Weights = graph.Const(successes), nil
	counts.Dist = model.Dist{Family: dist.BinomialLogit, Params: []*graph.Node{graph.Const(trials), counts.Dist.Params[0]}}
	return []model.Term{counts, {Value: graph.Scalar(-coefficients), Site: term.Site, Pos: term.Pos}}
}

// sortRows orders the rows of a likelihood of data by the widest index of its linear predictor,
// so that each group's effect is read, and its gradient summed, in one stretch.
func sortRows(term model.Term) model.Term {
	const fewestRows = 256
	var widest []int32
	groups := int32(0)
	for _, param := range term.Dist.Params {
		if param.Kind != graph.KindLinear || param.Size < fewestRows || term.Dist.Family.Joint != nil || !term.Value.IsConst() {
			continue
		}
		for _, t := range param.Linear.Terms {
			if width := slices.Max(t.Index) - slices.Min(t.Index); width > groups {
				widest, groups = t.Index, width
			}
		}
	}
	if widest == nil || int(groups)*16 > len(widest) || slices.IsSorted(widest) {
		return term
	}
	order := graph.Range(0, len(widest))
	slices.SortStableFunc(order, func(a, b int32) int { return int(widest[a] - widest[b]) })
	return term.Select(order)
}

// hasRuns looks for repeats in sorted data, which lie too close together for a spread-out sample to meet.
func hasRuns(term model.Term) bool {
	first, _ := drawClasses(term.Select(graph.Range(0, mergeSample)))
	return len(first) < mergeSample
}

func drawClasses(term model.Term) (first, class []int32) {
	return analysis.Classes(model.DrawKeys(analysis.NewRowKeys(), term))
}

// Likelihood does away with work that the likelihood need not do: it finds linear predictors, reduces
// normal likelihoods to sufficient statistics, and merges identical rows. The density is unchanged.
func Likelihood(p *model.Posterior) *model.Posterior {
	simpler := *p
	simpler.Terms = nil
	for _, term := range p.Terms {
		if term.Dist.Family == nil {
			simpler.Terms = append(simpler.Terms, term)
			continue
		}
		term.Dist = term.Dist.OnLinkScale()
		if term = term.WithoutCertainRows(); term.Count() == 0 {
			continue
		}
		copy(term.Dist.Params, analysis.Linearize(graph.Share(term.Dist.Params...)...))
		reduced := SufficientTerms(term)
		if reduced == nil {
			term = MergeRows(term)
			if reduced = mergeOutcomes(term); reduced == nil {
				reduced = []model.Term{term}
			}
			reduced[0] = sortRows(reduced[0])
		}
		simpler.Terms = append(simpler.Terms, reduced...)
	}
	return &simpler
}

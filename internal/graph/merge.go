package graph

import "slices"

const (
	// Weights make each row dearer, so merging must leave at most this share of the rows.
	worthMerging = 0.6
	// A term with more rows than this is merged only if a sample of as many has repeats.
	mergeSample = 1 << 13
)

// MergeRows returns the term with identical draws merged into one, weighted by their count.
func MergeRows(term Term) Term {
	count := term.Count()
	if term.Dist.Family == nil || count < 2 {
		return term
	}
	if count > 4*mergeSample {
		sample := make([]int32, mergeSample)
		for i := range sample {
			stretch := count / mergeSample
			sample[i] = int32(i*stretch + int(Mix(uint64(i), 0)%uint64(stretch)))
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

// hasRuns looks for repeats in sorted data, which lie too close together for a spread-out sample to meet.
func hasRuns(term Term) bool {
	first, _ := drawClasses(term.Select(Range(0, mergeSample)))
	return len(first) < mergeSample
}

func drawClasses(term Term) (first, class []int32) { return Classes(NewRowKeys().OfDraws(term)) }

// Simplify does away with work that the likelihood need not do: it finds linear predictors, reduces
// normal likelihoods to sufficient statistics, and merges identical rows. The density is unchanged.
func (p *Posterior) Simplify() *Posterior {
	simpler := *p
	simpler.Terms = nil
	for _, term := range p.Terms {
		if term.Dist.Family == nil {
			simpler.Terms = append(simpler.Terms, term)
			continue
		}
		term.Dist.Params = slices.Clone(term.Dist.Params)
		copy(term.Dist.Params, Linearize(Share(term.Dist.Params...)...))
		if reduced := SufficientTerms(term); reduced != nil {
			simpler.Terms = append(simpler.Terms, reduced...)
		} else {
			simpler.Terms = append(simpler.Terms, MergeRows(term))
		}
	}
	return &simpler
}

package plan

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/graph"
	"github.com/mcl-lang/mcl/internal/ops"
)

// heldOut is one draw of an observed variable.
type heldOut struct {
	name    string
	value   float64 // of its first element
	site    int     // of its variable in the source
	element int32
}

// pointwise has the log likelihood of each observation in the model as it is written. Where no variable is
// observed, the elements of its factors stand for observations.
func (p *Problem) pointwise() (logLikelihood *graph.Node, observations []heldOut) {
	isData := func(t graph.Term) bool { return t.Site != nil && !t.OfPrior() }
	counts := isData
	if !slices.ContainsFunc(p.posterior.Terms, isData) {
		counts = func(t graph.Term) bool { return t.Site == nil && !t.Event && t.Value.Size > 1 }
	}
	var parts, others []*graph.Node
	for _, term := range p.posterior.Terms {
		if !counts(term) {
			others = append(others, term.LogPDF())
			continue
		}
		parts = append(parts, term.LogPDF())
		for draw := range term.Count() {
			observations = append(observations, p.observationOf(term, draw, len(observations)))
		}
	}
	logLikelihood = graph.Concat(parts...)
	for _, site := range p.posterior.Unknowns {
		if site.Dist.Family.Discrete {
			logLikelihood = p.sumOwnLabels(logLikelihood, site, others)
		}
	}
	order := graph.Range(0, len(observations))
	slices.SortStableFunc(order, func(i, j int32) int { return observations[i].compare(observations[j]) })
	slices.SortStableFunc(observations, heldOut.compare)
	return graph.Gather(logLikelihood, order), observations
}

func (o heldOut) compare(other heldOut) int {
	return cmp.Or(cmp.Compare(o.site, other.site), cmp.Compare(o.element, other.element))
}

func (p *Problem) observationOf(term graph.Term, draw, position int) heldOut {
	if term.Site == nil {
		return heldOut{name: fmt.Sprintf("factor[%d]", position+1), value: math.NaN()}
	}
	at := draw * term.Dist.Event.Size()
	return heldOut{term.Site.ElementName(at), term.Site.Data[at], slices.Index(p.model.Variables, term.Site.Variable), term.Site.Elements[at]}
}

// sumOwnLabels sums out each element of a discrete site on which one observation depends, and nothing else.
// Given such a label the observation is all but fitted, so that its importance ratios would have no variance.
func (p *Problem) sumOwnLabels(logLikelihood *graph.Node, site *graph.Site, others []*graph.Node) *graph.Node {
	const mostStates = 100
	size := site.Leaf.Size
	if site.Dist.Event.Size() != 1 {
		return logLikelihood
	}
	lower, upper := site.Dist.Bounds(size)
	if !lower.IsConst() || !upper.IsConst() {
		return logLikelihood
	}
	first, last := math.Ceil(slices.Min(lower.Values)), slices.Max(upper.Values)
	if !(last-first < mostStates) || math.Abs(first) > math.MaxInt32 {
		return logLikelihood
	}
	others = slices.Clone(others)
	for _, unknown := range p.posterior.Unknowns {
		others = append(others, unknown.Dist.Params...)
	}
	rows, labels := ownLabels(site.Leaf, logLikelihood, others)
	if rows == nil {
		return logLikelihood
	}
	own, never := graph.Select(logLikelihood, rows), graph.Scalar(math.Inf(-1))
	total := never
	for state := first; state <= last; state++ {
		value := graph.Const(slices.Repeat([]float64{state}, size))
		prior := graph.Gather(site.Dist.LogPDF(value), labels)
		joint := graph.Add(prior, graph.Substitute(map[*graph.Node]*graph.Node{site.Leaf: value}).Node(own))
		total = graph.Map(ops.LogAddExp, total, graph.Map(ops.Where, graph.Map(ops.Greater, prior, never), joint, never))
	}
	index := graph.Range(0, logLikelihood.Size)
	for i, row := range rows {
		index[row] = int32(logLikelihood.Size + i)
	}
	return graph.Gather(graph.Concat(logLikelihood, total), index)
}

// ownLabels pairs each row that depends on one element of leaf with that element, if it has no other use.
func ownLabels(leaf, logLikelihood *graph.Node, others []*graph.Node) (rows, labels []int32) {
	roots := append([]*graph.Node{logLikelihood}, others...)
	reach, uses := graph.Reach(leaf, roots), make([]int, leaf.Size)
	for _, root := range roots {
		for _, set := range reach[root] {
			for _, label := range set {
				uses[label]++
			}
		}
	}
	for row, set := range reach[logLikelihood] {
		if len(set) == 1 && uses[set[0]] == 1 {
			rows, labels = append(rows, int32(row)), append(labels, set[0])
		}
	}
	return rows, labels
}

package problem

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

// OwnSummaries finds the summaries of fully observed data that enter those data's own model, as in
// mu ~ normal(mean(y), 10), and gives each its value. As functions of the variable they would make a cycle.
func OwnSummaries(m *model.Model) map[*graph.Node]*graph.Node {
	data := map[*graph.Node]*graph.Node{}
	for _, site := range m.Sites {
		if site.Data != nil && !slices.ContainsFunc(site.Data, math.IsNaN) {
			data[site.Leaf] = graph.Const(site.Data)
		}
	}
	// Priors go first, so that a series whose mean is a running summary of its own past stays a series.
	values, current := map[*graph.Node]*graph.Node{}, m
	for _, inPriors := range []bool{true, false} {
		found := summariesInOwnModel(current, data, inPriors)
		if len(found) == 0 || checkCycles(current) == nil {
			continue
		}
		withData := graph.Substitute(data)
		for _, n := range found {
			if value, err := compile.Fold(withData.Node(n)); err == nil && value.IsConst() {
				values[n] = value
			}
		}
		current = &model.Model{Variables: m.Variables}
		rewriter := graph.Substitute(values)
		for _, site := range m.Sites {
			changed := *site
			changed.Dist = model.RewriteDist(rewriter, site.Dist)
			current.Sites = append(current.Sites, &changed)
		}
	}
	return values
}

// summariesInOwnModel lists the summaries in the distributions of unknowns, or of data, whose data depend on that same site.
func summariesInOwnModel(m *model.Model, data map[*graph.Node]*graph.Node, inPriors bool) (found []*graph.Node) {
	isData := graph.NewDependence(func(n *graph.Node) bool { return data[n] != nil })
	isUnknown := graph.NewDependence(func(n *graph.Node) bool { return n.Kind == graph.KindLeaf && data[n] == nil })
	for _, site := range m.Sites {
		if (site.Data == nil) != inPriors || !isData.Has(site.Dist.Params...) {
			continue
		}
		graph.Walk(func(n *graph.Node) {
			isElement := inPriors && n.Kind == graph.KindGather && graph.Narrow(n).Size == 1
			if (n.Kind == graph.KindApply || n.Kind == graph.KindSumRows || isElement) && !isUnknown.Has(n) && slices.Contains(m.Ancestors(n), site.Leaf) {
				found = append(found, n)
			}
		}, site.Dist.Params...)
	}
	return found
}

package simplify

import (
	"math"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/analysis"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// randomRows is an expression in the leaf, of 4 elements, whose rows often repeat and more often nearly do.
func randomRows(r *rng.Stream, leaf *graph.Node, rows, depth int) *graph.Node {
	index, values := make([]int32, rows), make([]float64, rows)
	for i := range rows {
		index[i], values[i] = int32(r.IntN(2)), float64(1+r.IntN(2))
	}
	if depth == 0 {
		return []*graph.Node{graph.Const(values), graph.Gather(leaf, index), graph.Pick(leaf, graph.Map(ops.Ceil, graph.Slice(leaf, 0, 1)), index, 2, 2)}[r.IntN(3)]
	}
	inner := func(rows int) *graph.Node { return randomRows(r, leaf, rows, depth-1) }
	switch r.IntN(5) {
	case 0:
		return graph.Sub(inner(rows), inner(rows))
	case 1:
		return graph.Concat(inner(rows/2), graph.Map(ops.Sin, inner(rows-rows/2)))
	case 2:
		return graph.SumRows(inner(2*rows), rows)
	case 3:
		return graph.Apply(ops.LogSumExp, []ops.Shape{{2}}, rows, inner(2*rows))
	}
	return analysis.Linearize(graph.Add(graph.Mul(graph.Const(values), graph.Gather(leaf, index)), inner(rows)))[0]
}

func TestMergingRowsKeepsTheDensity(t *testing.T) {
	const seeds, rows = 200, 300
	merges := 0
	for seed := range seeds {
		r, leaf := rng.Key(seed).Stream(), graph.NewLeaf(4)
		y, weights := make([]float64, rows), make([]float64, rows)
		for i := range rows {
			y[i], weights[i] = float64(1+r.IntN(2)), r.Uniform()
		}
		term := model.Term{Value: graph.Const(y), Dist: model.Dist{Family: dist.PoissonLog, Params: []*graph.Node{randomRows(r, leaf, rows, r.IntN(3))}}}
		if seed%3 == 0 {
			term.Dist = model.Dist{Family: dist.CategoricalLogit, Params: []*graph.Node{randomRows(r, leaf, 2*rows, r.IntN(2))}, Shapes: []ops.Shape{{2}}}
		}
		if seed%2 == 0 {
			term.Weights = weights
		}
		at := graph.Substitute(map[*graph.Node]*graph.Node{leaf: graph.Const([]float64{2 * r.Uniform(), r.Normal(), r.Normal(), r.Normal()})})
		want := 0.0
		for i, density := range at.Node(term.LogPDF()).Values {
			want += term.Weight(i) * density
		}
		merged := MergeRows(term)
		if got := at.Node(merged.LogDensity()).Values[0]; !(math.Abs(got-want) <= 1e-10*math.Abs(want)) {
			t.Errorf("seed %d: the log density is %v, want %v", seed, got, want)
		}
		if merged.Count() < rows {
			merges++
		}
	}
	if merges < seeds/2 {
		t.Errorf("only %d of %d terms are merged", merges, seeds)
	}
}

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

// randomNetwork has binary unknowns with up to two parents each, and data on two of them.
func randomNetwork(r *rng.Stream, size int) *model.Posterior {
	p := &model.Posterior{}
	flag := func() model.Dist {
		logit := graph.Scalar(r.Normal())
		for range min(len(p.Unknowns), r.IntN(3)) {
			logit = graph.Add(logit, graph.Mul(graph.Scalar(r.Normal()), p.Unknowns[r.IntN(len(p.Unknowns))].Leaf))
		}
		return model.Dist{Family: dist.BernoulliLogit, Params: []*graph.Node{logit}}
	}
	for range size {
		p.Unknowns = append(p.Unknowns, &model.Site{Variable: &model.Quantity{Name: "x"}, Elements: []int32{0}, Leaf: graph.NewLeaf(1), Dist: flag()})
	}
	p.Terms = []model.Term{{Value: graph.Scalar(1), Dist: flag()}, {Value: graph.Scalar(0), Dist: flag()}}
	return p
}

// The density that is left must be the whole density summed over what is drawn afterwards.
func TestDrawingAfterwardsKeepsTheMarginal(t *testing.T) {
	const size = 6
	removed := 0
	for seed := range 50 {
		p := randomNetwork(rng.Key(seed).Stream(), size)
		kept := p.Unknowns[seed%size]
		reduced := p.DrawAfterwards(func(site *model.Site) bool { return site == kept })
		if reduced.Removed[kept.Leaf] != nil {
			t.Fatalf("seed %d: a site that must be kept is drawn afterwards", seed)
		}
		removed += len(reduced.Removed)
		var sums, left [1 << size]float64
		for state := range sums {
			values, seen := map[*graph.Node]*graph.Node{}, 0
			for i, site := range p.Unknowns {
				if values[site.Leaf] = graph.Scalar(float64(state >> i & 1)); reduced.Removed[site.Leaf] == nil {
					seen |= state & (1 << i)
				}
			}
			at := graph.Substitute(values)
			sums[seen] += math.Exp(at.Node(p.LogDensity()).Values[0])
			left[seen] = math.Exp(at.Node(reduced.LogDensity()).Values[0])
			for _, site := range p.Unknowns {
				if draw := reduced.Removed[site.Leaf]; draw != nil &&
					(draw.Sampler.Family != site.Dist.Family || at.Node(draw.Args[0]).Values[0] != at.Node(site.Dist.Params[0]).Values[0]) {
					t.Fatalf("seed %d: a site is not drawn from its own distribution", seed)
				}
			}
		}
		for state, want := range sums {
			if !(math.Abs(left[state]-want) <= 1e-12) {
				t.Fatalf("seed %d: state %b has density %v, want %v", seed, state, left[state], want)
			}
		}
	}
	if removed < 50 {
		t.Errorf("only %d sites are drawn afterwards", removed)
	}
}

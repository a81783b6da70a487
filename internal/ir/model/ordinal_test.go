package model

import (
	"math"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

func TestOrdinalDataHaveTheDensityOfTheirRows(t *testing.T) {
	const rows = 40
	for seed := range 200 {
		r := rng.Key(seed).Stream()
		cuts, eta := make([]float64, 1+r.IntN(5)), make([]float64, []int{1, rows}[r.IntN(2)])
		for k := range cuts {
			cuts[k] = float64(k) - 2 + r.Uniform()*[]float64{1, 3}[seed%2] // wide steps may be out of order
		}
		for i := range eta {
			eta[i] = r.Normal() * []float64{1, 50}[r.IntN(2)]
		}
		y, weights, seen := make([]float64, rows), make([]float64, rows), 1+r.IntN(len(cuts)+1)
		for i := range y {
			y[i], weights[i] = float64(1+r.IntN(seen)), r.Uniform()
		}
		leaves := []*graph.Node{graph.NewLeaf(len(eta)), graph.NewLeaf(len(cuts))}
		d := Dist{Family: dist.OrderedLogistic, Params: leaves, Shapes: []ops.Shape{nil, {len(cuts)}}}
		at := graph.Substitute(map[*graph.Node]*graph.Node{leaves[0]: graph.Const(eta), leaves[1]: graph.Const(cuts)})
		want := at.Node(graph.WeightedSum(d.LogPDF(graph.Const(y)), rows, weights)).Values[0]
		got := at.Node(d.ordinalLogDensity(graph.Const(y), weights)).Values[0]
		if !(math.Abs(got-want) <= 1e-10*math.Abs(want)) && (!math.IsNaN(want) || !math.IsNaN(got)) {
			t.Errorf("seed %d: the log density is %v, want %v", seed, got, want)
		}
	}
}

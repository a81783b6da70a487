package compile_test

import (
	"math"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

func TestPointsBatchedMatchPointsAlone(t *testing.T) {
	const rows, dim, count = 30_000, 3, 70
	r := rng.Key(1).Stream()
	random := func(n int, draw func() float64) []float64 {
		x := make([]float64, n)
		for i := range x {
			x[i] = draw()
		}
		return x
	}
	point, predictor := graph.NewLeaf(dim), graph.Const(random(rows, r.Normal))
	for j := range dim {
		predictor = graph.Add(predictor, graph.Mul(graph.Map(ops.Exp, graph.Slice(point, j, 1)), graph.Const(random(rows, r.Normal))))
	}
	y := graph.Const(random(rows, func() float64 { return math.Round(r.Uniform()) }))
	likelihood := model.Dist{Family: dist.BernoulliLogit, Params: []*graph.Node{predictor}}.LogDensity(y, nil)
	program, err := compile.New(compile.Spec{Inputs: []*graph.Node{point}, Outputs: []*graph.Node{graph.Sum(likelihood, point)}})
	if err != nil {
		t.Fatal(err)
	}
	density, points, got := program.Density(), random(count*dim, r.Normal), make([]float64, count)
	points[4] = math.NaN()
	density.LogDensities(points, got)
	for i := range got {
		if want := density.LogDensity(points[i*dim:][:dim]); got[i] != want {
			t.Errorf("point %d has log density %v among others, and %v alone", i, got[i], want)
		}
	}
}

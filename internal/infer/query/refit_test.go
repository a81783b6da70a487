package query

import (
	"math"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/plan"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// A set that holds the two largest of some uniform values has a joint density that is a ratio of two sums.
func TestHeldOutDensityOfASet(t *testing.T) {
	y, held := []float64{1.2, 3.3, 2.1, 0.4, 3.5}, []int32{1, 3, 4}
	site := func(name string, size int, data []float64, d model.Dist) *model.Site {
		leaf := graph.NewLeaf(size)
		return &model.Site{Variable: &model.Quantity{Name: name, Shape: ops.Shape{size}, Value: leaf},
			Elements: graph.Range(0, size), Leaf: leaf, Dist: d, Data: data}
	}
	top := site("top", 1, nil, model.Dist{Family: dist.Exponential, Params: []*graph.Node{graph.Scalar(0.5)}})
	data := site("y", len(y), y, model.Dist{Family: dist.Uniform, Params: []*graph.Node{graph.Scalar(0), top.Leaf}})
	p, err := problem.Prepare(t.Context(), &model.Model{Variables: []*model.Quantity{top.Variable, data.Variable}, Sites: []*model.Site{top, data}})
	if err != nil {
		t.Fatal(err)
	}
	env := problem.Env{Context: t.Context(), Key: rng.Key(1), Threads: 1}
	f, err := plan.Infer(p, env, fit.Request{})
	if err != nil {
		t.Fatal(err)
	}
	env.Key = env.Key.Named("refit")
	got, err := newRefitter(f, env, newPointwise(p)).heldOutDensity(env, held)
	if err != nil {
		t.Fatal(err)
	}
	evidence := func(count, largest float64) (sum float64) {
		const step = 1e-3
		for x := largest + step/2; x < 60; x += step {
			sum += math.Exp(-x/2) / math.Pow(x, count)
		}
		return sum
	}
	want, se := math.Log(evidence(5, 3.5)/evidence(2, 2.1)), math.Hypot(got.ownSE, errorOfTotal(f, got.influences))
	if !(math.Abs(got.logDensity-want) < 4*se) || se > 0.05 {
		t.Errorf("the log density is %.4f ± %.4f; want %.4f", got.logDensity, se, want)
	}
}

package simplify

import (
	"math"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

func rowsOf(p *model.Posterior) (rows int) {
	for _, term := range p.Terms {
		rows += term.Count()
	}
	return rows
}

// A predictor near 1e8 would leave no digits in raw cross-products.
func TestSufficientRowsKeepTheirDigits(t *testing.T) {
	const rows, groups, far = 3000, 7, 1e8
	r := rng.Key(1).Stream()
	x, y, group := make([]float64, rows), make([]float64, rows), make([]int32, rows)
	for i := range rows {
		x[i], group[i] = far+r.Normal(), int32(r.IntN(groups))
		y[i] = 2*(x[i]-far) + float64(group[i]) + r.Normal()
	}
	level, slope, sd := graph.NewLeaf(groups), graph.NewLeaf(1), graph.NewLeaf(1)
	mean := graph.Add(graph.Gather(level, group), graph.Mul(graph.Const(x), slope))
	p := &model.Posterior{Terms: []model.Term{{Value: graph.Const(y), Dist: model.Dist{Family: dist.Normal, Params: []*graph.Node{mean, sd}}}}}
	simpler := Likelihood(p)
	if got := rowsOf(simpler); got > groups+4 {
		t.Errorf("%d rows are left", got)
	}
	levels := make([]float64, groups)
	for g := range levels {
		levels[g] = float64(g) - 2*far
	}
	at := graph.Substitute(map[*graph.Node]*graph.Node{level: graph.Const(levels), slope: graph.Scalar(2), sd: graph.Scalar(1.1)})
	if got, want := at.Node(simpler.LogLikelihood()).Values[0], at.Node(p.LogLikelihood()).Values[0]; math.Abs(got-want) > 1e-3 {
		t.Errorf("log likelihood %v, want %v", got, want)
	}
}

func TestIdenticalRowsMerge(t *testing.T) {
	const rows = 600
	y, dose := make([]float64, rows), make([]float64, rows)
	for i := range rows {
		y[i], dose[i] = float64(i%2), float64(i%3)
	}
	slope := graph.NewLeaf(1)
	p := &model.Posterior{Terms: []model.Term{{Value: graph.Const(y), Dist: model.Dist{Family: dist.BernoulliProbit, Params: []*graph.Node{graph.Mul(slope, graph.Const(dose))}}}}}
	simpler, at := Likelihood(p), graph.Substitute(map[*graph.Node]*graph.Node{slope: graph.Scalar(0.4)})
	got, want := at.Node(simpler.LogLikelihood()).Values[0], at.Node(p.LogLikelihood()).Values[0]
	if rowsOf(simpler) > 6 || math.Abs(got-want) > 1e-9 {
		t.Errorf("%d rows give %v, want at most 6 rows and %v", rowsOf(simpler), got, want)
	}
}

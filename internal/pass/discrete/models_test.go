package discrete

import (
	"fmt"
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/analysis"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// example builds a random posterior. Every discrete unknown stays within 0 to top, but for a moment.
type example struct {
	model.Posterior
	r *rng.Stream
}

const top, latest = 3, 12

func newModel(seed int) *example { return &example{r: rng.Key(seed).Stream()} }

func law(family *dist.Family, params ...*graph.Node) model.Dist {
	return model.Dist{Family: family, Params: params}
}

func categorical(states int, logits *graph.Node) model.Dist {
	return model.Dist{Family: dist.CategoricalLogit, Params: []*graph.Node{logits}, Shapes: []ops.Shape{{states}}}
}

func (m *example) unknown(size int, d model.Dist) *graph.Node {
	leaf := graph.NewLeaf(size)
	variable := &model.Quantity{Name: fmt.Sprint("x", len(m.Unknowns)), Shape: ops.Shape{size}, Value: leaf}
	m.Unknowns = append(m.Unknowns, &model.Site{Variable: variable, Elements: graph.Range(0, size), Leaf: leaf, Dist: d})
	return leaf
}

// redefine gives the latest unknown a distribution that may depend on itself.
func (m *example) redefine(d model.Dist) { m.Unknowns[len(m.Unknowns)-1].Dist = d }

func (m *example) real(size int) *graph.Node {
	return m.unknown(size, law(dist.Normal, graph.Scalar(0), graph.Scalar(2)))
}

func (m *example) flags(size int) *graph.Node {
	return m.unknown(size, law(dist.BernoulliLogit, m.real(1)))
}

func (m *example) moment() *graph.Node {
	return m.unknown(1, law(dist.BinomialLogit, graph.Scalar(latest), m.real(1)))
}

func (m *example) observe(y *graph.Node, d model.Dist) {
	m.Terms = append(m.Terms, model.Term{Value: y, Dist: d})
}

func (m *example) measure(mean *graph.Node, sd float64) {
	m.observe(m.counts(mean.Size, 3), law(dist.Normal, mean, graph.Scalar(sd)))
}

// counts repeat often, so that rows and components merge.
func (m *example) counts(n, limit int) *graph.Node {
	values := make([]float64, n)
	for i := range values {
		values[i] = float64(m.r.IntN(limit))
	}
	return graph.Const(values)
}

func (m *example) scatter(source *graph.Node, n int) *graph.Node {
	index := make([]int32, n)
	for i := range index {
		index[i] = int32(m.r.IntN(source.Size))
	}
	return graph.Gather(source, index)
}

func choose(source, label *graph.Node) *graph.Node {
	return graph.Pick(source, label, make([]int32, label.Size), 1, source.Size)
}

func (m *example) chain(steps, states int, sd float64) {
	first, moves := m.unknown(1, categorical(states, m.real(states))), m.real(states*states)
	z := graph.Concat(first, m.unknown(steps-1, model.Dist{}))
	rows := graph.Pick(moves, graph.Stretch(graph.Slice(z, 0, steps-1), states), graph.Expand(make([]int32, steps-1), states), states, states)
	m.redefine(categorical(states, rows))
	m.measure(choose(m.real(states), z), sd)
}

var examples = map[string]func(m *example){
	"mixture": func(m *example) {
		states := 2 + m.r.IntN(2)
		z := m.unknown(3+m.r.IntN(3), categorical(states, m.real(states)))
		m.measure(choose(m.real(states), z), 1)
	},
	"labels of groups": func(m *example) {
		m.measure(graph.Mul(m.scatter(m.flags(5), 14), m.real(1)), 1)
	},
	"labels that choose among labels": func(m *example) {
		kinds, owners := m.flags(2), m.unknown(3, categorical(2, m.real(2)))
		m.measure(graph.Mul(choose(kinds, owners), m.real(1)), 1)
	},
	"a linear predictor": func(m *example) {
		z := m.flags(5)
		m.measure(analysis.Linearize(graph.Add(graph.Mul(m.counts(8, 3), m.scatter(z, 8)), graph.Add(m.scatter(z, 8), m.real(1))))[0], 1)
	},
	"impossible states": func(m *example) {
		rate := graph.Mul(m.flags(5), graph.Map(ops.Exp, m.real(5)))
		m.observe(m.counts(5, 2), law(dist.Poisson, rate))
	},
	"chain":            func(m *example) { m.chain(2+m.r.IntN(4), 2+m.r.IntN(2), 1) },
	"underflowing sum": func(m *example) { m.chain(5, 3, 0.01) },
	"like chains": func(m *example) {
		z := m.flags(4)
		m.measure(m.unknown(4, law(dist.BernoulliLogit, graph.Mul(z, m.real(1)))), 1)
	},
	"loops": func(m *example) {
		z := m.flags(6)
		m.measure(graph.Add(graph.Mul(m.scatter(z, 7), m.real(1)), graph.Sub(m.scatter(z, 7), m.scatter(z, 7))), 1)
	},
	"change points": func(m *example) {
		at := m.unknown(2, law(dist.DiscreteUniform, graph.Scalar(0), graph.Scalar(top)))
		times := m.counts(20, top+1)
		between := graph.Map(ops.And, graph.Map(ops.Less, graph.Slice(at, 0, 1), times), graph.Map(ops.LessEqual, times, graph.Slice(at, 1, 1)))
		m.observe(m.counts(20, 2), law(dist.PoissonLog, graph.Map(ops.Where, between, m.real(1), m.real(1))))
	},
	"a change point": func(m *example) {
		at, times := m.moment(), m.counts(20, latest+3)
		mean := choose(m.real(2), graph.Add(graph.Scalar(1), graph.Map(ops.GreaterEqual, graph.Sub(times, at), graph.Scalar(0))))
		sd := graph.Map(ops.Where, graph.Map(ops.Less, times, at), graph.Scalar(2), graph.Map(ops.Exp, m.real(1)))
		m.observe(m.counts(20, 3), law(dist.Normal, mean, sd))
		m.Terms[0].Weights = graph.Add(m.counts(20, 3), graph.Scalar(0.5)).Values
	},
	"a change point with impossible states": func(m *example) {
		started := graph.Map(ops.LessEqual, m.moment(), graph.Add(m.counts(4, latest), graph.Scalar(2)))
		m.observe(m.counts(4, 2), law(dist.Poisson, graph.Mul(started, graph.Map(ops.Exp, m.real(1)))))
	},
	"a change point that draws see twice": func(m *example) {
		at, times := m.moment(), m.counts(9, latest)
		early := graph.Map(ops.Less, times, at)
		m.measure(graph.Mul(m.real(1), graph.Add(early, graph.Map(ops.Less, graph.Add(times, graph.Scalar(2)), at))), 1)
		m.measure(graph.Mul(m.real(1), m.scatter(early, 9)), 1)
		m.measure(graph.Mul(m.real(1), graph.Mul(early, graph.Div(at, graph.Scalar(latest)))), 1)
	},
	"unequal ranges": func(m *example) {
		k := m.unknown(5, law(dist.BinomialLogit, m.counts(5, top+1), m.real(1)))
		m.measure(graph.Add(k, m.scatter(k, 5)), 1)
	},
	"ranges that depend on others": func(m *example) {
		z, logit := m.flags(2), m.real(1)
		sizes := graph.Concat(graph.Mul(graph.Slice(z, 0, 1), graph.Scalar(top)), graph.Map(ops.Where, graph.Slice(z, 1, 1), graph.Scalar(1), graph.Scalar(2)),
			choose(graph.Const([]float64{top, 1}), graph.Add(graph.Slice(z, 0, 1), graph.Scalar(1))))
		m.measure(m.unknown(3, law(dist.BinomialLogit, sizes, logit)), 1)
	},
	"a prior that depends on labels": func(m *example) {
		mean := graph.Concat(graph.Mul(m.flags(3), m.real(1)), m.real(1))
		m.measure(m.unknown(4, law(dist.Normal, mean, graph.Scalar(1))), 1)
	},
	"an event and a factor": func(m *example) {
		z := m.flags(5)
		event := graph.Map(ops.Require, graph.Map(ops.Greater, graph.Sum(z), graph.Scalar(float64(m.r.IntN(4)))))
		m.Terms = append(m.Terms, model.Term{Value: event, Event: true}, model.Term{Value: graph.Mul(graph.Mul(z, m.scatter(z, 5)), m.real(1))})
	},
	"indicators in a regression": func(m *example) {
		m.measure(graph.Apply(ops.MatMul, []ops.Shape{{6, 4}, {4}}, 1, m.counts(24, 3), graph.Mul(m.flags(4), m.real(4))), 2)
	},
	"a recurrence": func(m *example) {
		level := graph.NewRef(4)
		level.Bind(graph.Add(m.flags(4), graph.Mul(m.real(1), graph.Concat(graph.Scalar(1), graph.Slice(level, 0, 3)))))
		m.measure(level, 2)
	},
	"weights": func(m *example) {
		m.measure(graph.Mul(m.scatter(m.flags(4), 6), m.real(1)), 1)
		m.Terms[0].Weights = graph.Add(m.counts(6, 3), graph.Scalar(0.5)).Values
	},
}

// split returns the discrete unknowns, the others, and random values for the others.
func (m *example) split() (labels, reals []*model.Site, at []float64) {
	for _, site := range m.Unknowns {
		if site.Dist.Family.Discrete {
			labels = append(labels, site)
			continue
		}
		reals = append(reals, site)
		for range site.Leaf.Size {
			at = append(at, math.Sqrt(0.5)*m.r.Normal())
		}
	}
	return labels, reals, at
}

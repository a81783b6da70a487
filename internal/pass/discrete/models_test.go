package discrete

import (
	"fmt"
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	g "github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// model builds a random posterior. Every discrete unknown stays within 0 to top, but for a moment.
type model struct {
	g.Posterior
	r *rng.Stream
}

const top, latest = 3, 12

func newModel(seed int) *model { return &model{r: rng.Key(seed).Stream()} }

func law(family *dist.Family, params ...*g.Node) g.Dist {
	return g.Dist{Family: family, Params: params}
}

func categorical(states int, logits *g.Node) g.Dist {
	return g.Dist{Family: dist.CategoricalLogit, Params: []*g.Node{logits}, Shapes: []ops.Shape{{states}}}
}

func (m *model) unknown(size int, d g.Dist) *g.Node {
	leaf := g.NewLeaf(size)
	variable := &g.Quantity{Name: fmt.Sprint("x", len(m.Unknowns)), Shape: ops.Shape{size}, Value: leaf}
	m.Unknowns = append(m.Unknowns, &g.Site{Variable: variable, Elements: g.Range(0, size), Leaf: leaf, Dist: d})
	return leaf
}

// redefine gives the latest unknown a distribution that may depend on itself.
func (m *model) redefine(d g.Dist) { m.Unknowns[len(m.Unknowns)-1].Dist = d }

func (m *model) real(size int) *g.Node {
	return m.unknown(size, law(dist.Normal, g.Scalar(0), g.Scalar(2)))
}

func (m *model) flags(size int) *g.Node { return m.unknown(size, law(dist.BernoulliLogit, m.real(1))) }

func (m *model) moment() *g.Node {
	return m.unknown(1, law(dist.BinomialLogit, g.Scalar(latest), m.real(1)))
}

func (m *model) observe(y *g.Node, d g.Dist) { m.Terms = append(m.Terms, g.Term{Value: y, Dist: d}) }

func (m *model) measure(mean *g.Node, sd float64) {
	m.observe(m.counts(mean.Size, 3), law(dist.Normal, mean, g.Scalar(sd)))
}

// counts repeat often, so that rows and components merge.
func (m *model) counts(n, limit int) *g.Node {
	values := make([]float64, n)
	for i := range values {
		values[i] = float64(m.r.IntN(limit))
	}
	return g.Const(values)
}

func (m *model) scatter(source *g.Node, n int) *g.Node {
	index := make([]int32, n)
	for i := range index {
		index[i] = int32(m.r.IntN(source.Size))
	}
	return g.Gather(source, index)
}

func choose(source, label *g.Node) *g.Node {
	return g.Pick(source, label, make([]int32, label.Size), 1, source.Size)
}

func (m *model) chain(steps, states int, sd float64) {
	first, moves := m.unknown(1, categorical(states, m.real(states))), m.real(states*states)
	z := g.Concat(first, m.unknown(steps-1, g.Dist{}))
	rows := g.Pick(moves, g.Stretch(g.Slice(z, 0, steps-1), states), g.Expand(make([]int32, steps-1), states), states, states)
	m.redefine(categorical(states, rows))
	m.measure(choose(m.real(states), z), sd)
}

var examples = map[string]func(m *model){
	"mixture": func(m *model) {
		states := 2 + m.r.IntN(2)
		z := m.unknown(3+m.r.IntN(3), categorical(states, m.real(states)))
		m.measure(choose(m.real(states), z), 1)
	},
	"labels of groups": func(m *model) {
		m.measure(g.Mul(m.scatter(m.flags(5), 14), m.real(1)), 1)
	},
	"labels that choose among labels": func(m *model) {
		kinds, owners := m.flags(2), m.unknown(3, categorical(2, m.real(2)))
		m.measure(g.Mul(choose(kinds, owners), m.real(1)), 1)
	},
	"a linear predictor": func(m *model) {
		z := m.flags(5)
		m.measure(g.Linearize(g.Add(g.Mul(m.counts(8, 3), m.scatter(z, 8)), g.Add(m.scatter(z, 8), m.real(1))))[0], 1)
	},
	"impossible states": func(m *model) {
		rate := g.Mul(m.flags(5), g.Map(ops.Exp, m.real(5)))
		m.observe(m.counts(5, 2), law(dist.Poisson, rate))
	},
	"chain":            func(m *model) { m.chain(2+m.r.IntN(4), 2+m.r.IntN(2), 1) },
	"underflowing sum": func(m *model) { m.chain(5, 3, 0.01) },
	"like chains": func(m *model) {
		z := m.flags(4)
		m.measure(m.unknown(4, law(dist.BernoulliLogit, g.Mul(z, m.real(1)))), 1)
	},
	"loops": func(m *model) {
		z := m.flags(6)
		m.measure(g.Add(g.Mul(m.scatter(z, 7), m.real(1)), g.Sub(m.scatter(z, 7), m.scatter(z, 7))), 1)
	},
	"change points": func(m *model) {
		at := m.unknown(2, law(dist.DiscreteUniform, g.Scalar(0), g.Scalar(top)))
		times := m.counts(20, top+1)
		between := g.Map(ops.And, g.Map(ops.Less, g.Slice(at, 0, 1), times), g.Map(ops.LessEqual, times, g.Slice(at, 1, 1)))
		m.observe(m.counts(20, 2), law(dist.PoissonLog, g.Map(ops.Where, between, m.real(1), m.real(1))))
	},
	"a change point": func(m *model) {
		at, times := m.moment(), m.counts(20, latest+3)
		mean := choose(m.real(2), g.Add(g.Scalar(1), g.Map(ops.GreaterEqual, g.Sub(times, at), g.Scalar(0))))
		sd := g.Map(ops.Where, g.Map(ops.Less, times, at), g.Scalar(2), g.Map(ops.Exp, m.real(1)))
		m.observe(m.counts(20, 3), law(dist.Normal, mean, sd))
		m.Terms[0].Weights = g.Add(m.counts(20, 3), g.Scalar(0.5)).Values
	},
	"a change point with impossible states": func(m *model) {
		started := g.Map(ops.LessEqual, m.moment(), g.Add(m.counts(4, latest), g.Scalar(2)))
		m.observe(m.counts(4, 2), law(dist.Poisson, g.Mul(started, g.Map(ops.Exp, m.real(1)))))
	},
	"a change point that draws see twice": func(m *model) {
		at, times := m.moment(), m.counts(9, latest)
		early := g.Map(ops.Less, times, at)
		m.measure(g.Mul(m.real(1), g.Add(early, g.Map(ops.Less, g.Add(times, g.Scalar(2)), at))), 1)
		m.measure(g.Mul(m.real(1), m.scatter(early, 9)), 1)
		m.measure(g.Mul(m.real(1), g.Mul(early, g.Div(at, g.Scalar(latest)))), 1)
	},
	"unequal ranges": func(m *model) {
		k := m.unknown(5, law(dist.BinomialLogit, m.counts(5, top+1), m.real(1)))
		m.measure(g.Add(k, m.scatter(k, 5)), 1)
	},
	"ranges that depend on others": func(m *model) {
		z, logit := m.flags(2), m.real(1)
		sizes := g.Concat(g.Mul(g.Slice(z, 0, 1), g.Scalar(top)), g.Map(ops.Where, g.Slice(z, 1, 1), g.Scalar(1), g.Scalar(2)),
			choose(g.Const([]float64{top, 1}), g.Add(g.Slice(z, 0, 1), g.Scalar(1))))
		m.measure(m.unknown(3, law(dist.BinomialLogit, sizes, logit)), 1)
	},
	"a prior that depends on labels": func(m *model) {
		mean := g.Concat(g.Mul(m.flags(3), m.real(1)), m.real(1))
		m.measure(m.unknown(4, law(dist.Normal, mean, g.Scalar(1))), 1)
	},
	"an event and a factor": func(m *model) {
		z := m.flags(5)
		event := g.Map(ops.Require, g.Map(ops.Greater, g.Sum(z), g.Scalar(float64(m.r.IntN(4)))))
		m.Terms = append(m.Terms, g.Term{Value: event, Event: true}, g.Term{Value: g.Mul(g.Mul(z, m.scatter(z, 5)), m.real(1))})
	},
	"indicators in a regression": func(m *model) {
		m.measure(g.Apply(ops.MatMul, []ops.Shape{{6, 4}, {4}}, 1, m.counts(24, 3), g.Mul(m.flags(4), m.real(4))), 2)
	},
	"a recurrence": func(m *model) {
		level := g.NewRef(4)
		level.Bind(g.Add(m.flags(4), g.Mul(m.real(1), g.Concat(g.Scalar(1), g.Slice(level, 0, 3)))))
		m.measure(level, 2)
	},
	"weights": func(m *model) {
		m.measure(g.Mul(m.scatter(m.flags(4), 6), m.real(1)), 1)
		m.Terms[0].Weights = g.Add(m.counts(6, 3), g.Scalar(0.5)).Values
	},
}

// split returns the discrete unknowns, the others, and random values for the others.
func (m *model) split() (labels, reals []*g.Site, at []float64) {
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

package gaussian

import (
	"testing"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	g "github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// model builds a posterior with simulated data.
type model struct {
	g.Posterior
	r *rng.Stream
}

func newModel(seed int) *model { return &model{r: rng.Key(seed).Stream()} }

func law(family *dist.Family, params ...*g.Node) g.Dist {
	return g.Dist{Family: family, Params: params}
}

func normal(mean, sd *g.Node) g.Dist { return law(dist.Normal, mean, sd) }

func wide() g.Dist { return normal(g.Scalar(0.5), g.Scalar(3)) }

func mvnormal(family *dist.Family, width int, mean, matrix *g.Node) g.Dist {
	return g.Dist{Family: family, Params: []*g.Node{mean, matrix}, Shapes: []ops.Shape{{width}, {width, width}}, Event: ops.Shape{width}}
}

func (m *model) unknown(name string, size int, d g.Dist) *g.Node {
	leaf := g.NewLeaf(size)
	variable := &g.Quantity{Name: name, Shape: ops.Shape{size}, Value: leaf}
	m.Unknowns = append(m.Unknowns, &g.Site{Variable: variable, Elements: g.Range(0, size), Leaf: leaf, Dist: d})
	return leaf
}

func (m *model) positive(name string, size int) *g.Node {
	return m.unknown(name, size, law(dist.Exponential, g.Scalar(1)))
}

func (m *model) observe(y *g.Node, d g.Dist) { m.Terms = append(m.Terms, g.Term{Value: y, Dist: d}) }

func (m *model) noise(n int) *g.Node {
	values := make([]float64, n)
	for i := range values {
		values[i] = m.r.Normal()
	}
	return g.Const(values)
}

// byGroup spreads the effects over n rows at random.
func (m *model) byGroup(effects *g.Node, n int) *g.Node {
	index := make([]int32, n)
	for i := range index {
		index[i] = int32(m.r.IntN(effects.Size))
	}
	return g.Gather(effects, index)
}

func (m *model) regression(n int, beta *g.Node) *g.Node {
	return g.Apply(ops.MatMul, []ops.Shape{{n, beta.Size}, {beta.Size}}, 1, m.noise(n*beta.Size), beta)
}

// covariance is a positive definite matrix that depends on a new unknown.
func (m *model) covariance(width int) *g.Node {
	values := make([]float64, width*width)
	for i := range width {
		values[i*width+i] = 1
	}
	return g.Add(g.Const(values), m.positive("shared", 1))
}

func (m *model) multilevel(n, groups int) {
	alpha := m.unknown("alpha", groups, normal(m.unknown("mu", 1, wide()), m.positive("tau", 1)))
	m.observe(m.noise(n), normal(g.Add(m.byGroup(alpha, n), m.regression(n, m.unknown("beta", 2, wide()))), m.positive("sigma", 1)))
}

func (m *model) crossed(n, first, second int) {
	a := m.unknown("a", first, normal(g.Scalar(0), m.positive("sa", 1)))
	b := m.unknown("b", second, normal(g.Scalar(0), m.positive("sb", 1)))
	mean := g.Add(m.unknown("mu", 1, law(dist.Flat)), g.Add(m.byGroup(a, n), m.byGroup(b, n)))
	m.observe(g.Add(m.noise(n), g.Scalar(20)), normal(mean, m.positive("sigma", 1)))
}

func (m *model) walk(y *g.Node) {
	first := m.unknown("x", 1, wide())
	tau := m.positive("tau", 1)
	later := m.unknown("x", y.Size-1, g.Dist{})
	x := g.Concat(first, later)
	m.Unknowns[len(m.Unknowns)-1].Dist = normal(g.Slice(x, 0, y.Size-1), tau)
	m.observe(y, normal(x, m.positive("sigma", 1)))
}

func (m *model) slopes(n, groups int, family *dist.Family) {
	effects := m.unknown("effects", 2*groups, mvnormal(family, 2, m.unknown("mu", 2, wide()), m.covariance(2)))
	level, slope := make([]int32, n), make([]int32, n)
	for i := range level {
		level[i] = int32(2 * m.r.IntN(groups))
		slope[i] = level[i] + 1
	}
	m.observe(m.noise(n), normal(g.Add(g.Gather(effects, level), g.Mul(m.noise(n), g.Gather(effects, slope))), m.positive("sigma", 1)))
}

func mustIntegrate(t testing.TB, p *g.Posterior) *g.Posterior {
	t.Helper()
	marginal, ok := Integrate(p)
	if !ok {
		t.Fatal("nothing is integrated out")
	}
	return marginal
}

// compiled evaluates a node at a point, which holds the values of the sites in order.
func compiled(t testing.TB, sites []*g.Site, n *g.Node) *compile.Program {
	t.Helper()
	space := g.Flatten(sites)
	program, err := compile.New(compile.Spec{Inputs: []*g.Node{space.Point}, Outputs: space.At(n)})
	if err != nil {
		t.Fatal(err)
	}
	return program
}

package gaussian

import (
	"testing"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// example builds a posterior with simulated data.
type example struct {
	model.Posterior
	r *rng.Stream
}

func newModel(seed int) *example { return &example{r: rng.Key(seed).Stream()} }

func law(family *dist.Family, params ...*graph.Node) model.Dist {
	return model.Dist{Family: family, Params: params}
}

func normal(mean, sd *graph.Node) model.Dist { return law(dist.Normal, mean, sd) }

func wide() model.Dist { return normal(graph.Scalar(0.5), graph.Scalar(3)) }

func mvnormal(family *dist.Family, width int, mean, matrix *graph.Node) model.Dist {
	return model.Dist{Family: family, Params: []*graph.Node{mean, matrix}, Shapes: []ops.Shape{{width}, {width, width}}, Event: ops.Shape{width}}
}

func (m *example) unknown(name string, size int, d model.Dist) *graph.Node {
	leaf := graph.NewLeaf(size)
	variable := &model.Quantity{Name: name, Shape: ops.Shape{size}, Value: leaf}
	m.Unknowns = append(m.Unknowns, &model.Site{Variable: variable, Elements: graph.Range(0, size), Leaf: leaf, Dist: d})
	return leaf
}

func (m *example) positive(name string, size int) *graph.Node {
	return m.unknown(name, size, law(dist.Exponential, graph.Scalar(1)))
}

func (m *example) observe(y *graph.Node, d model.Dist) {
	m.Terms = append(m.Terms, model.Term{Value: y, Dist: d})
}

func (m *example) noise(n int) *graph.Node {
	values := make([]float64, n)
	for i := range values {
		values[i] = m.r.Normal()
	}
	return graph.Const(values)
}

// byGroup spreads the effects over n rows at random.
func (m *example) byGroup(effects *graph.Node, n int) *graph.Node {
	index := make([]int32, n)
	for i := range index {
		index[i] = int32(m.r.IntN(effects.Size))
	}
	return graph.Gather(effects, index)
}

func (m *example) regression(n int, beta *graph.Node) *graph.Node {
	return graph.Apply(ops.MatMul, []ops.Shape{{n, beta.Size}, {beta.Size}}, 1, m.noise(n*beta.Size), beta)
}

// covariance is a positive definite matrix that depends on a new unknown.
func (m *example) covariance(width int) *graph.Node {
	values := make([]float64, width*width)
	for i := range width {
		values[i*width+i] = 1
	}
	return graph.Add(graph.Const(values), m.positive("shared", 1))
}

func (m *example) multilevel(n, groups int) {
	alpha := m.unknown("alpha", groups, normal(m.unknown("mu", 1, wide()), m.positive("tau", 1)))
	m.observe(m.noise(n), normal(graph.Add(m.byGroup(alpha, n), m.regression(n, m.unknown("beta", 2, wide()))), m.positive("sigma", 1)))
}

func (m *example) crossed(n, first, second int) {
	a := m.unknown("a", first, normal(graph.Scalar(0), m.positive("sa", 1)))
	b := m.unknown("b", second, normal(graph.Scalar(0), m.positive("sb", 1)))
	mean := graph.Add(m.unknown("mu", 1, law(dist.Flat)), graph.Add(m.byGroup(a, n), m.byGroup(b, n)))
	m.observe(graph.Add(m.noise(n), graph.Scalar(20)), normal(mean, m.positive("sigma", 1)))
}

func (m *example) walk(y *graph.Node) {
	first := m.unknown("x", 1, wide())
	tau := m.positive("tau", 1)
	later := m.unknown("x", y.Size-1, model.Dist{})
	x := graph.Concat(first, later)
	m.Unknowns[len(m.Unknowns)-1].Dist = normal(graph.Slice(x, 0, y.Size-1), tau)
	m.observe(y, normal(x, m.positive("sigma", 1)))
}

func (m *example) slopes(n, groups int, family *dist.Family) {
	effects := m.unknown("effects", 2*groups, mvnormal(family, 2, m.unknown("mu", 2, wide()), m.covariance(2)))
	level, slope := make([]int32, n), make([]int32, n)
	for i := range level {
		level[i] = int32(2 * m.r.IntN(groups))
		slope[i] = level[i] + 1
	}
	m.observe(m.noise(n), normal(graph.Add(graph.Gather(effects, level), graph.Mul(m.noise(n), graph.Gather(effects, slope))), m.positive("sigma", 1)))
}

func mustIntegrate(t testing.TB, p *model.Posterior) *model.Posterior {
	t.Helper()
	marginal, ok := Integrate(p)
	if !ok {
		t.Fatal("nothing is integrated out")
	}
	return marginal
}

// compiled evaluates a node at a point, which holds the values of the sites in order.
func compiled(t testing.TB, sites []*model.Site, n *graph.Node) *compile.Program {
	t.Helper()
	space := model.Flatten(sites)
	program, err := compile.New(compile.Spec{Inputs: []*graph.Node{space.Point}, Outputs: space.At(n)})
	if err != nil {
		t.Fatal(err)
	}
	return program
}

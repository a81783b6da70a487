package hierarchy

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// example builds a random posterior.
type example struct {
	model.Posterior
	r *rng.Stream
}

func newModel(seed int) *example { return &example{r: rng.Key(seed).Stream()} }

func law(family *dist.Family, params ...*graph.Node) model.Dist {
	return model.Dist{Family: family, Params: params}
}

func mvnormal(family *dist.Family, k int, mean, matrix *graph.Node) model.Dist {
	return model.Dist{Family: family, Params: []*graph.Node{mean, matrix}, Shapes: []ops.Shape{{k}, {k, k}}, Event: ops.Shape{k}}
}

func (m *example) unknown(size int, d model.Dist) *graph.Node {
	leaf := graph.NewLeaf(size)
	variable := &model.Quantity{Name: "x", Shape: ops.Shape{size}, Value: leaf}
	m.Unknowns = append(m.Unknowns, &model.Site{Variable: variable, Elements: graph.Range(0, size), Leaf: leaf, Dist: d})
	return leaf
}

func (m *example) real(size int) *graph.Node {
	return m.unknown(size, law(dist.Normal, graph.Scalar(0), graph.Scalar(1)))
}

func (m *example) scale(size int) *graph.Node { return graph.Map(ops.Exp, m.real(size)) }

func (m *example) noise(n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = m.r.Normal() / 2
	}
	return values
}

func (m *example) measure(effect *graph.Node, sd float64) {
	m.Terms = append(m.Terms, model.Term{Value: graph.Const(m.noise(effect.Size)), Dist: law(dist.Normal, effect, graph.Scalar(sd))})
}

// factors are count lower triangular 3 by 3 matrices.
func (m *example) factors(count int) *graph.Node {
	var all []*graph.Node
	for range count {
		all = append(all, graph.Gather(graph.Concat(graph.Scalar(0), m.scale(3), m.real(3)), []int32{1, 0, 0, 4, 2, 0, 5, 6, 3}))
	}
	return graph.Concat(all...)
}

func (m *example) covariances(count int) *graph.Node {
	lower, algebra := m.factors(count), matrices{3, count}
	return algebra.apply(ops.MatMul, lower, algebra.transpose(lower), ops.Shape{3, 3})
}

func examples() map[string]func(m *example) *graph.Node {
	all := map[string]func(m *example) *graph.Node{
		"student_t": func(m *example) *graph.Node {
			return m.unknown(3, law(dist.StudentT, m.scale(1), m.real(1), m.scale(1)))
		},
		"nested": func(m *example) *graph.Node {
			upper := m.unknown(2, law(dist.Normal, m.real(1), m.scale(1)))
			return m.unknown(4, law(dist.Normal, graph.Stretch(upper, 2), m.unknown(1, law(dist.LogNormal, graph.Scalar(0), m.scale(1)))))
		},
		"walk": func(m *example) *graph.Node {
			first, scale, x := m.real(1), m.scale(1), m.unknown(4, model.Dist{})
			m.Unknowns[2].Dist = law(dist.Normal, graph.Concat(first, graph.Slice(x, 0, 3)), scale)
			return x
		},
	}
	all["two series and a branch"] = func(m *example) *graph.Node { return m.tree(dist.Normal) }
	all["heavy steps"] = func(m *example) *graph.Node { return m.tree(dist.Cauchy) }
	all["coupled series"] = func(m *example) *graph.Node {
		scale, x, y := m.scale(1), m.unknown(3, model.Dist{}), m.unknown(3, model.Dist{})
		lag := func(n *graph.Node) *graph.Node { return graph.Concat(graph.Scalar(0), graph.Slice(n, 0, 2)) }
		m.Unknowns[1].Dist = law(dist.Normal, graph.Add(lag(x), lag(y)), scale)
		m.Unknowns[2].Dist = law(dist.Normal, graph.Sub(lag(y), lag(x)), scale)
		return x
	}
	for _, family := range []*dist.Family{dist.Normal, dist.LogNormal, dist.Cauchy, dist.Laplace, dist.Logistic, dist.Gumbel} {
		all[family.Name] = func(m *example) *graph.Node {
			return m.unknown(3, law(family, m.real(1+2*m.r.IntN(2)), m.scale(1+2*m.r.IntN(2))))
		}
	}
	for _, family := range []*dist.Family{dist.MVNormal, dist.MVNormalPrecision, dist.MVNormalChol} {
		all["mvnormal by "+family.Params[1].Name] = func(m *example) *graph.Node {
			matrix, draws := m.covariances, 1+m.r.IntN(2)
			if family == dist.MVNormalChol {
				matrix = m.factors
			}
			return m.unknown(3*draws, mvnormal(family, 3, m.real(3*(1+m.r.IntN(draws))), matrix(1+m.r.IntN(draws))))
		}
	}
	return all
}

// function evaluates a node at a point, which holds the values of p's unknowns in order.
func function(t *testing.T, p *model.Posterior, n *graph.Node) func(point []float64) []float64 {
	t.Helper()
	space := model.Flatten(p.Unknowns)
	program, err := compile.New(compile.Spec{Inputs: []*graph.Node{space.Point}, Outputs: space.At(n)})
	if err != nil {
		t.Fatal(err)
	}
	m := program.Machine()
	return func(point []float64) []float64 {
		copy(m.Input(0), point)
		m.Run()
		return slices.Clone(m.Output(0))
	}
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Fatalf("%s is %v, want %v", what, got, want)
	}
}

// checkChange holds the new density to the old one, times a Jacobian that is found by differences.
func checkChange(t *testing.T, m *example, changed *model.Posterior) {
	t.Helper()
	const step = 1e-6
	old := function(t, changed, changed.Recover().Node(graph.Concat(m.Leaves()...)))
	point := m.noise(m.Dim())
	jacobian := mat.NewDense(len(point), len(point), nil)
	for j := range point {
		up, down := slices.Clone(point), slices.Clone(point)
		up[j], down[j] = up[j]+step, down[j]-step
		above, below := old(up), old(down)
		for i := range point {
			jacobian.Set(i, j, (above[i]-below[i])/(2*step))
		}
	}
	logDet, _ := mat.LogDet(jacobian)
	want := function(t, &m.Posterior, m.LogDensity())(old(point))[0] + logDet
	near(t, "the log density", function(t, changed, changed.LogDensity())(point)[0], want, 1e-5)
}

func (m *example) randomEvidence(size int) evidence {
	e := noEvidence(size)
	if m.r.IntN(4) > 0 {
		for i := range size {
			e.precision[i], e.pull[i] = float64(m.r.IntN(4)), m.r.Normal()
		}
	}
	return e
}

func TestAnyEvidenceGivesAnExactChangeOfVariables(t *testing.T) {
	for name, build := range examples() {
		t.Run(name, func(t *testing.T) {
			for seed := range 20 {
				m := newModel(seed)
				m.measure(build(m), 1)
				p := &m.Posterior
				for _, effect := range childrenFirst(p) {
					changed, leaf, inverse := standardize(p, siteOf(p, effect.Leaf), m.randomEvidence(effect.Leaf.Size))
					point := make([]float64, p.Dim())
					for i := range point {
						point[i] = 0.1 + m.r.Uniform()
					}
					for _, miss := range function(t, changed, graph.Sub(changed.Recover().Node(inverse), leaf))(point) {
						near(t, "the error of the inverse", miss, 0, 1e-8)
					}
					p = changed
				}
				if p == &m.Posterior {
					t.Fatal("no effect is found")
				}
				checkChange(t, m, p)
			}
		})
	}
}

func fromZero(_ *model.Posterior, space *model.Space, _ *compile.Program) ([]float64, error) {
	return make([]float64, space.Point.Size), nil
}

// With a normal likelihood, the standardised effect is standard normal whatever the scale: there is no funnel,
// and what is left when it is integrated out is the marginal density of the scale.
func TestNormalEffectsLoseTheirFunnel(t *testing.T) {
	for _, sd := range []float64{0.01, 1, 100} {
		m := newModel(1)
		m.measure(m.unknown(1, law(dist.Normal, graph.Scalar(1), m.scale(1))), sd)
		p := Standardize(t.Context(), &m.Posterior, fromZero).Posterior
		density := function(t, p, p.LogDensity())
		logNormal := func(x, sd float64) float64 { return -x*x/(2*sd*sd) - math.Log(sd*math.Sqrt(2*math.Pi)) }
		for _, logScale := range []float64{-4, 0, 3} {
			marginal := logNormal(logScale, 1) + logNormal(m.Terms[0].Value.Values[0]-1, math.Hypot(sd, math.Exp(logScale)))
			for _, z := range []float64{-2, 0, 1} {
				near(t, "the log density", density([]float64{logScale, z})[0], marginal+logNormal(z, 1), 1e-4)
			}
		}
	}
}

// The data see the sum of each group's first two effects, so a diagonal precision would not do.
func TestCoupledEffectsBecomeIndependent(t *testing.T) {
	m := newModel(1)
	u := m.unknown(6, mvnormal(dist.MVNormalChol, 3, m.real(3), m.factors(1)))
	first, second := graph.Gather(u, []int32{0, 3}), graph.Gather(u, []int32{1, 4})
	m.measure(graph.Concat(graph.Add(first, second), second), 0.3)
	p := Standardize(t.Context(), &m.Posterior, fromZero).Posterior
	density, point := function(t, p, p.LogDensity()), m.noise(p.Dim())
	z := point[p.Dim()-u.Size:]
	got, want := density(point)[0], 0.0
	for i := range z {
		want, z[i] = want-z[i]*z[i]/2, 0
	}
	near(t, "the fall in log density", got-density(point)[0], want, 0.02)
}

func TestInvalidScalesStayImpossible(t *testing.T) {
	entry := func(s *graph.Node, index ...int32) model.Dist {
		return mvnormal(dist.MVNormalChol, 2, graph.Const([]float64{0, 0}), graph.Gather(graph.Concat(graph.Const([]float64{0, 1}), s), index))
	}
	for name, effect := range map[string]func(s *graph.Node) model.Dist{
		"sd":             func(s *graph.Node) model.Dist { return law(dist.Normal, graph.Scalar(0), s) },
		"sdlog":          func(s *graph.Node) model.Dist { return law(dist.LogNormal, graph.Scalar(0), s) },
		"scale":          func(s *graph.Node) model.Dist { return law(dist.StudentT, graph.Scalar(3), graph.Scalar(0), s) },
		"diagonal":       func(s *graph.Node) model.Dist { return entry(s, 1, 0, 1, 2) },
		"upper triangle": func(s *graph.Node) model.Dist { return entry(s, 1, 2, 0, 1) },
	} {
		m := newModel(1)
		m.measure(m.unknown(2, effect(m.real(1))), 1)
		changed, _, _ := standardize(&m.Posterior, m.Unknowns[1], noEvidence(2))
		for _, p := range []*model.Posterior{&m.Posterior, changed} {
			if got := function(t, p, p.LogDensity())([]float64{-0.5, 1, 1})[0]; got > math.Inf(-1) {
				t.Errorf("an invalid %s has log density %v", name, got)
			}
		}
	}
}

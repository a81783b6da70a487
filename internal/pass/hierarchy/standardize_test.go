package hierarchy

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	g "github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// model builds a random posterior.
type model struct {
	g.Posterior
	r *rng.Stream
}

func newModel(seed int) *model { return &model{r: rng.Key(seed).Stream()} }

func law(family *dist.Family, params ...*g.Node) g.Dist {
	return g.Dist{Family: family, Params: params}
}

func mvnormal(family *dist.Family, k int, mean, matrix *g.Node) g.Dist {
	return g.Dist{Family: family, Params: []*g.Node{mean, matrix}, Shapes: []ops.Shape{{k}, {k, k}}, Event: ops.Shape{k}}
}

func (m *model) unknown(size int, d g.Dist) *g.Node {
	leaf := g.NewLeaf(size)
	variable := &g.Quantity{Name: "x", Shape: ops.Shape{size}, Value: leaf}
	m.Unknowns = append(m.Unknowns, &g.Site{Variable: variable, Elements: g.Range(0, size), Leaf: leaf, Dist: d})
	return leaf
}

func (m *model) real(size int) *g.Node {
	return m.unknown(size, law(dist.Normal, g.Scalar(0), g.Scalar(1)))
}

func (m *model) scale(size int) *g.Node { return g.Map(ops.Exp, m.real(size)) }

func (m *model) noise(n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = m.r.Normal() / 2
	}
	return values
}

func (m *model) measure(effect *g.Node, sd float64) {
	m.Terms = append(m.Terms, g.Term{Value: g.Const(m.noise(effect.Size)), Dist: law(dist.Normal, effect, g.Scalar(sd))})
}

// factors are count lower triangular 3 by 3 matrices.
func (m *model) factors(count int) *g.Node {
	var all []*g.Node
	for range count {
		all = append(all, g.Gather(g.Concat(g.Scalar(0), m.scale(3), m.real(3)), []int32{1, 0, 0, 4, 2, 0, 5, 6, 3}))
	}
	return g.Concat(all...)
}

func (m *model) covariances(count int) *g.Node {
	lower, algebra := m.factors(count), matrices{3, count}
	return algebra.apply(ops.MatMul, lower, algebra.transpose(lower), ops.Shape{3, 3})
}

func examples() map[string]func(m *model) *g.Node {
	all := map[string]func(m *model) *g.Node{
		"student_t": func(m *model) *g.Node { return m.unknown(3, law(dist.StudentT, m.scale(1), m.real(1), m.scale(1))) },
		"nested": func(m *model) *g.Node {
			upper := m.unknown(2, law(dist.Normal, m.real(1), m.scale(1)))
			return m.unknown(4, law(dist.Normal, g.Stretch(upper, 2), m.unknown(1, law(dist.LogNormal, g.Scalar(0), m.scale(1)))))
		},
		"walk": func(m *model) *g.Node {
			first, scale, x := m.real(1), m.scale(1), m.unknown(4, g.Dist{})
			m.Unknowns[2].Dist = law(dist.Normal, g.Concat(first, g.Slice(x, 0, 3)), scale)
			return x
		},
	}
	all["two series and a branch"] = func(m *model) *g.Node { return m.tree(dist.Normal) }
	all["heavy steps"] = func(m *model) *g.Node { return m.tree(dist.Cauchy) }
	all["coupled series"] = func(m *model) *g.Node {
		scale, x, y := m.scale(1), m.unknown(3, g.Dist{}), m.unknown(3, g.Dist{})
		lag := func(n *g.Node) *g.Node { return g.Concat(g.Scalar(0), g.Slice(n, 0, 2)) }
		m.Unknowns[1].Dist = law(dist.Normal, g.Add(lag(x), lag(y)), scale)
		m.Unknowns[2].Dist = law(dist.Normal, g.Sub(lag(y), lag(x)), scale)
		return x
	}
	for _, family := range []*dist.Family{dist.Normal, dist.LogNormal, dist.Cauchy, dist.Laplace, dist.Logistic, dist.Gumbel} {
		all[family.Name] = func(m *model) *g.Node {
			return m.unknown(3, law(family, m.real(1+2*m.r.IntN(2)), m.scale(1+2*m.r.IntN(2))))
		}
	}
	for _, family := range []*dist.Family{dist.MVNormal, dist.MVNormalPrecision, dist.MVNormalChol} {
		all["mvnormal by "+family.Params[1].Name] = func(m *model) *g.Node {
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
func function(t *testing.T, p *g.Posterior, n *g.Node) func(point []float64) []float64 {
	t.Helper()
	space := g.Flatten(p.Unknowns)
	program, err := compile.New(compile.Spec{Inputs: []*g.Node{space.Point}, Outputs: space.At(n)})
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
func checkChange(t *testing.T, m *model, changed *g.Posterior) {
	t.Helper()
	const step = 1e-6
	old := function(t, changed, changed.Recover().Node(g.Concat(m.Leaves()...)))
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

func (m *model) randomEvidence(size int) evidence {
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
					for _, miss := range function(t, changed, g.Sub(changed.Recover().Node(inverse), leaf))(point) {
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

func fromZero(_ *g.Posterior, space *g.Space, _ *compile.Program) ([]float64, error) {
	return make([]float64, space.Point.Size), nil
}

func TestChosenFormKeepsTheDensity(t *testing.T) {
	for name, build := range examples() {
		t.Run(name, func(t *testing.T) {
			for seed := range 3 {
				m := newModel(seed)
				m.measure(build(m), 0.5)
				checkChange(t, m, Standardize(t.Context(), &m.Posterior, fromZero).Posterior)
			}
		})
	}
}

// With a normal likelihood, the standardised effect is standard normal whatever the scale: there is no funnel,
// and what is left when it is integrated out is the marginal density of the scale.
func TestNormalEffectsLoseTheirFunnel(t *testing.T) {
	for _, sd := range []float64{0.01, 1, 100} {
		m := newModel(1)
		m.measure(m.unknown(1, law(dist.Normal, g.Scalar(1), m.scale(1))), sd)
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
	first, second := g.Gather(u, []int32{0, 3}), g.Gather(u, []int32{1, 4})
	m.measure(g.Concat(g.Add(first, second), second), 0.3)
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
	entry := func(s *g.Node, index ...int32) g.Dist {
		return mvnormal(dist.MVNormalChol, 2, g.Const([]float64{0, 0}), g.Gather(g.Concat(g.Const([]float64{0, 1}), s), index))
	}
	for name, effect := range map[string]func(s *g.Node) g.Dist{
		"sd":             func(s *g.Node) g.Dist { return law(dist.Normal, g.Scalar(0), s) },
		"sdlog":          func(s *g.Node) g.Dist { return law(dist.LogNormal, g.Scalar(0), s) },
		"scale":          func(s *g.Node) g.Dist { return law(dist.StudentT, g.Scalar(3), g.Scalar(0), s) },
		"diagonal":       func(s *g.Node) g.Dist { return entry(s, 1, 0, 1, 2) },
		"upper triangle": func(s *g.Node) g.Dist { return entry(s, 1, 2, 0, 1) },
	} {
		m := newModel(1)
		m.measure(m.unknown(2, effect(m.real(1))), 1)
		changed, _, _ := standardize(&m.Posterior, m.Unknowns[1], noEvidence(2))
		for _, p := range []*g.Posterior{&m.Posterior, changed} {
			if got := function(t, p, p.LogDensity())([]float64{-0.5, 1, 1})[0]; got > math.Inf(-1) {
				t.Errorf("an invalid %s has log density %v", name, got)
			}
		}
	}
}

package hierarchy

import (
	"testing"

	"github.com/mcl-lang/mcl/internal/ir/dist"
	g "github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// groups leaves out the last of four elements.
var groups = []int32{2, 0, 0, 1, 2}

func TestRecentringIsAnExactChangeOfVariables(t *testing.T) {
	for name, c := range map[string]struct {
		build   func(m *model) *g.Node
		located bool // the first effect takes its location into its distribution
	}{
		"a location and a scale": {func(m *model) *g.Node { return g.Add(m.real(1), g.Mul(m.scale(1), m.real(4))) }, true},
		"indexed first":          {func(m *model) *g.Node { return g.Add(g.Mul(g.Gather(m.real(4), groups), m.scale(1)), m.real(1)) }, true},
		"a location for each row": {func(m *model) *g.Node {
			return g.Add(g.Gather(g.Mul(m.scale(1), m.real(4)), groups), g.Mul(m.real(1), g.Const(m.noise(len(groups)))))
		}, false},
		"a scale for each half": {func(m *model) *g.Node {
			z := m.real(4)
			return g.Concat(g.Mul(m.scale(1), g.Slice(z, 2, 2)), g.Mul(g.Slice(z, 0, 2), g.Map(ops.Sqrt, m.scale(2))))
		}, false},
		"used with and without its location": {func(m *model) *g.Node {
			effect := g.Mul(m.scale(1), m.real(3))
			return g.Concat(g.Add(m.real(1), effect), effect)
		}, false},
		"heavy tails": {func(m *model) *g.Node {
			return g.Mul(m.scale(1), m.unknown(3, law(dist.StudentT, m.scale(1), g.Scalar(0), g.Scalar(1))))
		}, false},
		"two levels": {func(m *model) *g.Node {
			upper := g.Add(m.real(1), g.Mul(m.scale(1), m.real(4)))
			return g.Add(g.Gather(upper, groups), g.Mul(m.scale(1), m.real(len(groups))))
		}, true},
	} {
		t.Run(name, func(t *testing.T) {
			for seed := range 5 {
				m := newModel(seed)
				m.measure(c.build(m), 0.5)
				centred := Recentre(&m.Posterior, m.Leaves())
				if centred == nil {
					t.Fatal("no effect is found")
				}
				effects := childrenFirst(centred)
				if top := effects[len(effects)-1]; top.Dist.Params[len(top.Dist.Params)-2].IsConst() == c.located {
					t.Errorf("want an unknown location: %v", c.located)
				}
				checkChange(t, m, centred)
				form := Standardize(t.Context(), centred, fromZero)
				checkChange(t, m, form.Posterior)
				checkChange(t, m, WithHeavyTails(form.Posterior, form.Effects))
			}
		})
	}
}

func TestOtherProductsAreNotRecentred(t *testing.T) {
	for name, build := range map[string]func(m *model, z *g.Node) *g.Node{
		"a factor of either sign": func(m *model, z *g.Node) *g.Node { return g.Mul(m.real(1), z) },
		"a factor that may be 0": func(m *model, z *g.Node) *g.Node {
			return g.Mul(m.unknown(1, law(dist.Poisson, g.Scalar(1))), z)
		},
		"a scale that a label picks": func(m *model, z *g.Node) *g.Node {
			return g.Mul(g.Map(ops.Exp, m.unknown(1, law(dist.Bernoulli, g.Scalar(0.5)))), z)
		},
		"a constant factor":  func(_ *model, z *g.Node) *g.Node { return g.Mul(g.Scalar(2), z) },
		"another use":        func(m *model, z *g.Node) *g.Node { return g.Add(g.Mul(m.scale(1), z), z) },
		"two scales":         func(m *model, z *g.Node) *g.Node { return g.Concat(g.Mul(m.scale(1), z), g.Mul(m.scale(1), z)) },
		"a scale of its own": func(_ *model, z *g.Node) *g.Node { return g.Mul(g.Map(ops.Exp, z), z) },
		"a scale for each row": func(m *model, z *g.Node) *g.Node {
			return g.Mul(g.Map(ops.Exp, g.Mul(m.real(1), g.Const(m.noise(5)))), g.Gather(z, groups))
		},
		"the steps of a walk": func(m *model, z *g.Node) *g.Node {
			return g.Apply(ops.CumSum, []ops.Shape{{4}}, 1, g.Mul(m.scale(1), z))
		},
	} {
		m := newModel(1)
		m.measure(build(m, m.real(4)), 1)
		if Recentre(&m.Posterior, m.Leaves()) != nil {
			t.Errorf("%s is recentred", name)
		}
	}
}

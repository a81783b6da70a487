package hierarchy

import (
	"testing"

	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// groups leaves out the last of four elements.
var groups = []int32{2, 0, 0, 1, 2}

func TestRecentringIsAnExactChangeOfVariables(t *testing.T) {
	for name, c := range map[string]struct {
		build   func(m *example) *graph.Node
		located bool // the first effect takes its location into its distribution
	}{
		"a location and a scale": {func(m *example) *graph.Node { return graph.Add(m.real(1), graph.Mul(m.scale(1), m.real(4))) }, true},
		"indexed first": {func(m *example) *graph.Node {
			return graph.Add(graph.Mul(graph.Gather(m.real(4), groups), m.scale(1)), m.real(1))
		}, true},
		"a location for each row": {func(m *example) *graph.Node {
			return graph.Add(graph.Gather(graph.Mul(m.scale(1), m.real(4)), groups), graph.Mul(m.real(1), graph.Const(m.noise(len(groups)))))
		}, false},
		"a scale for each half": {func(m *example) *graph.Node {
			z := m.real(4)
			return graph.Concat(graph.Mul(m.scale(1), graph.Slice(z, 2, 2)), graph.Mul(graph.Slice(z, 0, 2), graph.Map(ops.Sqrt, m.scale(2))))
		}, false},
		"used with and without its location": {func(m *example) *graph.Node {
			effect := graph.Mul(m.scale(1), m.real(3))
			return graph.Concat(graph.Add(m.real(1), effect), effect)
		}, false},
		"heavy tails": {func(m *example) *graph.Node {
			return graph.Mul(m.scale(1), m.unknown(3, law(dist.StudentT, m.scale(1), graph.Scalar(0), graph.Scalar(1))))
		}, false},
		"two levels": {func(m *example) *graph.Node {
			upper := graph.Add(m.real(1), graph.Mul(m.scale(1), m.real(4)))
			return graph.Add(graph.Gather(upper, groups), graph.Mul(m.scale(1), m.real(len(groups))))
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
			}
		})
	}
}

func TestOtherProductsAreNotRecentred(t *testing.T) {
	for name, build := range map[string]func(m *example, z *graph.Node) *graph.Node{
		"a factor of either sign": func(m *example, z *graph.Node) *graph.Node { return graph.Mul(m.real(1), z) },
		"a factor that may be 0": func(m *example, z *graph.Node) *graph.Node {
			return graph.Mul(m.unknown(1, law(dist.Poisson, graph.Scalar(1))), z)
		},
		"a scale that a label picks": func(m *example, z *graph.Node) *graph.Node {
			return graph.Mul(graph.Map(ops.Exp, m.unknown(1, law(dist.Bernoulli, graph.Scalar(0.5)))), z)
		},
		"a constant factor": func(_ *example, z *graph.Node) *graph.Node { return graph.Mul(graph.Scalar(2), z) },
		"another use":       func(m *example, z *graph.Node) *graph.Node { return graph.Add(graph.Mul(m.scale(1), z), z) },
		"two scales": func(m *example, z *graph.Node) *graph.Node {
			return graph.Concat(graph.Mul(m.scale(1), z), graph.Mul(m.scale(1), z))
		},
		"a scale of its own": func(_ *example, z *graph.Node) *graph.Node { return graph.Mul(graph.Map(ops.Exp, z), z) },
		"a scale for each row": func(m *example, z *graph.Node) *graph.Node {
			return graph.Mul(graph.Map(ops.Exp, graph.Mul(m.real(1), graph.Const(m.noise(5)))), graph.Gather(z, groups))
		},
		"the steps of a walk": func(m *example, z *graph.Node) *graph.Node {
			return graph.Apply(ops.CumSum, []ops.Shape{{4}}, 1, graph.Mul(m.scale(1), z))
		},
	} {
		m := newModel(1)
		m.measure(build(m, m.real(4)), 1)
		if Recentre(&m.Posterior, m.Leaves()) != nil {
			t.Errorf("%s is recentred", name)
		}
	}
}

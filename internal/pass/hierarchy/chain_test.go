package hierarchy

import (
	"slices"
	"testing"

	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

// tree is an autoregression around a mean. Elements 0 and 3 start afresh, and element 1 has two children.
func (m *example) tree(family *dist.Family) *graph.Node {
	mean, slope, scale, x := m.real(1), m.real(1), m.scale(1), m.unknown(7, model.Dist{})
	before := graph.Gather(graph.Concat(x, mean), []int32{7, 0, 1, 7, 3, 1, 5})
	m.Unknowns[len(m.Unknowns)-1].Dist = law(family, graph.Add(mean, graph.Mul(slope, graph.Sub(before, mean))), scale)
	return x
}

func TestChainIsFoundWithItsParents(t *testing.T) {
	m := newModel(1)
	m.tree(dist.Normal)
	c := findChain(&m.Posterior, m.Unknowns[3])
	if want := (lineage{orphan, 0, 1, orphan, 3, 1, 5}); c == nil || !slices.Equal(c.parents, want) {
		t.Fatalf("got %+v, want parents %v", c, want)
	}
}

// Whatever the mean, the slope and the scale, normal data leave the standardised chain standard normal.
func TestNormalChainBecomesIndependent(t *testing.T) {
	m := newModel(1)
	x := m.tree(dist.Normal)
	m.measure(x, 0.3)
	p := Standardize(t.Context(), &m.Posterior, fromZero).Posterior
	density := function(t, p, p.LogDensity())
	for range 5 {
		point := m.noise(p.Dim())
		z := point[p.Dim()-x.Size:]
		got, want := density(point)[0], 0.0
		for i := range z {
			want, z[i] = want-z[i]*z[i]/2, 0
		}
		near(t, "the fall in log density", got-density(point)[0], want, 1e-4)
	}
}

func TestChainGradientMatchesDifferences(t *testing.T) {
	const step = 1e-6
	for seed := range 8 {
		m := newModel(seed)
		x := m.tree(dist.Normal)
		m.measure(x, 0.5)
		p, _, _ := standardize(&m.Posterior, m.Unknowns[3], m.randomEvidence(x.Size))
		space := model.Flatten(p.Unknowns)
		program, err := compile.New(compile.Spec{Inputs: []*graph.Node{space.Point}, Outputs: space.At(p.LogDensity())})
		if err != nil {
			t.Fatal(err)
		}
		density, point, grad := program.Density(), m.noise(p.Dim()), make([]float64, p.Dim())
		density.Gradient(point, grad)
		for j := range point {
			up, down := slices.Clone(point), slices.Clone(point)
			up[j], down[j] = up[j]+step, down[j]-step
			near(t, "a slope", grad[j], (density.LogDensity(up)-density.LogDensity(down))/(2*step), 1e-5)
		}
	}
}

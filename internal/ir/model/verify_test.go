package model

import (
	"strings"
	"testing"

	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/lang/ast"
)

// nonCentred is a posterior in which theta has been replaced by mu + z, and the site that theta had.
func nonCentred() (*Posterior, *Site) {
	normal := func(mean *graph.Node) Dist {
		return Dist{Family: dist.Normal, Params: []*graph.Node{mean, graph.Scalar(1)}}
	}
	site := func(name string, size int, d Dist) *Site {
		return &Site{Variable: &Quantity{Name: name, Shape: ops.Shape{size}}, Elements: graph.Range(0, size), Leaf: graph.NewLeaf(size), Dist: d}
	}
	mu := site("mu", 1, normal(graph.Scalar(0)))
	theta, z := site("theta", 2, normal(mu.Leaf)), site("theta", 2, normal(graph.Scalar(0)))
	data := Term{Value: graph.Const([]float64{0.5, 3}), Dist: normal(theta.Leaf), Weights: []float64{2, 1}, Pos: ast.Pos{Line: 3}}
	p := &Posterior{Unknowns: []*Site{mu, theta, z}, Terms: []Term{data}, Notes: []string{"theta is non-centred"}}
	return p.Replace(map[*graph.Node]*graph.Node{theta.Leaf: graph.Add(mu.Leaf, z.Leaf)}), theta
}

func TestFormat(t *testing.T) {
	const want = `unknown mu ~ normal(mean=0, sd=1)
unknown theta#2[2] ~ normal(mean=0, sd=1)
  %1[2] = mu + theta#2
term [0.5 3] ~ normal(mean=%1, sd=1), weights=[2 1]  # line 3
removed theta[2] = %1
note theta is non-centred
`
	p, theta := nonCentred()
	if got := p.Format(theta); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestVerifyCatchesEachFault(t *testing.T) {
	stray := graph.NewLeaf(2)
	for _, c := range []struct {
		want   string
		damage func(p *Posterior, theta *graph.Node)
	}{
		{"unknown mu: it lacks a leaf", func(p *Posterior, _ *graph.Node) { p.Unknowns[0].Leaf = graph.Scalar(1) }},
		{"unknown mu: its elements", func(p *Posterior, _ *graph.Node) { p.Unknowns[0].Elements[0] = 1 }},
		{"unknown mu: it is listed twice", func(p *Posterior, _ *graph.Node) { p.Unknowns = append(p.Unknowns, p.Unknowns[0]) }},
		{"removed as well", func(p *Posterior, _ *graph.Node) { p.Removed[p.Unknowns[0].Leaf] = graph.Scalar(1) }},
		{"unknown mu: mean has size 2", func(p *Posterior, _ *graph.Node) { p.Unknowns[0].Dist.Params[0] = p.Unknowns[1].Leaf }},
		{"term 1: a ref node", func(p *Posterior, _ *graph.Node) { p.Terms[0].Value = graph.NewRef(2) }},
		{"2 draws have 1 weights", func(p *Posterior, _ *graph.Node) { p.Terms[0].Weights = []float64{1} }},
		{"whole number of draws", func(p *Posterior, _ *graph.Node) { p.Terms[0].Weights, p.Terms[0].Dist.Event = nil, ops.Shape{3} }},
		{"wrong number of parameters", func(p *Posterior, _ *graph.Node) { p.Terms[0].Dist.Family = dist.Poisson }},
		{"the density depends", func(p *Posterior, _ *graph.Node) { p.Terms[0].Value = stray }},
		{"the density depends", func(p *Posterior, theta *graph.Node) { p.Terms[0].Value = theta }},
		{"the density depends", func(p *Posterior, _ *graph.Node) { p.Terms[0].Value = p.Unknowns[1].Draw() }},
		{"a removed leaf: a ref node", func(p *Posterior, theta *graph.Node) { p.Removed[theta] = graph.NewRef(2) }},
		{"another size", func(p *Posterior, theta *graph.Node) { p.Removed[theta] = graph.Scalar(1) }},
		{"neither an unknown nor removed", func(p *Posterior, theta *graph.Node) { p.Removed[theta] = stray }},
	} {
		p, theta := nonCentred()
		if err := p.Verify(); err != nil {
			t.Fatal(err)
		}
		c.damage(p, theta.Leaf)
		if err := p.Verify(); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
	p, _ := nonCentred()
	if p.Terms[0].Value = stray; p.Verify(stray) != nil {
		t.Errorf("a leaf that is given is refused: %v", p.Verify(stray))
	}
}

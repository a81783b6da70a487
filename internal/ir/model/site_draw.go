package model

import (
	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// Draw is a random value of that size from d. name must be unique in its graph.
func (d Dist) Draw(name string, size int) *graph.Node {
	if joint := d.Family.Joint; joint != nil {
		sampler := &graph.Sampler{Name: name, Joint: d.Family, New: func() func(*rng.Stream, []float64, [][]float64) { return joint.NewDraw(d.Shapes) }}
		return graph.Random(sampler, size, d.Shapes, d.Count(size), d.Params...)
	}
	return graph.Random(&graph.Sampler{Name: name, Family: d.Family, Scalar: d.Family.Draw}, size, make([]ops.Shape, len(d.Params)), size, d.Params...)
}

// Draw is a random value of the site, given the leaves that its distribution depends on.
func (s *Site) Draw() *graph.Node { return s.Dist.Draw(s.ElementName(0), s.Leaf.Size) }

// Ancestral replaces the leaf of each site by a draw from its distribution.
func Ancestral(sites []*Site) *graph.Rewriter {
	draws := make(map[*graph.Node]*graph.Node, len(sites))
	for _, site := range sites {
		draws[site.Leaf] = site.Draw()
	}
	return graph.Substitute(draws)
}

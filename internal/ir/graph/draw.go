package graph

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

var (
	infinity         = math.Inf(1)
	negativeInfinity = math.Inf(-1)
)

// Sampler makes one random item from its arguments.
type Sampler struct {
	// Name selects the node's random stream, so that it takes the same values in every program that holds it.
	Name string
	// Family is set if the items are draws from a scalar family, with the arguments as its parameters.
	Family *dist.Family
	// Joint is set instead if they are draws from a joint family.
	Joint *dist.Family
	// Scalar is set if the item and every argument are scalars. Else New prepares one worker's sampler.
	Scalar func(r *rng.Stream, args []float64) float64
	New    func() func(r *rng.Stream, out []float64, args [][]float64)
}

// Random is a batch of random items, size elements in all. Arguments are laid out as for Apply.
// It is drawn afresh in each evaluation, and has no gradient.
func Random(sampler *Sampler, size int, shapes []ops.Shape, batch int, args ...*Node) *Node {
	if size == 0 {
		return Const(nil)
	}
	return &Node{Kind: KindDraw, Size: size, Sampler: sampler, Shapes: shapes, Batch: batch, Args: args}
}

// Draw is a random value of that size from d. name must be unique in its graph.
func (d Dist) Draw(name string, size int) *Node {
	if joint := d.Family.Joint; joint != nil {
		sampler := &Sampler{Name: name, Joint: d.Family, New: func() func(*rng.Stream, []float64, [][]float64) { return joint.NewDraw(d.Shapes) }}
		return Random(sampler, size, d.Shapes, d.Count(size), d.Params...)
	}
	return Random(&Sampler{Name: name, Family: d.Family, Scalar: d.Family.Draw}, size, make([]ops.Shape, len(d.Params)), size, d.Params...)
}

// Draw is a random value of the site, given the leaves that its distribution depends on.
func (s *Site) Draw() *Node { return s.Dist.Draw(s.ElementName(0), s.Leaf.Size) }

// Ancestral replaces the leaf of each site by a draw from its distribution.
func Ancestral(sites []*Site) *Rewriter {
	draws := make(map[*Node]*Node, len(sites))
	for _, site := range sites {
		draws[site.Leaf] = site.Draw()
	}
	return Substitute(draws)
}

package conjugate

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// Product is a whole posterior whose unknowns are independent, each with a known distribution.
type Product struct {
	// LogEvidence is the log of the integral of the prior times the likelihood.
	LogEvidence float64
	factors     map[*graph.Node]Full
}

// FindProduct returns nil unless every full conditional is proper and has constant parameters.
func FindProduct(p *model.Posterior) *Product {
	product := &Product{factors: map[*graph.Node]Full{}}
	point, own := map[*graph.Node]*graph.Node{}, graph.Scalar(0)
	for _, site := range p.Unknowns {
		full, ok := Find(p, site)
		if !ok || !graph.Concat(full.Nodes()...).IsConst() {
			return nil
		}
		typical := full.typical()
		product.factors[site.Leaf], point[site.Leaf] = full, graph.Add(full.Shift, typical)
		own = graph.Add(own, full.Dist.LogDensity(typical, nil))
	}
	var ok bool
	if product.LogEvidence, ok = logEvidence(p, point, own); !ok {
		return nil
	}
	return product
}

// logEvidence is the joint density over the posterior's own, at one point. It reports false if that is not
// finite, as when a parameter is out of its domain or no value of the unknowns makes the data possible.
func logEvidence(p *model.Posterior, point map[*graph.Node]*graph.Node, own *graph.Node) (float64, bool) {
	ratio := graph.Substitute(point).Node(graph.Sub(p.LogDensity(), own))
	program, err := compile.New(compile.Spec{Outputs: []*graph.Node{ratio}})
	if err != nil {
		return 0, false
	}
	m := program.Machine()
	m.Seed(0)
	value := m.RunAt()[0]
	return value, vec.Finite(value)
}

// typical is a value well inside the support, for constant parameters. It is random only where no draw rounds to an edge.
func (f Full) typical() *graph.Node {
	d, size := f.Dist, f.Site.Leaf.Size
	switch centre := f.Centre(); {
	case centre != nil:
		return centre
	case d.Family.AsPrior.Kernel == dist.DirichletKernel:
		return normalized(graph.Tile(d.Params[0], size/d.Params[0].Size), d.Event.Size())
	case d.Family.Quantile != nil:
		median := graph.Map(d.Family.Quantile, slices.Concat([]*graph.Node{graph.Scalar(0.5)}, d.Params)...)
		if base, _, _ := d.Untruncated(); base.Family.AsPrior.Kernel == dist.GammaKernel || base.Family.AsPrior.Kernel == dist.BetaKernel {
			median = graph.Map(ops.Max, median, graph.Scalar(1e-300)) // that of a tiny shape underflows
		}
		return graph.Broadcast(median, size)
	}
	return d.Draw(f.Site.ElementName(0), size)
}

// normalized scales each run of that many elements to add up to 1.
func normalized(n *graph.Node, width int) *graph.Node {
	return graph.Div(n, graph.Stretch(graph.SumRows(n, n.Size/width), width))
}

// Draws has a joint draw from the posterior, by the leaves of the unknowns.
func (p *Product) Draws() map[*graph.Node]*graph.Node {
	draws := make(map[*graph.Node]*graph.Node, len(p.factors))
	for leaf, full := range p.factors {
		draws[leaf] = graph.Add(full.Shift, full.Dist.Draw(full.Site.ElementName(0), leaf.Size))
	}
	return draws
}

// MarginalOf is the distribution of a scalar that is one element of an unknown.
func (p *Product) MarginalOf(n *graph.Node) (Marginal, bool) {
	i := 0
	if n.Kind == graph.KindGather {
		n, i = n.Args[0], int(n.Index[0])
	}
	full, ok := p.factors[n]
	if !ok {
		return Marginal{}, false
	}
	switch d, width := full.Dist, full.Dist.Event.Size(); {
	case d.Family.Joint == nil:
		return elementOf(d, i, graph.At(full.Shift.Values, i)), true
	case d.Family.AsPrior.Kernel == dist.DirichletKernel:
		alpha, at := graph.Item(d.Params[0].Values, width, i/width), i%width
		return Marginal{Family: dist.Beta, Params: []float64{alpha[at], vec.Sum(alpha[:at]) + vec.Sum(alpha[at+1:])}}, true
	case d.Family.Gaussian == dist.Covariance && d.Params[1].Size == width*width:
		variance := d.Params[1].Values[i%width*(width+1)]
		return Marginal{Family: dist.Normal, Params: []float64{d.Params[0].Values[i%d.Params[0].Size], math.Sqrt(variance)}}, true
	}
	return Marginal{}, false
}

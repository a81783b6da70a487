package problem

import (
	"math"

	"github.com/mcl-lang/mcl/internal/ir/analysis"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
)

// Extent bounds element i of a node of the model as it is written, as far as the supports of unknowns tell.
func (p *Problem) Extent(n *graph.Node, i int) (lower, upper float64) {
	if n, i = analysis.Source(n, i); n.IsConst() {
		return n.Values[i], n.Values[i]
	}
	for _, site := range p.Posterior.Unknowns {
		if site.Leaf != n {
			continue
		}
		switch site.Dist.Family.Support.Kind {
		case dist.OnSimplex:
			return 0, 1
		case dist.Correlations:
			return -1, 1
		case dist.Interval:
			if least, most := site.Dist.Bounds(n.Size); least.IsConst() && most.IsConst() {
				return graph.At(least.Values, i), graph.At(most.Values, i)
			}
		default:
		}
	}
	return math.Inf(-1), math.Inf(1)
}

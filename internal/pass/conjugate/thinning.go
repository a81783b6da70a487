package conjugate

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// thinned is the full conditional of a site that is shift plus draws from d. That is so of Poisson counts
// that are each thinned by at most one binomial: the part that was not seen is Poisson too.
func thinned(p *model.Posterior, site *model.Site) (shift *graph.Node, d model.Dist, ok bool) {
	if site.Dist.Family.AsPrior.Kernel != dist.PoissonKernel {
		return nil, d, false
	}
	a := analyse(p, site)
	if a == nil {
		return nil, d, false
	}
	shift, caught := graph.Scalar(0), graph.Scalar(0)
	taken := make([]bool, site.Leaf.Size)
	for _, child := range a.children {
		nodes := a.freeExcept(child, 1)
		if nodes == nil || !child.Dist.Family.Is(dist.Trials, dist.Identity) && !child.Dist.Family.Is(dist.Trials, dist.Logit) {
			return nil, d, false
		}
		if child.Dist.Family.Link == dist.Logit {
			nodes[2] = graph.Map(ops.InvLogit, nodes[2])
		}
		index, c := a.monomial(nodes[1], 1)
		if index == nil || !index.IsConst() || !claim(taken, child, index, c) {
			return nil, d, false
		}
		sum := a.over(child, index)
		shift, caught = graph.Add(shift, sum.of(nodes[0])), graph.Add(caught, sum.of(nodes[2]))
	}
	return shift, model.Dist{Family: dist.Poisson, Params: []*graph.Node{graph.Mul(priorParams(site.Dist)[0], oneMinus(caught))}}, true
}

// claim marks the elements that are a child's numbers of trials. It reports false if one is scaled or thinned twice.
func claim(taken []bool, child model.Term, index, c *graph.Node) bool {
	if !c.IsConst() || slices.ContainsFunc(index.Values, func(at float64) bool { return !(at >= none) }) {
		return false
	}
	for row := range child.Count() {
		at := int(graph.At(index.Values, row))
		if at == none {
			continue
		}
		if taken[at] || child.Weight(row) != 1 || graph.At(c.Values, row) != 1 {
			return false
		}
		taken[at] = true
	}
	return true
}

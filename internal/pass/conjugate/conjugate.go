// Package conjugate finds full conditional distributions in closed form, from the graph of a posterior.
//
// A conditional holds wherever the other unknowns, and the data, leave the posterior a positive density.
package conjugate

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/analysis"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// unshifted is the full conditional of a site, if that is a known family.
func unshifted(p *model.Posterior, site *model.Site) (model.Dist, bool) {
	a := analyse(p, site)
	switch {
	case a == nil:
		return model.Dist{}, false
	case len(a.children) == 0:
		return site.Dist, site.Dist.Drawable()
	}
	for _, rule := range []func() (model.Dist, bool){a.normal, a.beta, a.gamma, a.inverseGamma, a.dirichlet, a.wishart, a.mvNormal} {
		if d, ok := rule(); ok {
			return d, true
		}
	}
	return model.Dist{}, false
}

// Children are the terms, and the densities of the other unknowns, that mention a site.
func Children(p *model.Posterior, site *model.Site) []model.Term {
	dependence := graph.DependenceOn(site.Leaf)
	terms := slices.Clone(p.Terms)
	for _, other := range p.Unknowns {
		if other.Leaf != site.Leaf {
			terms = append(terms, other.Term())
		}
	}
	return slices.DeleteFunc(terms, func(t model.Term) bool { return !dependence.Has(t.Nodes()...) })
}

// matcher is what is known about the uses of one site.
type matcher struct {
	leaf     *graph.Node
	children []model.Term
	// prior is without its truncation, and lower and upper are the ends of the support with it.
	prior        model.Dist
	lower, upper *graph.Node
	// complement finds the power form of 1 - n.
	affine, power, complement *finder
	sums                      *analysis.AffineFinder
}

// analyse returns nil for a site whose draws depend on one another, or that a factor or an event mentions.
func analyse(p *model.Posterior, site *model.Site) *matcher {
	dependence := graph.DependenceOn(site.Leaf)
	a := &matcher{leaf: site.Leaf, children: Children(p, site), sums: analysis.AffineIn(site.Leaf)}
	if dependence.Has(site.Dist.Params...) || slices.ContainsFunc(a.children, func(t model.Term) bool { return t.Dist.Family == nil }) {
		return nil
	}
	a.prior, _, _ = site.Dist.Untruncated()
	a.lower, a.upper = site.Dist.Bounds(site.Leaf.Size)
	newFinder := func(free func(*graph.Node) []*graph.Node, compute func(*graph.Node) *form) *finder {
		return &finder{dependence, free, compute, map[*graph.Node]*form{}}
	}
	a.affine, a.power = newFinder(affineParts, a.computeAffine), newFinder(powerParts, a.computePower)
	a.complement = newFinder(
		func(n *graph.Node) []*graph.Node { return powerParts(oneMinus(n)) },
		func(n *graph.Node) *form { return asPower(a.affine.of(oneMinus(n))) })
	return a
}

func oneMinus(n *graph.Node) *graph.Node { return graph.Sub(graph.Scalar(1), n) }

func reciprocal(n *graph.Node) *graph.Node { return graph.Div(graph.Scalar(1), n) }

func (a *matcher) isFlat() bool {
	return a.prior.Family.Constant && !a.prior.Family.Discrete
}

// build makes the graphs of a family's formulas, given a draw and the parameters.
func build(args []*graph.Node, formulas ...*dist.Formula) []*graph.Node {
	nodes := make([]*graph.Node, len(formulas))
	for i, f := range formulas {
		switch {
		case f.Op != nil:
			nodes[i] = graph.Map(f.Op, build(args, f.Args...)...)
		case f.Place < 0:
			nodes[i] = graph.Scalar(f.Value)
		default:
			nodes[i] = args[f.Place]
		}
	}
	return nodes
}

// priorParams are the parameters of d's kernel as a prior.
func priorParams(d model.Dist) []*graph.Node {
	return build(model.Term{Dist: d}.Nodes(), d.Family.AsPrior.Params...)
}

// freeExcept returns a child's value and parameters, if all but the one at that place are free of the site.
func (a *matcher) freeExcept(child model.Term, place int) []*graph.Node {
	nodes := child.Nodes()
	for i, n := range nodes {
		if i != place {
			if nodes[i] = a.free(n); nodes[i] == nil {
				return nil
			}
		}
	}
	return nodes
}

// informed records which elements the children are sure to say something about. A flat prior
// needs all of them to be, or the conditional's parameters would leave their domain.
type informed []bool

func (known informed) note(index, factor *graph.Node) {
	if !index.IsConst() || !factor.IsConst() {
		return
	}
	for _, at := range usedWhere(factor, index).Values {
		if at >= 0 {
			known[int(at)] = true
		}
	}
}

func (known informed) all() bool { return !slices.Contains(known, false) }

// restricted is a scalar family on the support of the site's prior. It reports false if a constant parameter is invalid.
func (a *matcher) restricted(family *dist.Family, params ...*graph.Node) (model.Dist, bool) {
	for i, param := range params {
		invalid := func(v float64) bool {
			return !vec.Finite(v) || family.Params[i].Domain == dist.Positive && v <= 0
		}
		if param.IsConst() && slices.ContainsFunc(param.Values, invalid) {
			return model.Dist{}, false
		}
	}
	d := model.Dist{Family: family, Params: params}
	if lower, upper := d.Bounds(a.leaf.Size); graph.Equal(lower, a.lower) && graph.Equal(upper, a.upper) {
		return d, true
	}
	return model.Dist{Family: family.Truncated(), Params: append(params, a.lower, a.upper)}, true
}

// within reports whether the support is sure to lie between two numbers.
func (a *matcher) within(lower, upper float64) bool {
	holds := func(op *ops.Elementwise, end *graph.Node, limit float64) bool {
		return graph.Map(op, end, graph.Scalar(limit)).Is(1)
	}
	return holds(ops.GreaterEqual, a.lower, lower) && (math.IsInf(upper, 1) || holds(ops.LessEqual, a.upper, upper))
}

// Full is the full conditional of a site: Shift plus draws from Dist, in terms of the other unknowns' leaves.
type Full struct {
	Site  *model.Site
	Shift *graph.Node
	Dist  model.Dist
}

// Find reports false unless the site's draws are independent given the rest, and of a known family.
func Find(p *model.Posterior, site *model.Site) (Full, bool) {
	if d, ok := unshifted(p, site); ok {
		return Full{site, graph.Scalar(0), d}, true
	}
	shift, d, ok := thinned(p, site)
	return Full{site, shift, d}, ok
}

// Nodes are the shift and the parameters.
func (f Full) Nodes() []*graph.Node { return append([]*graph.Node{f.Shift}, f.Dist.Params...) }

// Centre is a draw from Dist whose log density is sure to be finite and loses few digits, or nil if none is known.
func (f Full) Centre() *graph.Node {
	if f.Dist.Family.Centre == nil {
		return nil
	}
	return graph.Broadcast(build(f.Nodes(), f.Dist.Family.Centre)[0], f.Site.Leaf.Size)
}

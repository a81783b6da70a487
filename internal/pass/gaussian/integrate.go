// Package gaussian integrates out the unknowns that are jointly normal given the others.
//
// Integrate is the pass over a posterior. Rows, Block and Worker are the linear algebra under it, and serve
// any method that needs a sparse normal distribution whose weights change from call to call.
package gaussian

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

// What an evaluation may cost, as a floor and in multiples of one pass over the rows.
const (
	freeCost = 20_000
	// With nothing left to sample, one factor serves every draw.
	passesIfNoneLeft = 2000
	// A few hyperparameters take far fewer evaluations for each draw than the whole model does.
	passesIfFewLeft, fewLeft = 100, 24
	passesIfManyLeft         = 8
	// Integrating out fewer than one unknown for each so many that stay is not worth while.
	mostLeftForEach = 8
)

// Integrate integrates out, exactly and with all constants, the unknowns that have normal, mvnormal or flat
// priors and that enter other densities only through affine values and means of normals and mvnormals. Their
// densities and those terms become one term, and Removed draws them given what is left, which may be nothing.
// It returns p and false if there is too little to gain, the factor is too dear, or the integral diverges.
//
// Run it after Simplify, whose reduced rows make it quicker to prepare; it is right in either order.
// The integrated priors become part of the likelihood, so ask p itself whether a prior is improper.
func Integrate(p *model.Posterior) (*model.Posterior, bool) {
	sites := choose(p)
	system := newSystem(sites)
	left := p.Dim() - system.size
	if system.size == 0 || left > mostLeftForEach*system.size {
		return p, false
	}
	rest := *p
	rest.Terms = nil
	for _, site := range sites {
		if !system.add(site.Term()) {
			return p, false
		}
	}
	involved := graph.DependenceOn(model.LeavesOf(sites)...)
	for _, term := range p.Terms {
		if !involved.Has(term.Nodes()...) {
			rest.Terms = append(rest.Terms, term)
		} else if !system.add(term) {
			return p, false
		}
	}
	limit := freeCost + allowedPasses(left)*len(system.rows.entries)
	block := NewBlock(&system.rows, system.size, system.sds.count(), system.factors.count(), limit)
	if block == nil {
		return p, false
	}
	m := marginal{block: block, counts: system.counts, sds: system.sds.node(), factors: system.factors.node()}
	logDensity := graph.Sum(append(system.constants, graph.Scalar(system.constant), m.logDensity())...)
	rest.Terms = append(rest.Terms, model.Term{Value: logDensity, Pos: sites[0].Pos})
	rest.Notes = append(slices.Clip(p.Notes), model.Subject(sites)+" integrated out")

	draw := m.draw("given the rest: " + sites[0].ElementName(0))
	return rest.Replace(graph.Split(draw, model.LeavesOf(sites))), true
}

func allowedPasses(left int) int {
	switch {
	case left == 0:
		return passesIfNoneLeft
	case left <= fewLeft:
		return passesIfFewLeft
	}
	return passesIfManyLeft
}

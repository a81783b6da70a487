package gaussian

import (
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

// A block that is drawn at every sweep may cost this many passes over its rows.
const passesForDraws = 200

// Conditional is the joint normal distribution of some sites, in terms of the other leaves.
type Conditional struct {
	// Draw has the sites end to end. LogIntegral is the log of the terms' product, integrated over the sites.
	Draw, LogIntegral *graph.Node
	// Passes is a rough count of the arithmetic in either, in passes over the terms.
	Passes int
}

// Given is the distribution of the sites that is proportional to some normal terms, their priors among them.
// The values and means must be affine in the sites, and the spreads free of them. It is nil if the terms
// do not determine the sites, or if the factor is too dear.
func Given(sites []*model.Site, terms []model.Term) *Conditional {
	system := newSystem(sites)
	for _, term := range terms {
		if !system.add(term) {
			return nil
		}
	}
	entries := len(system.rows.entries)
	block := NewBlock(&system.rows, system.size, system.sds.count(), system.factors.count(), freeCost+passesForDraws*entries)
	if block == nil {
		return nil
	}
	m := marginal{block: block, counts: system.counts, sds: system.sds.node(), factors: system.factors.node()}
	return &Conditional{
		Draw:        m.draw("conditional"),
		LogIntegral: graph.Sum(append(system.constants, graph.Scalar(system.constant), m.logDensity())...),
		Passes:      block.Cost() / (entries + 1),
	}
}

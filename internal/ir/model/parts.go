package model

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/analysis"
	"github.com/mcl-lang/mcl/internal/ir/graph"
)

// Parts cuts the unknowns into the smallest groups that are independent of each other. Each part has the terms that
// depend on it, and the first has the constant ones too. A site is never cut.
func (p *Posterior) Parts() []*Posterior {
	// The sets are of unknowns, by position, and -1 is the set of a node that depends on none.
	linked, setOf := analysis.Partition(graph.Range(0, len(p.Unknowns))), map[*graph.Node]int32{}
	join := func(set int32, nodes []*graph.Node) int32 {
		for _, n := range nodes {
			if other, ok := setOf[n]; ok && set < 0 {
				set = other
			} else if ok {
				linked.Join(set, other)
			}
		}
		return set
	}
	for i, site := range p.Unknowns {
		setOf[site.Leaf] = int32(i)
	}
	for _, component := range graph.Components(p.Nodes()...) {
		set := int32(-1)
		for _, n := range component {
			set = join(set, n.Args)
		}
		for i := 0; set >= 0 && i < len(component); i++ {
			setOf[component[i]] = set
		}
	}
	for i, site := range p.Unknowns {
		join(int32(i), site.Dist.Params)
	}
	termSets := make([]int32, len(p.Terms))
	for i, term := range p.Terms {
		termSets[i] = max(join(-1, term.Nodes()), 0)
	}
	parts := make([]*Posterior, len(p.Unknowns))
	for i, site := range p.Unknowns {
		set := linked.Root(int32(i))
		if parts[set] == nil {
			parts[set] = &Posterior{Removed: p.Removed}
		}
		parts[set].Unknowns = append(parts[set].Unknowns, site)
	}
	for i := 0; i < len(p.Terms) && len(parts) > 0; i++ {
		part := parts[linked.Root(termSets[i])]
		part.Terms = append(part.Terms, p.Terms[i])
	}
	return slices.DeleteFunc(parts, func(part *Posterior) bool { return part == nil })
}

// ByDraw has a site for each draw of the unknowns, and a term for each draw of the terms.
func (p *Posterior) ByDraw() *Posterior {
	cut, wholes := *p, map[*graph.Node]*graph.Node{}
	cut.Unknowns = nil
	for _, site := range p.Unknowns {
		count := site.Term().Count()
		if count < 2 {
			cut.Unknowns = append(cut.Unknowns, site)
			continue
		}
		leaves := make([]*graph.Node, count)
		for i := range leaves {
			draw := site.Select(graph.Range(i, 1))
			cut.Unknowns, leaves[i] = append(cut.Unknowns, draw), draw.Leaf
		}
		wholes[site.Leaf] = graph.Concat(leaves...)
	}
	cut.Terms = nil
	for _, term := range p.Terms {
		for i := range term.Count() {
			cut.Terms = append(cut.Terms, term.Select(graph.Range(i, 1)))
		}
	}
	return cut.Replace(wholes)
}

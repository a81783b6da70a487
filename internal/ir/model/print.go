package model

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/graph"
)

// Format writes the posterior as text: its unknowns, its terms, what stands for those of the earlier unknowns that
// it has removed, and its notes. Each line comes after the definitions of the nodes that it needs.
func (p *Posterior) Format(earlier ...*Site) string {
	var out graph.Printer
	for _, site := range slices.Concat(earlier, p.Unknowns) {
		out.Name(site.Leaf, site.Variable.Name)
	}
	for _, site := range p.Unknowns {
		out.Linef("unknown %s ~ %s", out.Sized(site.Leaf), out.Family(site.Dist.Family, site.Dist.Params))
	}
	for _, term := range p.Terms {
		text := out.Operand(term.Value)
		if term.Dist.Family != nil {
			text += " ~ " + out.Family(term.Dist.Family, term.Dist.Params)
		}
		if term.Weights != nil {
			text += ", weights=" + graph.Abbreviate(term.Weights)
		}
		out.Linef("term %s  # line %d", text, term.Pos.Line)
	}
	for _, site := range earlier {
		if value := p.Removed[site.Leaf]; value != nil {
			out.Linef("removed %s = %s", out.Sized(site.Leaf), out.Operand(value))
		}
	}
	for _, note := range p.Notes {
		out.Linef("note %s", note)
	}
	return out.String()
}

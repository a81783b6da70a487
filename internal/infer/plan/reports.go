package plan

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

// report is elements that a fit lists. Its node is in terms of the model as it is written.
type report struct {
	node  *graph.Node
	name  func(i int) string
	order int // of its variable in the source
}

func reportOf(q *model.Quantity) report { return report{node: q.Value, name: q.ElementName} }

func (p *Problem) listReports() {
	sites := map[*model.Quantity][]*model.Site{}
	for _, site := range p.posterior.Unknowns {
		sites[site.Variable] = append(sites[site.Variable], site)
	}
	observed := map[*model.Quantity]bool{}
	for _, site := range p.model.Sites {
		observed[site.Variable] = observed[site.Variable] || site.Data != nil
	}
	withData := p.posterior.Recover()
	for order, q := range p.model.Variables {
		var elements []int32
		for _, site := range sites[q] {
			if observed[q] || !site.Dist.Family.Discrete {
				elements = append(elements, site.Elements...)
			}
		}
		slices.Sort(elements)
		switch {
		case elements != nil:
			name := func(i int) string { return q.ElementName(int(elements[i])) }
			p.unknowns = append(p.unknowns, report{graph.Gather(q.Value, elements), name, order})
		case len(q.Shape) == 0 && graph.Leaves(withData.Node(q.Value)) != nil:
			scalar := report{q.Value, q.ElementName, order}
			if sites[q] != nil {
				p.unknowns = append(p.unknowns, scalar)
			} else {
				p.extras = append(p.extras, scalar)
			}
		}
	}
}

// reports are all that a fit lists, in the order of the source.
func (p *Problem) reports() []report {
	all := slices.Concat(p.unknowns, p.extras)
	slices.SortStableFunc(all, func(a, b report) int { return a.order - b.order })
	return all
}

func nodeOf(reports []report) *graph.Node {
	nodes := make([]*graph.Node, len(reports))
	for i, r := range reports {
		nodes[i] = r.node
	}
	return graph.Concat(nodes...)
}

func namesOf(reports []report) (names []string) {
	for _, r := range reports {
		for i := range r.node.Size {
			names = append(names, r.name(i))
		}
	}
	return names
}

func widthOf(reports []report) (width int) {
	for _, r := range reports {
		width += r.node.Size
	}
	return width
}

// reportsOfSites lists the elements that some sites cover, variable by variable.
func reportsOfSites(m *model.Model, sites []*model.Site) (reports []report) {
	covered := map[*model.Quantity][]int32{}
	for _, site := range sites {
		covered[site.Variable] = append(covered[site.Variable], site.Elements...)
	}
	for order, q := range m.Variables {
		if elements := covered[q]; elements != nil {
			slices.Sort(elements)
			name := func(i int) string { return q.ElementName(int(elements[i])) }
			reports = append(reports, report{graph.Gather(q.Value, elements), name, order})
		}
	}
	return reports
}

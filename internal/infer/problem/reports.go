package problem

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

// Report is elements that a fit lists. Its node is in terms of the model as it is written.
type Report struct {
	Node  *graph.Node
	Name  func(i int) string
	Order int // of its variable in the source
}

// ReportOf lists every element of a quantity.
func ReportOf(q *model.Quantity) Report { return Report{Node: q.Value, Name: q.ElementName} }

// ListReports fills in Unknowns and Extras.
func (p *Problem) ListReports() {
	sites := map[*model.Quantity][]*model.Site{}
	for _, site := range p.Posterior.Unknowns {
		sites[site.Variable] = append(sites[site.Variable], site)
	}
	observed := map[*model.Quantity]bool{}
	for _, site := range p.Model.Sites {
		observed[site.Variable] = observed[site.Variable] || site.Data != nil
	}
	withData := p.Posterior.Recover()
	for order, q := range p.Model.Variables {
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
			p.Unknowns = append(p.Unknowns, Report{graph.Gather(q.Value, elements), name, order})
		case len(q.Shape) == 0 && graph.Leaves(withData.Node(q.Value)) != nil:
			scalar := Report{q.Value, q.ElementName, order}
			if sites[q] != nil {
				p.Unknowns = append(p.Unknowns, scalar)
			} else {
				p.Extras = append(p.Extras, scalar)
			}
		}
	}
}

// Reports are all that a fit lists, in the order of the source.
func (p *Problem) Reports() []Report {
	all := slices.Concat(p.Unknowns, p.Extras)
	slices.SortStableFunc(all, func(a, b Report) int { return a.Order - b.Order })
	return all
}

// NodeOf has the reports' elements, end to end.
func NodeOf(reports []Report) *graph.Node {
	nodes := make([]*graph.Node, len(reports))
	for i, r := range reports {
		nodes[i] = r.Node
	}
	return graph.Concat(nodes...)
}

// NamesOf names the elements of NodeOf.
func NamesOf(reports []Report) (names []string) {
	for _, r := range reports {
		for i := range r.Node.Size {
			names = append(names, r.Name(i))
		}
	}
	return names
}

// WidthOf counts the elements of NodeOf.
func WidthOf(reports []Report) (width int) {
	for _, r := range reports {
		width += r.Node.Size
	}
	return width
}

// ReportsOfSites lists the elements that some sites cover, variable by variable.
func ReportsOfSites(m *model.Model, sites []*model.Site) (reports []Report) {
	covered := map[*model.Quantity][]int32{}
	for _, site := range sites {
		covered[site.Variable] = append(covered[site.Variable], site.Elements...)
	}
	for order, q := range m.Variables {
		if elements := covered[q]; elements != nil {
			slices.Sort(elements)
			name := func(i int) string { return q.ElementName(int(elements[i])) }
			reports = append(reports, Report{graph.Gather(q.Value, elements), name, order})
		}
	}
	return reports
}

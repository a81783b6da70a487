package lint

import (
	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

// uninformed finds unknowns whose posterior is their prior, in a model that has data: no data depend on them,
// and they depend on nothing that the data inform, as a prediction would.
func uninformed(m *model.Model) (lints []Lint) {
	p, err := model.Condition(m)
	if err != nil {
		return nil
	}
	var evidence []*graph.Node
	for _, term := range p.Terms {
		if !term.OfPrior() {
			evidence = append(evidence, term.Nodes()...)
		}
	}
	if evidence == nil {
		return nil
	}
	parents, children := map[*graph.Node][]*graph.Node{}, map[*graph.Node][]*graph.Node{}
	for _, site := range p.Unknowns {
		parents[site.Leaf] = graph.Leaves(site.Dist.Params...)
		for _, parent := range parents[site.Leaf] {
			children[parent] = append(children[parent], site.Leaf)
		}
	}
	excused := map[*model.Quantity]bool{}
	for _, site := range m.Sites {
		excused[site.Variable] = excused[site.Variable] || site.Data != nil
	}
	informed := map[*graph.Node]bool{}
	for _, leaf := range closure(closure(graph.Leaves(evidence...), parents), children) {
		informed[leaf] = true
	}
	for _, site := range p.Unknowns {
		excused[site.Variable] = excused[site.Variable] || informed[site.Leaf]
	}
	for _, site := range p.Unknowns {
		if name := site.Variable.Name; !excused[site.Variable] {
			excused[site.Variable] = true
			lints = append(lints, Lint{Uninformed, diag.Errorf(site.Pos, "the data cannot inform %s, so its posterior is its prior", name).
				Hintf("use %s in the distribution of something observed, give it data of its own, or remove it", name)})
		}
	}
	return lints
}

// closure is the starts and all that links lead to from them.
func closure(starts []*graph.Node, links map[*graph.Node][]*graph.Node) (reached []*graph.Node) {
	seen := map[*graph.Node]bool{}
	for queue := starts; len(queue) > 0; queue = queue[1:] {
		if n := queue[0]; !seen[n] {
			seen[n], reached, queue = true, append(reached, n), append(queue, links[n]...)
		}
	}
	return reached
}

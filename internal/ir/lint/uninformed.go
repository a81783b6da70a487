package lint

import (
	"slices"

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
	ancestors := p.Ancestors(evidence...)
	informed := p.Descendants(slices.DeleteFunc(p.Leaves(), func(leaf *graph.Node) bool { return !ancestors[leaf] })...)
	excused := map[*model.Quantity]bool{}
	for _, site := range m.Sites {
		excused[site.Variable] = excused[site.Variable] || site.Data != nil
	}

	for _, site := range p.Unknowns {
		excused[site.Variable] = excused[site.Variable] || informed.Has(site.Leaf)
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

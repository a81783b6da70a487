package discrete

import (
	"cmp"
	"slices"

	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// Atom is one value of a discrete distribution.
type Atom struct{ Value, Probability float64 }

// Distributions has the exact posterior of each element of a node, as atoms in increasing order.
// The node is in terms of the unknowns before the sum, all of which must be discrete. An element has nil
// if it depends on too many of them, or on anything else.
func (s *Sum) Distributions(node *graph.Node) [][]Atom {
	all := make([][]Atom, node.Size)
	n, _, obstacle := newNetwork(s.source)
	if obstacle != nil || n.repeated {
		return all
	}
	n.scopes.learn(node)
	elements := finiteElements(node, n.scopes.known[node])
	if elements == nil {
		return all
	}
	term := model.Term{Value: graph.Select(node, elements)}
	n.scopes.learn(term.Value)
	scopes := n.scopes.ofDraws(term)
	if scopes == nil {
		return all
	}
	n.parts = append(n.parts, part{term: term, scopes: scopes, probe: true})
	p, tables, obstacle := n.eliminate()
	if obstacle != nil {
		return all
	}
	entries, err := compile.Fold(p.entries)
	if err != nil || !entries.IsConst() {
		return all
	}
	tables = graph.Substitute(map[*graph.Node]*graph.Node{p.entries: entries}).Node(tables)
	counts := make([]float64, tables.Size)
	p.newWorker().addCounts(counts, 1, tables.Values)
	for _, g := range p.groups {
		for i := 0; g.part.probe && i < len(g.rows); i++ {
			f := p.byScope[scopes[g.rows[i]]]
			atoms := make([]Atom, f.size)
			for a := range atoms {
				atoms[a] = Atom{entries.Values[g.entry(a, g.class[i])], counts[f.offset+int32(a)*f.stride]}
			}
			all[elements[g.rows[i]]] = mergeAtoms(atoms)
		}
	}
	return all
}

// finiteElements are those that depend on a few variables, and on no draw.
func finiteElements(node *graph.Node, scopes []scope) (elements []int32) {
	const mostInAProbe = 1 << 16
	random := graph.NewDependence(func(n *graph.Node) bool { return n.Kind == graph.KindDraw })
	anyRandom := random.Has(node)
	for i, of := range scopes {
		if of > nothing && (!anyRandom || len(scopes) <= mostInAProbe && !random.Has(graph.Select(node, []int32{int32(i)}))) {
			elements = append(elements, int32(i))
		}
	}
	return elements
}

// mergeAtoms returns nil if a value that can occur is not finite.
func mergeAtoms(atoms []Atom) (merged []Atom) {
	slices.SortFunc(atoms, func(a, b Atom) int { return cmp.Compare(a.Value, b.Value) })
	for _, atom := range atoms {
		switch last := len(merged) - 1; {
		case atom.Probability == 0:
		case !vec.Finite(atom.Value):
			return nil
		case last >= 0 && merged[last].Value == atom.Value:
			merged[last].Probability += atom.Probability
		default:
			merged = append(merged, atom)
		}
	}
	return merged
}

package discrete

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/analysis"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

// network is the draws that depend on discrete unknowns.
type network struct {
	vars   *variables
	scopes *scopes
	// repeated says that the sum depends on continuous unknowns, and so is done thousands of times.
	repeated bool
	parts    []part
	rows     int
	// No two variables of one scope have the same colour. So one assignment of states to colours
	// evaluates every draw of a term at once.
	colours []int32
}

// part is a term with the scope of each draw.
type part struct {
	term   model.Term
	scopes []scope
	// probe marks a quantity whose distribution is wanted. It adds nothing to the density.
	probe bool
}

// add returns the draws of the term that depend on no variable, and false if any depends on too many.
func (n *network) add(term model.Term) (free []int32, ok bool) {
	scopes := n.scopes.ofDraws(term)
	if scopes == nil {
		return graph.Range(0, term.Count()), true
	}
	for i, of := range scopes {
		if of == nothing {
			free = append(free, int32(i))
		}
	}
	n.parts, n.rows = append(n.parts, part{term: term, scopes: scopes}), n.rows+len(scopes)
	return free, !slices.Contains(scopes, tooMany)
}

// budget is the most arithmetic that the sum may take, and the most assignments of one group of draws.
func (n *network) budget() (work, assignments int) {
	if n.repeated {
		return max(1<<21, 256*n.rows), 1 << 12
	}
	return max(1<<25, 256*n.rows), 1 << 16
}

func (n *network) colour() {
	touching := make([][]scope, len(n.vars.states))
	seen := make([]bool, len(n.scopes.singles)+len(n.scopes.larger)+1)
	for _, p := range n.parts {
		for _, of := range p.scopes {
			if members := n.scopes.members(of); len(members) > 1 && !seen[of] {
				seen[of] = true
				for _, v := range members {
					touching[v] = append(touching[v], of)
				}
			}
		}
	}
	n.colours = make([]int32, len(touching))
	var takenBy []int // for each colour, one more than the latest variable that it is closed to
	for v, all := range touching {
		for _, of := range all {
			for _, other := range n.scopes.members(of) {
				if int(other) < v {
					takenBy[n.colours[other]] = v + 1
				}
			}
		}
		colour := slices.IndexFunc(takenBy, func(by int) bool { return by != v+1 })
		if colour < 0 {
			colour, takenBy = len(takenBy), append(takenBy, 0)
		}
		n.colours[v] = int32(colour)
	}
}

// byColour is the order of a scope's variables in its tables, where the last one changes fastest.
func (n *network) byColour(of scope) []int32 {
	members := n.scopes.members(of)
	if len(members) > 1 {
		members = slices.Clone(members)
		slices.SortFunc(members, func(a, b int32) int { return cmp.Compare(n.colours[a], n.colours[b]) })
	}
	return members
}

// group is the draws of one part whose variables have the same colours and numbers of states.
type group struct {
	part            *part
	colours, states []int32
	rows            []int32
	// Draws that are alike but for which variables they depend on form a class, and are evaluated once.
	first, class []int32
	// Assignment a of class c is entry start + a*len(first) + c, unless moved says where that went.
	start int32
	moved []int32
}

func (g *group) assignments() int {
	count := 1
	for _, states := range g.states {
		count = min(count*int(states), math.MaxInt32)
	}
	return count
}

func (g *group) entry(assignment int, class int32) int32 {
	at := int32(assignment*len(g.first)) + class
	if g.moved != nil {
		at = g.moved[at]
	}
	return g.start + at
}

// groups splits every part, and reports false if evaluating them would be too dear.
func (n *network) groups() ([]*group, bool) {
	keys := analysis.NewRowKeys()
	for _, site := range n.vars.sites {
		own := make([]uint64, site.Leaf.Size)
		for i := range own {
			v := int(n.vars.first[site.Leaf]) + i
			own[i] = graph.Mix(graph.Mix(uint64(n.colours[v])+1, uint64(n.vars.states[v])), math.Float64bits(n.vars.lowest[v]))
		}
		keys.Assume(site.Leaf, own)
	}
	var groups []*group
	work, mostAssignments := n.budget()
	for i := range n.parts {
		rowKeys := model.DrawKeys(keys, n.parts[i].term)
		for _, g := range n.split(&n.parts[i]) {
			g.first, g.class = analysis.Classes(graph.Take(rowKeys, g.rows))
			if work -= g.assignments() * len(g.first); work < 0 || len(g.states) > 1 && g.assignments() > mostAssignments {
				return nil, false
			}
			groups = append(groups, g)
		}
	}
	return groups, true
}

func (n *network) split(p *part) (groups []*group) {
	named := map[string]*group{}
	var key []byte
	for row, of := range p.scopes {
		if of == nothing {
			continue
		}
		members := n.byColour(of)
		key = key[:0]
		for _, v := range members {
			key = appendKey(key, n.colours[v], n.vars.states[v])
		}
		g := named[string(key)]
		if g == nil {
			g = &group{part: p}
			for _, v := range members {
				g.colours, g.states = append(g.colours, n.colours[v]), append(g.states, n.vars.states[v])
			}
			groups, named[string(key)] = append(groups, g), g
		}
		g.rows = append(g.rows, int32(row))
	}
	return groups
}

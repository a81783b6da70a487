package discrete

import (
	"encoding/binary"
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/analysis"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

// scope names a set of variables. Variable v alone is v + 1, and larger sets are numbered as they are met.
type scope int32

const (
	nothing    scope = 0
	tooMany    scope = -1
	mostInASet       = 24
)

// scopes finds which variables each element of a node depends on.
type scopes struct {
	vars    *variables
	singles []int32
	larger  [][]int32
	named   map[string]scope
	unions  map[[2]scope]scope
	// known has nil for a node that depends on no variable.
	known map[*graph.Node][]scope
}

func newScopes(vars *variables) *scopes {
	return &scopes{vars: vars, singles: graph.Range(0, len(vars.states)),
		named: map[string]scope{}, unions: map[[2]scope]scope{}, known: map[*graph.Node][]scope{}}
}

// members are in increasing order. The caller may not change them.
func (s *scopes) members(of scope) []int32 {
	if int(of) <= len(s.singles) {
		return s.singles[max(of-1, 0):of]
	}
	return s.larger[int(of)-len(s.singles)-1]
}

func (s *scopes) union(a, b scope) scope {
	a, b = min(a, b), max(a, b)
	switch a {
	case tooMany:
		return tooMany
	case nothing, b:
		return b
	}
	joined, ok := s.unions[[2]scope{a, b}]
	if !ok {
		all := slices.Concat(s.members(a), s.members(b))
		slices.Sort(all)
		joined = s.name(slices.Compact(all))
		s.unions[[2]scope{a, b}] = joined
	}
	return joined
}

func (s *scopes) name(members []int32) scope {
	if len(members) > mostInASet {
		return tooMany
	}
	key := appendKey(nil, members...)
	if s.named[string(key)] == nothing {
		s.larger = append(s.larger, members)
		s.named[string(key)] = scope(len(s.singles) + len(s.larger))
	}
	return s.named[string(key)]
}

// appendKey writes numbers into the key of a map.
func appendKey(key []byte, numbers ...int32) []byte {
	for _, n := range numbers {
		key = binary.LittleEndian.AppendUint32(key, uint32(n))
	}
	return key
}

// learn fills in known. Every element of a recurrence is taken to depend on all that feeds it.
func (s *scopes) learn(roots ...*graph.Node) {
	for _, component := range graph.Components(roots...) {
		if _, done := s.known[component[0]]; done {
			continue
		}
		if !graph.IsRecurrence(component) {
			s.known[component[0]] = s.of(component[0])
			continue
		}
		all := []scope{nothing}
		for _, n := range component {
			for _, a := range n.Args {
				s.add(all, analysis.ReadItems(a, a.Size))
			}
		}
		for _, n := range component {
			if s.known[n] = nil; all[0] != nothing {
				s.known[n] = slices.Repeat(all, n.Size)
			}
		}
	}
}

func (s *scopes) of(n *graph.Node) []scope {
	first, isVariable := s.vars.first[n]
	if !isVariable && !slices.ContainsFunc(n.Args, func(a *graph.Node) bool { return s.known[a] != nil }) {
		return nil
	}
	return analysis.Propagate(n, s.known, func(items []scope, reads []analysis.Read) {
		for i := 0; isVariable && i < len(items); i++ {
			items[i] = scope(int(first) + i + 1)
		}
		for _, read := range reads {
			s.add(items, read)
		}
	})
}

// add adds to each item's scope those of the elements that it reads.
func (s *scopes) add(items []scope, read analysis.Read) {
	elements, joined := s.known[read.Node], nothing
	for i := 0; elements != nil && i < len(items); i++ {
		if i == 0 || !read.Shared() {
			joined = nothing
			for k := 0; k < read.Count && joined != tooMany; k++ {
				joined = s.union(joined, elements[read.At(i, k)])
			}
		}
		items[i] = s.union(items[i], joined)
	}
}

// ofDraws has the scope of each draw of a term whose nodes are known, or is nil if all are empty.
func (s *scopes) ofDraws(term model.Term) []scope {
	out := make([]scope, term.Count())
	s.add(out, analysis.ReadItems(term.Value, term.Dist.Event.Size()))
	for i, param := range term.Dist.Params {
		s.add(out, analysis.ReadItems(param, term.Dist.ParamShape(i).Size()))
	}
	if !slices.ContainsFunc(out, func(of scope) bool { return of != nothing }) {
		return nil
	}
	return out
}

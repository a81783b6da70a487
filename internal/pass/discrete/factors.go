package discrete

import (
	"math"

	"github.com/mcl-lang/mcl/internal/ir/analysis"
	"github.com/mcl-lang/mcl/internal/ir/graph"
)

// factor is all the draws that have one scope. Factors with the same key have the same table.
type factor struct {
	vars   []int32 // in the order of its table
	size   int
	shares []share
	key    uint64
	// Entry a of its table is at offset + a*stride.
	offset, stride int32
}

// share is how many times a class of draws counts in a factor.
type share struct {
	group  *group
	class  int32
	weight float64
}

// factors also returns the factor of each scope.
func (n *network) factors(groups []*group) (all, byScope []*factor) {
	byScope = make([]*factor, len(n.scopes.singles)+len(n.scopes.larger)+1)
	for number, g := range groups {
		// For each class, its latest share, so that a run of like draws is counted and not listed.
		type place struct {
			factor *factor
			at     int
		}
		latest := make([]place, len(g.first))
		for i, row := range g.rows {
			of, class, weight := g.part.scopes[row], g.class[i], g.part.term.Weight(int(row))
			f := byScope[of]
			if f == nil {
				f = &factor{vars: n.byColour(of), size: g.assignments()}
				all, byScope[of] = append(all, f), f
			}
			if g.part.probe {
				f.key += graph.Mix(uint64(of), math.MaxUint64) // its own table, to hold its own probabilities
				continue
			}
			f.key += graph.Mix(graph.Mix(uint64(number)+1, uint64(class)), math.Float64bits(weight))
			if latest[class].factor != f {
				latest[class] = place{f, len(f.shares)}
				f.shares = append(f.shares, share{group: g, class: class})
			}
			f.shares[latest[class].at].weight += weight
		}
	}
	return all, byScope
}

// component is a set of variables that no factor joins to any other, and the copies that have the same factors.
type component struct {
	factors []*factor
	// vars lists its variables, and then those of each copy in the same order.
	vars []int32
	size int
}

func (c *component) copies() float64 { return float64(len(c.vars) / c.size) }

// components returns one of each kind, and the place of each variable within its own.
func components(factors []*factor, count int) (distinct []*component, places []int32) {
	linked := analysis.Partition(graph.Range(0, count))
	for _, f := range factors {
		linked.Join(f.vars...)
	}
	roots := make([]uint64, count)
	for v := range roots {
		roots[v] = uint64(linked.Root(int32(v)))
	}
	first, owner := analysis.Classes(roots)
	all, keys := make([]component, len(first)), make([]uint64, len(first))
	places = make([]int32, count)
	for v, c := range owner {
		places[v], all[c].vars = int32(all[c].size), append(all[c].vars, int32(v))
		all[c].size++
	}
	for _, f := range factors {
		c, key := owner[f.vars[0]], f.key
		for _, v := range f.vars {
			key = graph.Mix(key, uint64(places[v]))
		}
		keys[c], all[c].factors = keys[c]+key, append(all[c].factors, f)
	}
	originals, kinds := analysis.Classes(keys)
	for c, kind := range kinds {
		if original := &all[originals[kind]]; original == &all[c] {
			distinct = append(distinct, original)
		} else {
			original.vars = append(original.vars, all[c].vars...)
		}
	}
	return distinct, places
}

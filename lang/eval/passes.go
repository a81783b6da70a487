package eval

import (
	"slices"
	"sync"

	"github.com/mcl-lang/mcl/internal/base/each"
	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/graph"
)

// passes are the passes of a loop, within all the passes of the loops around it, or some of those.
// A statement is evaluated once for all of them. Nil stands for the single pass outside any loop.
type passes struct {
	parent *passes
	// from has, for each pass, the pass of the parent that it belongs to.
	from []int32
	// isLoop tells the passes of a loop from a selection of the parent's.
	isLoop bool
	// total is set for replicates: how many there are, with those of the replicates around them.
	total int
	keys  []rng.Key
	keyed sync.Once // forks share passes
}

func (p *passes) len() int {
	if p == nil {
		return 1
	}
	return len(p.from)
}

// count is how many passes are run in all: those that p is a selection from, and those of any replicate around it.
func (p *passes) count() int {
	if p == nil {
		return 1
	}
	return max(len(p.from), p.total, p.parent.count())
}

// orShared is the `over` of a value that is worked out for each of p.
func (p *passes) orShared() *passes {
	if p.len() == 1 {
		return nil
	}
	return p
}

// positionsIn finds each of p among the passes for which a value was worked out.
func (p *passes) positionsIn(outer *passes) []int32 {
	positions := graph.Range(0, p.len())
	for level := p; level != nil; level = level.parent {
		if level == outer {
			return positions
		}
		positions = graph.Take(level.from, positions)
	}
	// A function made in one branch of an `if` is being called outside it.
	inverse := make([]int32, outer.parent.len())
	for i, at := range outer.from {
		inverse[at] = int32(i)
	}
	return graph.Take(inverse, p.positionsIn(outer.parent))
}

// streams has a key for each pass, which does not depend on how the passes are grouped.
func (p *passes) streams() []rng.Key {
	if p == nil {
		return []rng.Key{0}
	}
	p.keyed.Do(func() {
		if p.keys != nil {
			return
		}
		p.keys = graph.Take(p.parent.streams(), p.from)
		for i, turn := 0, 0; p.isLoop && i < len(p.keys); i, turn = i+1, turn+1 {
			if i > 0 && p.from[i] != p.from[i-1] {
				turn = 0
			}
			p.keys[i] = p.keys[i].Split(turn)
		}
	})
	return p.keys
}

// ragged is a value whose shape or kind differs between passes: pass i has item at[i] of parts[which[i]].
type ragged struct {
	over      *passes
	parts     []value
	which, at []int32
}

func (*ragged) kind() string { return "different in each pass of the loop" }

func isRagged(v value) bool {
	_, is := v.(*ragged)
	return is
}

// overOf returns the passes for which v has separate values, or nil.
func overOf(v value) *passes {
	switch v := v.(type) {
	case *array:
		return v.over
	case *ragged:
		return v.over
	case *distribution:
		return firstOver(v.params)
	case list:
		return firstOver(v)
	}
	return nil
}

func firstOver[V value](values []V) *passes {
	for _, v := range values {
		if over := overOf(v); over != nil {
			return over
		}
	}
	return nil
}

// lift returns v as the frame's passes see it.
func (f frame) lift(v value) value {
	over := overOf(v)
	if over == nil || over == f.passes {
		return v
	}
	if a, ok := v.(*array); ok {
		f.checkSize(f.session().at, f.passes.len(), a.size())
	}
	return take(v, f.passes.positionsIn(over), f.passes.orShared())
}

// take returns the values that v has in the passes at those positions, which make up over.
func take(v value, positions []int32, over *passes) value {
	if overOf(v) == nil {
		return v
	}
	switch v := v.(type) {
	case *array:
		taken := v.with(graph.Gather(v.node, graph.Expand(positions, v.size())))
		taken.over = over
		return taken
	case *distribution:
		taken := *v
		taken.params = each.Map(v.params, func(param *array) *array { return take(param, positions, over).(*array) })
		return &taken
	case list:
		return list(each.Map(v, func(item value) value { return take(item, positions, over) }))
	}
	r := v.(*ragged)
	which, at := graph.Take(r.which, positions), graph.Take(r.at, positions)
	if slices.Min(which) == slices.Max(which) {
		return take(r.parts[which[0]], at, over)
	}
	return &ragged{over: over, parts: r.parts, which: which, at: at}
}

// only is the frame for some of f's passes.
func (f frame) only(positions []int32) frame {
	if len(positions) < f.passes.len() {
		f.passes = &passes{parent: f.passes, from: positions}
	}
	return f
}

// groupBy gathers the positions that have the same key, in order of first appearance.
func groupBy[K comparable](n int, key func(i int) K) [][]int32 {
	var groups [][]int32
	groupOf := map[K]int{}
	for i := range n {
		k := key(i)
		g, known := groupOf[k]
		if !known {
			g, groupOf[k], groups = len(groups), len(groups), append(groups, nil)
		}
		groups[g] = append(groups[g], int32(i))
	}
	return groups
}

// alike groups the passes so that none of the values is ragged within a group.
func (f frame) alike(values ...value) [][]int32 {
	n := f.passes.len()
	groups := [][]int32{graph.Range(0, n)}
	for _, v := range values {
		if r, ok := v.(*ragged); ok {
			earlier := make([]int32, n)
			for g, group := range groups {
				for _, i := range group {
					earlier[i] = int32(g)
				}
			}
			groups = groupBy(n, func(i int) [2]int32 { return [2]int32{earlier[i], r.which[i]} })
		}
	}
	return groups
}

// singly puts each pass in a group of its own.
func (f frame) singly() [][]int32 {
	return slices.Collect(slices.Chunk(graph.Range(0, f.passes.len()), 1))
}

// operation works out a value for the passes of a frame.
type operation func(f frame, operands []value) value

// uniformly applies op to operands that may be ragged, which op itself never sees.
func (f frame) uniformly(operands []value, op operation) value {
	if !slices.ContainsFunc(operands, isRagged) {
		return op(f, operands)
	}
	return f.inGroups(f.alike(operands...), operands, op)
}

// inGroups applies op to each group of passes, and puts the results together.
func (f frame) inGroups(groups [][]int32, operands []value, op operation) value {
	if len(groups) == 1 {
		return op(f, operands)
	}
	parts, elements := make([]value, len(groups)), 0
	calls := f.limiter().calls
	for g, group := range groups {
		f.session().poll()
		f.limiter().calls = calls // the limit on passes bounds the groups
		inner := f.only(group)
		parts[g] = op(inner, each.Map(operands, inner.lift))
		if a, ok := parts[g].(*array); ok {
			elements += a.node.Size
			f.checkSize(f.session().at, elements)
		}
	}
	return f.merge(groups, parts)
}

// merge makes one value of those of groups that share out the frame's passes.
func (f frame) merge(groups [][]int32, parts []value) value {
	if merged := f.mergeArrays(groups, parts); merged != nil {
		return merged
	}
	n := f.passes.len()
	r := &ragged{over: f.passes, which: make([]int32, n), at: make([]int32, n)}
	for g, group := range groups {
		first := int32(len(r.parts))
		inner, nested := parts[g].(*ragged)
		if nested {
			r.parts = append(r.parts, inner.parts...)
		} else {
			r.parts = append(r.parts, parts[g])
		}
		for i, pass := range group {
			if r.which[pass], r.at[pass] = first, int32(i); nested {
				r.which[pass], r.at[pass] = first+inner.which[i], inner.at[i]
			}
		}
	}
	return r
}

// mergeArrays is merge for arrays of one shape. It returns nil for anything else.
func (f frame) mergeArrays(groups [][]int32, parts []value) *array {
	arrays := make([]*array, len(parts))
	for g, part := range parts {
		a, ok := part.(*array)
		if !ok || g > 0 && !a.shape.Equal(arrays[0].shape) {
			return nil
		}
		arrays[g] = a
	}
	arrays, ok := shareWords(arrays)
	if !ok {
		return nil
	}
	first := arrays[0]
	f.checkSize(f.session().at, f.passes.len(), first.size())
	merged := &array{shape: first.shape, over: f.passes, words: first.words, axes: first.axes, condition: allConditions(arrays)}
	nodes, items, next := make([]*graph.Node, len(arrays)), make([]int32, f.passes.len()), int32(0)
	for g, a := range arrays {
		if nodes[g] = a.node; !slices.Equal(a.axes, first.axes) {
			merged.axes = nil
		}
		for i, pass := range groups[g] {
			if items[pass] = next; a.over != nil || i == len(groups[g])-1 {
				next++
			}
		}
	}
	merged.node = graph.Gather(graph.Concat(nodes...), graph.Expand(items, first.size()))
	return merged
}

package hierarchy

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// uses says what a posterior does with one site.
type uses struct {
	site  *model.Site
	users map[*graph.Node][]*graph.Node
	// roots are the nodes that a density reads.
	roots []*graph.Node
	// downstream holds for what depends on the site, through the distributions of other unknowns too.
	downstream *graph.Dependence
	// An effect with a label in its distribution is a mixture once that is summed out, and cannot be standardised.
	labelled *graph.Dependence
}

// view is a node each of whose elements stands for one element of the site.
type view struct {
	node     *graph.Node
	elements []int32
}

func findUses(p *model.Posterior, site *model.Site) *uses {
	u := &uses{site: site, users: map[*graph.Node][]*graph.Node{}, roots: p.Nodes()}
	u.downstream, u.labelled = p.Descendants(site.Leaf), Labelled(p)
	own := slices.Index(u.roots, site.Leaf)
	u.roots = slices.Delete(u.roots, own, own+1)
	graph.Walk(func(n *graph.Node) {
		for _, a := range n.Args {
			u.users[a] = append(u.users[a], n)
		}
	}, u.roots...)
	return u

}

// Labelled holds for what depends on a discrete unknown.
func Labelled(p *model.Posterior) *graph.Dependence {
	discrete := slices.DeleteFunc(slices.Clone(p.Unknowns), func(s *model.Site) bool { return !s.Dist.Family.Discrete })
	return graph.DependenceOn(model.LeavesOf(discrete)...)
}

// mixesElements reports whether the site enters a sum, a product of matrices or a recurrence. The data then inform
// its elements jointly, and what they say of each alone would be a poor guide to its form.
func (u *uses) mixesElements() bool {
	direct := graph.DependenceOn(u.site.Leaf)
	return graph.NewDependence(func(n *graph.Node) bool {
		return len(n.Args) > 0 && !slices.Contains([]graph.Kind{graph.KindMap, graph.KindGather, graph.KindConcat, graph.KindPick}, n.Kind) && direct.Has(n)
	}).Has(u.roots...)
}

// combined finds whether the views are used only in op, each element of the site always with the same operand.
// It gives the results of op and each element's operand, or nils.
func (u *uses) combined(op *ops.Elementwise, views []view) (results []view, operand *graph.Node) {
	found := operands{positions: slices.Repeat([]int32{-1}, u.site.Leaf.Size)}
	for pending := slices.Clone(views); len(pending) > 0; pending = pending[1:] {
		v := pending[0]
		if slices.Contains(u.roots, v.node) {
			return nil, nil
		}
		for _, user := range u.users[v.node] {
			if user.Kind == graph.KindGather {
				pending = append(pending, view{user, graph.Take(v.elements, user.Index)})
				continue
			}
			if user.Op != op || user.Size != v.node.Size {
				return nil, nil
			}
			other := user.Args[1-slices.Index(user.Args, v.node)]
			if u.downstream.Has(other) || u.labelled.Has(other) || !found.add(other, v.elements) {
				return nil, nil
			}
			results = append(results, view{user, v.elements})
		}
	}
	if results == nil {
		return nil, nil
	}
	return results, found.node()
}

// operands gives each element of a site a position among some sources, laid end to end, or -1.
type operands struct {
	sources   []*graph.Node
	positions []int32
}

// add pairs the elements with those of n. It reports false if one of them has another operand already.
func (o *operands) add(n *graph.Node, elements []int32) bool {
	index := graph.Range(0, n.Size)
	if n.Kind == graph.KindGather {
		n, index = n.Args[0], n.Index
	}
	at := slices.IndexFunc(o.sources, func(source *graph.Node) bool { return graph.Equal(source, n) })
	if at < 0 {
		at, o.sources = len(o.sources), append(o.sources, n)
	}
	var start int32
	for _, source := range o.sources[:at] {
		start += int32(source.Size)
	}
	for i, element := range elements {
		position := start + graph.At(index, i)
		if known := o.positions[element]; known >= 0 && known != position {
			return false
		}
		o.positions[element] = position
	}
	return true
}

// node lends an element that is never used the operand of one that is.
func (o *operands) node() *graph.Node {
	lent := slices.Max(o.positions)
	for i, position := range o.positions {
		if position < 0 {
			o.positions[i] = lent
		}
	}
	return graph.Narrow(graph.Gather(graph.Concat(o.sources...), o.positions))
}

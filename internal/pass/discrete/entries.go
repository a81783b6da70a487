package discrete

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/analysis"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

// Up to fewStates, each state is one pass with scalar parameters. With more, the same draws tend to recur
// from state to state, and it pays to look for them.
const fewStates = 8

// entries evaluates each class of each group at every assignment, and notes where the results are.
func (n *network) entries(groups []*group) *graph.Node {
	var nodes []*graph.Node
	size := int32(0)
	for _, g := range groups {
		node := n.evaluate(g)
		g.start, size, nodes = size, size+int32(node.Size), append(nodes, node)
	}
	return graph.Concat(nodes...)
}

func (n *network) evaluate(g *group) *graph.Node {
	rows := graph.Take(g.rows, g.first)
	term := g.part.term.Select(rows)
	terms := make([]model.Term, g.assignments())
	for a := range terms {
		given := n.assign(g, a)
		terms[a] = model.Term{Value: given.Node(term.Value), Dist: model.RewriteDist(given, term.Dist)}
	}
	if len(terms) > fewStates && term.Dist.Family != nil {
		all := join(terms)
		first, class := analysis.Classes(model.DrawKeys(analysis.NewRowKeys(), all))
		if 2*len(first) < len(class) || len(rows) < len(terms) {
			g.moved = class
			return graph.Broadcast(all.Select(first).LogPDF(), len(first))
		}
	}
	nodes := make([]*graph.Node, len(terms))
	for a, assigned := range terms {
		nodes[a] = graph.Broadcast(assigned.LogPDF(), len(rows))
	}
	return graph.Concat(nodes...)
}

// assign puts each variable in the state that the assignment gives its colour.
func (n *network) assign(g *group, assignment int) *graph.Rewriter {
	states := make([]int32, len(g.states))
	for i := len(states) - 1; i >= 0; i-- {
		states[i], assignment = int32(assignment%int(g.states[i])), assignment/int(g.states[i])
	}
	return graph.NewRewriter(func(node *graph.Node) *graph.Node {
		// Only the elements that are read get values, lest many small groups each pay for a whole leaf.
		leaf := node
		if node.Kind == graph.KindGather {
			leaf = node.Args[0]
		}
		first, ok := n.vars.first[leaf]
		if !ok {
			return nil
		}
		values := make([]float64, node.Size)
		for i := range values {
			v := first + int32(i)
			if node != leaf {
				v = first + node.Index[i]
			}
			values[i] = n.vars.lowest[v]
			if at := slices.Index(g.colours, n.colours[v]); at >= 0 {
				values[i] += float64(min(states[at], n.vars.states[v]-1))
			}
		}
		return graph.Const(values)
	})
}

// join puts terms of one family and one size end to end.
func join(terms []model.Term) model.Term {
	count := terms[0].Count()
	column := func(size int, of func(model.Term) *graph.Node) *graph.Node {
		parts := make([]*graph.Node, len(terms))
		for i, term := range terms {
			if parts[i] = of(term); parts[i].Size == size {
				parts[i] = graph.Tile(parts[i], count)
			}
		}
		return graph.Concat(parts...)
	}
	all := terms[0]
	all.Value = column(all.Dist.Event.Size(), func(t model.Term) *graph.Node { return t.Value })
	all.Dist.Params = make([]*graph.Node, len(all.Dist.Params))
	for i := range all.Dist.Params {
		param, size := terms[0].Dist.Params[i], all.Dist.ParamShape(i).Size()
		if param.Size != size || slices.ContainsFunc(terms, func(t model.Term) bool { return t.Dist.Params[i] != param }) {
			param = column(size, func(t model.Term) *graph.Node { return t.Dist.Params[i] })
		}
		all.Dist.Params[i] = param
	}
	return all
}

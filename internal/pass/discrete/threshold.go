package discrete

import (
	"cmp"
	"slices"
	"sort"

	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// threshold is a term each of whose draws switches at most once as one variable rises, as at a change point.
// Running sums then give its density in every state at once, where trying each state would cost states × draws.
type threshold struct {
	*network
	variable int32
	// switchAt has, for each draw, the first state in which its comparisons differ from those of state 0.
	switchAt []int
	// before and after have the values of the comparisons on each side of that state.
	before, after map[*graph.Node]*graph.Node
	// leaf is the variable's own.
	leaf *graph.Node
	seen map[*graph.Node]bool
}

// accumulate returns a term of one draw with the same density, or the term itself if it has no threshold.
func (n *network) accumulate(term model.Term) model.Term {
	scopes := n.scopes.ofDraws(term)
	if len(scopes) < 2 || term.Dist.Family != nil && term.Dist.Family.Joint != nil ||
		scopes[0] <= nothing || slices.Min(scopes) != slices.Max(scopes) {
		return term
	}
	members := n.scopes.members(scopes[0])
	if len(members) > 1 || n.vars.states[members[0]] <= fewStates {
		return term
	}
	t := &threshold{network: n, variable: members[0], seen: map[*graph.Node]bool{},
		before: map[*graph.Node]*graph.Node{}, after: map[*graph.Node]*graph.Node{}}
	for _, node := range term.Nodes() {
		if !t.switches(node, len(scopes)) {
			return term
		}
	}
	table := t.table(term)
	choice := graph.Add(graph.Slice(t.leaf, int(t.variable-n.vars.first[t.leaf]), 1), graph.Scalar(1-n.vars.lowest[t.variable]))
	term.Value, term.Dist, term.Weights = graph.Pick(table, choice, []int32{0}, 1, table.Size), model.Dist{}, nil
	n.scopes.learn(term.Value)
	return term
}

// switches reports whether each element of a node depends on the variable only through its own draw's switch.
func (t *threshold) switches(node *graph.Node, draws int) bool {
	if t.scopes.known[node] == nil || t.seen[node] {
		return true
	}
	t.seen[node] = true
	switch {
	case node.Size != draws:
		return false
	case isComparison(node.Op) && t.isMonotone(node):
		return t.addComparison(node)
	case node.Kind == graph.KindPick:
		return t.scopes.known[node.Args[0]] == nil && t.switches(node.Args[1], draws)
	}
	return node.Kind == graph.KindMap && !slices.ContainsFunc(node.Args, func(a *graph.Node) bool { return !t.switches(a, draws) })
}

func isComparison(op *ops.Elementwise) bool {
	return op == ops.Less || op == ops.LessEqual || op == ops.Greater || op == ops.GreaterEqual
}

// isMonotone reports whether a node is the variable, shifted, scaled and compared by constants alone.
func (t *threshold) isMonotone(node *graph.Node) bool {
	if isComparison(node.Op) || node.Op == ops.Add || node.Op == ops.Sub || node.Op == ops.Mul {
		a, b := node.Args[0], node.Args[1]
		return a.IsConst() && t.isMonotone(b) || b.IsConst() && t.isMonotone(a)
	}
	if node.Kind == graph.KindGather {
		node = node.Args[0]
	}
	_, isVariable := t.vars.first[node]
	if isVariable {
		t.leaf = node
	}
	return isVariable
}

// valueOf is one element of a monotone node in one state.
func (t *threshold) valueOf(node *graph.Node, draw, state int) float64 {
	switch node.Kind {
	case graph.KindConst:
		return graph.At(node.Values, draw)
	case graph.KindMap:
		return node.Op.Value([]float64{t.valueOf(node.Args[0], draw, state), t.valueOf(node.Args[1], draw, state)})
	default:
		return t.vars.lowest[t.variable] + float64(state)
	}
}

// addComparison reports false if some draw has already been found to switch elsewhere.
func (t *threshold) addComparison(node *graph.Node) bool {
	states := int(t.vars.states[t.variable])
	if t.switchAt == nil {
		t.switchAt = slices.Repeat([]int{states}, node.Size)
	}
	before, after := make([]float64, node.Size), make([]float64, node.Size)
	for i, known := range t.switchAt {
		if before[i], after[i] = t.valueOf(node, i, 0), t.valueOf(node, i, states-1); before[i] == after[i] {
			continue
		}
		t.switchAt[i] = sort.Search(states, func(state int) bool { return t.valueOf(node, i, state) != before[i] })
		if before[i]+after[i] != 1 || known != states && known != t.switchAt[i] {
			return false
		}
	}
	t.before[node], t.after[node] = graph.Const(before), graph.Const(after)
	return true
}

// table has the term's log density in each state. Nothing is subtracted, so an impossible draw spoils only its own states.
func (t *threshold) table(term model.Term) *graph.Node {
	draws := len(t.switchAt)
	order := graph.Range(0, draws)
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(t.switchAt[a], t.switchAt[b]) })
	switched, waiting := make([]int32, t.vars.states[t.variable]), make([]int32, t.vars.states[t.variable])
	count := 0
	for state := range switched {
		for count < draws && t.switchAt[order[count]] <= state {
			count++
		}
		switched[state], waiting[state] = int32(count), int32(draws-count)
	}
	// leading sums the densities of the first counts[state] draws in that order.
	leading := func(comparisons map[*graph.Node]*graph.Node, order, counts []int32) *graph.Node {
		given := graph.Substitute(comparisons)
		densities := term.Weighted(model.Term{Value: given.Node(term.Value), Dist: model.RewriteDist(given, term.Dist)}.LogPDF())
		sums := graph.Apply(ops.CumSum, []ops.Shape{{draws}}, 1, graph.Gather(graph.Broadcast(densities, draws), order))
		return graph.Gather(graph.Concat(graph.Scalar(0), sums), counts)
	}
	reversed := slices.Clone(order)
	slices.Reverse(reversed)
	return graph.Add(leading(t.after, order, switched), leading(t.before, reversed, waiting))
}

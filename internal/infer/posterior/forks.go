package posterior

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/pass/discrete"
)

// Fork is a node of a log density at which the model states alternatives, each of which may have a mode of its own.
type Fork struct {
	node     *graph.Node
	branches int
	// branch is what stands for the node in one alternative.
	branch func(k int) *graph.Node
	// condition, if not nil, is true in branch 0 and false in branch 1.
	condition *graph.Node
}

// ForksOf finds the sums over labels and components in a log density, and its choices by `if`, min and max.
// Those with the fewest branches come first.
func ForksOf(logDensity *graph.Node) (forks []Fork) {
	nested := map[*graph.Node]bool{}
	graph.Walk(func(n *graph.Node) {
		for _, a := range n.Args {
			nested[a] = nested[a] || n.Op == ops.LogAddExp && a.Op == ops.LogAddExp
		}
	}, logDensity)
	graph.Walk(func(n *graph.Node) {
		for _, choice := range discrete.Choices(n, mostForkedElements) {
			forks = append(forks, Fork{node: n, branches: choice.States, branch: choice.Given})
		}
		if n.Op == ops.Where && n.Args[0].Size == 1 {
			forks = append(forks, Fork{n, 2, func(k int) *graph.Node { return graph.Broadcast(n.Args[1+k], n.Size) }, n.Args[0]})
		} else if count, term := alternativesOf(n); count > 1 && !nested[n] && n.Size <= longestForked {
			forks = append(forks, forksByElement(n, count, term)...)
		}
	}, logDensity)
	slices.SortStableFunc(forks, func(a, b Fork) int { return a.branches - b.branches })
	return forks
}

func forksByElement(n *graph.Node, count int, term func(k int) *graph.Node) []Fork {
	whole := func(k int) *graph.Node { return graph.Broadcast(term(k), n.Size) }
	forks := []Fork{{node: n, branches: count, branch: whole}}
	for i := 0; 1 < n.Size && n.Size <= mostForkedElements && i < n.Size; i++ {
		forks = append(forks, Fork{node: n, branches: count, branch: func(k int) *graph.Node {
			// A replacement that held the node itself would make a recurrence.
			twin, index := *n, graph.Range(0, n.Size)
			index[i] += int32(n.Size)
			return graph.Gather(graph.Concat(&twin, whole(k)), index)
		}})
	}
	return forks
}

// alternativesOf gives the terms of a node that is about equal to one of them, whichever prevails.
func alternativesOf(n *graph.Node) (count int, term func(k int) *graph.Node) {
	listed := func(terms []*graph.Node) (int, func(int) *graph.Node) {
		return len(terms), func(k int) *graph.Node { return terms[k] }
	}
	switch {
	case n.Op == ops.LogAddExp:
		return listed(operands(n, ops.LogAddExp))
	case (n.Op == ops.Max || n.Op == ops.Min) && n.Size == 1 && !slices.ContainsFunc(n.Args, (*graph.Node).IsConst):
		return listed(n.Args)
	case n.Array == ops.LogSumExp, (n.Array == ops.MaxOf || n.Array == ops.MinOf) && n.Size == 1:
		return columnsOf(n.Args[0], n.Size)
	case n.Op == ops.Log && n.Args[0].Kind == graph.KindSumRows && hasExpFactor(n.Args[0].Args[0]):
		return columnsOf(logOfProduct(n.Args[0].Args[0]), n.Size)
	case n.Op == ops.Log && n.Args[0].Op == ops.Add:
		// One exp beside a constant, as in log(1 + exp(x)), is far more often a link function than a term of a mixture.
		terms := slices.DeleteFunc(operands(n.Args[0], ops.Add), func(t *graph.Node) bool { return !hasExpFactor(t) })
		for k, t := range terms {
			terms[k] = logOfProduct(t)
		}
		return listed(terms)
	}
	return 0, nil
}

// operands undoes the nesting of an associative operation.
func operands(n *graph.Node, op *ops.Elementwise) (found []*graph.Node) {
	const most = 1 << 10 // shared operands can double at each level
	for open := []*graph.Node{n}; len(open) > 0; {
		next := open[len(open)-1]
		if open = open[:len(open)-1]; next.Op == op && len(open)+len(found) < most {
			open = append(open, next.Args...)
		} else {
			found = append(found, next)
		}
	}
	return found
}

func columnsOf(table *graph.Node, rows int) (count int, column func(k int) *graph.Node) {
	count = table.Size / rows
	return count, func(k int) *graph.Node {
		index := make([]int32, rows)
		for i := range index {
			index[i] = int32(i*count + k)
		}
		return graph.Select(table, index)
	}
}

func hasExpFactor(n *graph.Node) bool {
	return slices.ContainsFunc(operands(n, ops.Mul), func(factor *graph.Node) bool {
		return factor.Op == ops.Exp || factor.Op == ops.Div && hasExpFactor(factor.Args[0]) ||
			factor.Kind == graph.KindConcat && slices.ContainsFunc(factor.Args, hasExpFactor)
	})
}

// logOfProduct takes the log of each factor, so that a term of a mixture has a slope where its exp has underflowed.
func logOfProduct(n *graph.Node) *graph.Node {
	total := graph.Scalar(0)
	for _, factor := range operands(n, ops.Mul) {
		switch {
		case factor.Op == ops.Div:
			total = graph.Add(total, graph.Sub(logOfProduct(factor.Args[0]), graph.Map(ops.Log, factor.Args[1])))
		case factor.Kind == graph.KindConcat:
			parts := make([]*graph.Node, len(factor.Args))
			for i, part := range factor.Args {
				parts[i] = logOfProduct(part)
			}
			total = graph.Add(total, graph.Concat(parts...))
		default:
			total = graph.Add(total, graph.Map(ops.Log, factor))
		}
	}
	return graph.Broadcast(total, n.Size)
}

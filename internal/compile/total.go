package compile

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/dist"
	"github.com/mcl-lang/mcl/internal/fused"
	"github.com/mcl-lang/mcl/internal/graph"
	"github.com/mcl-lang/mcl/internal/ops"
	"github.com/mcl-lang/mcl/internal/vec"
)

// bindTotal finds a density's value and its gradient in one pass, and scales the gradient on the way back.
func bindTotal(m *Machine, n *graph.Node) step {
	out, adjoint := m.value(n), m.adjoint(n)
	args, grads := m.arguments(n)
	total := totalOf(n)
	own, size := make([][]float64, len(args)), 0
	for _, grad := range grads {
		size += len(grad)
	}
	arena := make([]float64, size)
	rest := arena
	for i, grad := range grads {
		if grad != nil {
			own[i], rest = rest[:len(grad)], rest[len(grad):]
		}
	}
	return step{
		forward: func() { out[0] = total(args, nil) },
		recording: func() {
			clear(arena)
			out[0] = total(args, own)
		},
		backward: func() {
			if adjoint[0] == 0 {
				return
			}
			for i, grad := range grads {
				if len(grad) == 1 {
					grad[0] += adjoint[0] * own[i][0]
				} else if grad != nil {
					vec.Axpy(grad, adjoint[0], own[i])
				}
			}
		},
	}
}

func totalOf(n *graph.Node) ops.Total {
	sizes, fixed := make([]int, len(n.Args)), make([][]float64, len(n.Args))
	for i, a := range n.Args {
		if sizes[i] = a.Size; a.IsConst() {
			fixed[i] = a.Values
		}
	}
	if prepare := fused.Total(n.Family); prepare != nil {
		if total := prepare(sizes, fixed, n.Values); total != nil {
			return total
		}
	}
	kernel, each, weights := n.Family.LogPDF.Kernel(), make([]float64, slices.Max(sizes)), n.Values
	if weights == nil {
		weights = slices.Repeat([]float64{1}, len(each))
	}
	return func(args, grads [][]float64) float64 {
		kernel.Forward(each, args)
		if grads != nil {
			kernel.Backward(grads, weights, each, args)
		}
		return vec.Dot(each, weights)
	}
}

// isFusedPredictor reports whether n is a dense linear predictor that only a logistic likelihood reads.
// The two then run as one pass, and the predictor is never stored.
func isFusedPredictor(n *graph.Node, users map[*graph.Node][]*graph.Node) bool {
	if n.Kind != graph.KindLinear || len(users[n]) != 1 {
		return false
	}
	total := users[n][0]
	return total != nil && total.Kind == graph.KindTotal && total.Family == dist.BernoulliLogit &&
		total.Values == nil && total.Args[0].IsConst() &&
		!slices.ContainsFunc(total.Args[0].Values, func(y float64) bool { return y != 0 && y != 1 }) &&
		!slices.ContainsFunc(n.Linear.Terms, func(t graph.LinearTerm) bool { return len(t.Index) > 1 })
}

func logisticBinder(n *graph.Node) func(*Machine) step {
	predictor := n.Args[1]
	terms := predictor.Linear.Terms
	columns := make([][]float64, len(terms))
	for j, term := range terms {
		columns[j] = term.Coef
	}
	var offset []float64
	if given := graph.Const(predictor.Linear.Offset); !given.Is(0) {
		offset = graph.Broadcast(given, predictor.Size).Values
	}
	newLikelihood := fused.Logistic(columns, offset, n.Args[0].Values)
	return func(m *Machine) step {
		out, adjoint := m.value(n), m.adjoint(n)
		args, grads := m.arguments(predictor)
		likelihood, beta, slope := newLikelihood(), make([]float64, len(terms)), make([]float64, len(terms))
		evaluate := func(slope []float64) {
			for j := range terms {
				beta[j] = args[terms[j].Arg][terms[j].Index[0]]
			}
			clear(slope)
			out[0] = likelihood(beta, slope)
		}
		return step{
			forward:   func() { evaluate(nil) },
			recording: func() { evaluate(slope) },
			backward: func() {
				for j := range terms {
					if grad := grads[terms[j].Arg]; grad != nil && adjoint[0] != 0 {
						grad[terms[j].Index[0]] += adjoint[0] * slope[j]
					}
				}
			},
		}
	}
}

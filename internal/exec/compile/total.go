package compile

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/exec/fused"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/vec"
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
	return total != nil && total.Kind == graph.KindTotal && total.Family.Is(dist.Binary, dist.Logit) &&
		total.Values == nil && total.Args[0].IsConst() &&
		!slices.ContainsFunc(total.Args[0].Values, func(y float64) bool { return y != 0 && y != 1 }) &&
		!slices.ContainsFunc(n.Linear.Terms, func(t graph.LinearTerm) bool { return len(t.Index) > 1 })
}

// logistic is a Bernoulli total with its fused predictor.
type logistic struct {
	total, predictor *graph.Node
	newWorker        func() *fused.Regression
}

func logisticStage(n *graph.Node, varies bool) stage {
	predictor := n.Args[1]
	columns := make([][]float64, len(predictor.Linear.Terms))
	for j, term := range predictor.Linear.Terms {
		columns[j] = term.Coef
	}
	var offset []float64
	if given := graph.Const(predictor.Linear.Offset); !given.Is(0) {
		offset = graph.Broadcast(given, predictor.Size).Values
	}
	l := logistic{n, predictor, fused.Logistic(columns, offset, n.Args[0].Values)}
	s := stage{node: n, varies: varies, reads: predictor.Args, writes: []*graph.Node{n}, bind: l.bind}
	if outgrowsCache(predictor) {
		s.batched = l.bindBatched
	}
	return s
}

// load reads the coefficients from the predictor's arguments.
func (l logistic) load(beta []float64, args [][]float64) {
	for j, term := range l.predictor.Linear.Terms {
		beta[j] = args[term.Arg][term.Index[0]]
	}
}

func (l logistic) bind(m *Machine) step {
	out, adjoint, terms := m.value(l.total), m.adjoint(l.total), l.predictor.Linear.Terms
	args, grads := m.arguments(l.predictor)
	worker, beta, slope := l.newWorker(), make([]float64, len(terms)), make([]float64, len(terms))
	evaluate := func(slope []float64) {
		l.load(beta, args)
		clear(slope)
		out[0] = worker.Evaluate(beta, slope)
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

func (l logistic) bindBatched(machines []*Machine) func() {
	worker, totals := l.newWorker(), make([]float64, len(machines))
	var betas, outs [][]float64
	var args [][][]float64
	for _, m := range machines {
		own, _ := m.arguments(l.predictor)
		args, outs, betas = append(args, own), append(outs, m.value(l.total)), append(betas, make([]float64, len(l.predictor.Linear.Terms)))
	}
	return func() {
		for i, beta := range betas {
			l.load(beta, args[i])
		}
		worker.EvaluateEach(totals, betas)
		for i, out := range outs {
			out[0] = totals[i]
		}
	}
}

package compile

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/graph"
	"github.com/mcl-lang/mcl/internal/vec"
)

// linear is a Linear node with its terms sorted by the kernel that suits them.
type linear struct {
	node *graph.Node
	// level terms add the same to every row, and dense ones are a column of data times one element.
	level, dense []graph.LinearTerm
	// aligned terms read consecutive elements, and indexed ones any. The Coef of the latter is nil if it is 1.
	aligned, indexed []graph.LinearTerm
	columns          [][]float64
}

func newLinear(n *graph.Node) *linear {
	l := &linear{node: n}
	for _, term := range n.Linear.Terms {
		switch {
		case len(term.Index) == 1 && len(term.Coef) == 1:
			l.level = append(l.level, term)
		case len(term.Index) == 1:
			l.dense, l.columns = append(l.dense, term), append(l.columns, term.Coef)
		case (&graph.Node{Kind: graph.KindGather, Index: term.Index}).IsSlice():
			l.aligned = append(l.aligned, term)
		default:
			if len(term.Coef) == 1 && term.Coef[0] == 1 {
				term.Coef = nil
			} else if len(term.Coef) == 1 {
				term.Coef = slices.Repeat(term.Coef, n.Size)
			}
			l.indexed = append(l.indexed, term)
		}
	}
	return l
}

func (l *linear) bind(m *Machine) step {
	out, adjoint := m.value(l.node), m.adjoint(l.node)
	args, grads := m.arguments(l.node)
	scratch := make([]float64, len(l.dense))
	return step{forward: func() { l.forward(out, args, scratch) }, backward: func() { l.backward(grads, adjoint, scratch) }}
}

func (l *linear) forward(out []float64, args [][]float64, weights []float64) {
	level := 0.0
	for _, term := range l.level {
		level += term.Coef[0] * args[term.Arg][term.Index[0]]
	}
	if offset := l.node.Linear.Offset; len(offset) == 1 {
		vec.Fill(out, level+offset[0])
	} else {
		vec.AddScalar(out, offset, level)
	}
	if len(weights) > 0 {
		for j := range l.dense {
			weights[j] = args[l.dense[j].Arg][l.dense[j].Index[0]]
		}
		vec.Combine(out, l.columns, weights)
	}
	for _, term := range l.aligned {
		addProduct(out, args[term.Arg][term.Index[0]:][:len(out)], term.Coef)
	}
	for _, term := range l.indexed {
		if term.Coef == nil {
			vec.GatherAdd(out, args[term.Arg], term.Index)
		} else {
			vec.GatherMulAdd(out, args[term.Arg], term.Index, term.Coef)
		}
	}
}

func (l *linear) backward(grads [][]float64, adjoint, dots []float64) {
	if l.level != nil {
		sum := vec.Sum(adjoint)
		for _, term := range l.level {
			if grad := grads[term.Arg]; grad != nil {
				grad[term.Index[0]] += term.Coef[0] * sum
			}
		}
	}
	if len(dots) > 0 {
		vec.Dots(dots, l.columns, adjoint)
		for j := range l.dense {
			if grad := grads[l.dense[j].Arg]; grad != nil {
				grad[l.dense[j].Index[0]] += dots[j]
			}
		}
	}
	for _, term := range l.aligned {
		if grad := grads[term.Arg]; grad != nil {
			addProduct(grad[term.Index[0]:][:len(adjoint)], adjoint, term.Coef)
		}
	}
	for _, term := range l.indexed {
		switch grad := grads[term.Arg]; {
		case grad == nil:
		case term.Coef == nil:
			vec.ScatterAdd(grad, adjoint, term.Index)
		default:
			vec.ScatterMulAdd(grad, adjoint, term.Index, term.Coef)
		}
	}
}

func addProduct(dst, x, coef []float64) {
	if len(coef) == 1 {
		vec.Axpy(dst, coef[0], x)
	} else {
		vec.MulAdd(dst, x, coef)
	}
}

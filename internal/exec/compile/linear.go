package compile

import (
	"sync"

	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// linear is a linear predictor with its terms sorted by the kernel that suits them.
type linear struct {
	offset []float64
	// level terms add the same to every row, and dense ones are a column of data times one element.
	level, dense []graph.LinearTerm
	columns      [][]float64
	// aligned terms read consecutive elements, and indexed ones any.
	aligned []graph.LinearTerm
	indexed []indexedTerm
	tables  []tabulated
}

type indexedTerm struct {
	indexing
	arg  int
	coef []float64
}

// tabulated is the predictor of a table's cells, and the cell of each row.
type tabulated struct {
	*linear
	cells int
	cell  indexing
}

var one = []float64{1}

func newLinear(predictor *graph.LinearMap, rows int) *linear {
	l := &linear{offset: predictor.Offset}
	var varying []graph.LinearTerm
	for _, term := range predictor.Terms {
		switch {
		case len(term.Index) == 1 && len(term.Coef) == 1:
			l.level = append(l.level, term)
		case len(term.Index) > 1 && (&graph.Node{Kind: graph.KindGather, Index: term.Index}).IsSlice():
			l.aligned = append(l.aligned, term)
		default:
			varying = append(varying, term)
		}
	}
	tables, varying := tabulateTerms(varying, rows)
	for _, t := range tables {
		l.tables = append(l.tables, tabulated{newLinear(t.predictor(), len(t.first)), len(t.first), newIndexing(t.cell)})
	}
	for _, term := range varying {
		if len(term.Index) == 1 {
			l.dense, l.columns = append(l.dense, term), append(l.columns, term.Coef)
		} else {
			x := newIndexing(term.Index)
			l.indexed = append(l.indexed, indexedTerm{x, term.Arg, x.coefficients(term.Coef)})
		}
	}
	return l
}

// scratchSize is the room that forward and backward need.
func (l *linear) scratchSize() int {
	size := len(l.dense)
	for _, t := range l.tables {
		size = max(size, t.cells+t.scratchSize())
	}
	return size
}

// linearBinder sorts the terms when a machine first needs them.
func linearBinder(n *graph.Node) func(*Machine) step {
	sorted := sync.OnceValue(func() *linear { return newLinear(n.Linear, n.Size) })
	return func(m *Machine) step {
		l, out, adjoint := sorted(), m.value(n), m.adjoint(n)
		args, grads := m.arguments(n)
		scratch := make([]float64, l.scratchSize())
		return step{forward: func() { l.forward(out, args, scratch) }, backward: func() { l.backward(grads, adjoint, scratch) }}
	}
}

func (l *linear) forward(out []float64, args [][]float64, scratch []float64) {
	level := 0.0
	for _, term := range l.level {
		level += term.Coef[0] * args[term.Arg][term.Index[0]]
	}
	if offset := l.offset; len(offset) == 1 {
		vec.Fill(out, level+offset[0])
	} else {
		vec.AddScalar(out, offset, level)
	}
	if weights := scratch[:len(l.dense)]; len(weights) > 0 {
		for j := range l.dense {
			weights[j] = args[l.dense[j].Arg][l.dense[j].Index[0]]
		}
		vec.Combine(out, l.columns, weights)
	}
	for _, term := range l.aligned {
		addProduct(out, args[term.Arg][term.Index[0]:][:len(out)], term.Coef)
	}
	for _, term := range l.indexed {
		term.gatherAdd(out, args[term.arg], term.coef)
	}
	for _, t := range l.tables {
		t.forward(scratch[:t.cells], args, scratch[t.cells:])
		t.cell.gatherAdd(out, scratch[:t.cells], one)
	}
}

func (l *linear) backward(grads [][]float64, adjoint, scratch []float64) {
	if l.level != nil {
		sum := vec.Sum(adjoint)
		for _, term := range l.level {
			if grad := grads[term.Arg]; grad != nil {
				grad[term.Index[0]] += term.Coef[0] * sum
			}
		}
	}
	if dots := scratch[:len(l.dense)]; len(dots) > 0 {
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
		if grad := grads[term.arg]; grad != nil {
			term.scatterAdd(grad, adjoint, term.coef)
		}
	}
	for _, t := range l.tables {
		clear(scratch[:t.cells])
		t.cell.scatterAdd(scratch[:t.cells], adjoint, one)
		t.backward(grads, scratch[:t.cells], scratch[t.cells:])
	}
}

func addProduct(dst, x, coef []float64) {
	if len(coef) == 1 {
		vec.Axpy(dst, coef[0], x)
	} else {
		vec.MulAdd(dst, x, coef)
	}
}

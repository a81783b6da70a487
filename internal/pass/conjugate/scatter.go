package conjugate

import (
	"math"

	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// rowSum adds up, for each element of the site, a product over the rows of a child that use it.
type rowSum struct {
	index    *graph.Node
	rows     int
	weights  []float64
	elements int
}

func (a *matcher) over(child model.Term, index *graph.Node) rowSum {
	return rowSum{index, child.Count(), child.Weights, a.leaf.Size}
}

// of sums the product of the factors. Scalars multiply the sums, which are then often constants.
func (s rowSum) of(factors ...*graph.Node) *graph.Node {
	inside, outside := graph.Scalar(1), graph.Scalar(1)
	if s.weights != nil {
		inside = graph.Const(s.weights)
	}
	for _, factor := range factors {
		switch factor = graph.Narrow(factor); {
		case factor.Is(0):
			return factor
		case factor.Size == 1:
			outside = graph.Mul(outside, factor)
		default:
			inside = graph.Mul(inside, factor)
		}
	}
	return graph.Mul(s.scatter(graph.Broadcast(inside, s.rows)), outside)
}

func (s rowSum) scatter(values *graph.Node) *graph.Node {
	switch {
	case s.elements == 1 && s.index.Is(0):
		return graph.Sum(values)
	case s.elements == s.rows && graph.Equal(s.index, elementIndex(graph.Range(0, s.rows))):
		return values
	}
	return graph.ApplyKernel("scatter", s.elements, func() ops.Kernel { return scatterKernel{} }, graph.Broadcast(s.index, s.rows), values)
}

// scatterKernel takes an index and values. An index that is NaN, from a choice out of range, spoils the result.
type scatterKernel struct{}

func (scatterKernel) Forward(out []float64, args [][]float64) {
	clear(out)
	for row, at := range args[0] {
		if at >= 0 {
			out[int(at)] += args[1][row]
		} else if at != none {
			out[0] = math.NaN()
		}
	}
}

func (scatterKernel) Backward(grads [][]float64, adjoint, _ []float64, args [][]float64) {
	if grads[1] == nil {
		return
	}
	for row, at := range args[0] {
		if at >= 0 {
			grads[1][row] += adjoint[int(at)]
		}
	}
}

package conjugate

import (
	"math"

	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// square does algebra on matrices with that many rows and columns.
type square int

func (k square) shape() ops.Shape { return ops.Shape{int(k), int(k)} }

func transposed(m *graph.Node, rows, columns int) *graph.Node {
	index := make([]int32, 0, m.Size)
	for j := range columns {
		for i := range rows {
			index = append(index, int32(i*columns+j))
		}
	}
	return graph.Gather(m, index)
}

// symmetric undoes the rounding that would make a matrix fail as a covariance.
func (k square) symmetric(m *graph.Node) *graph.Node {
	return graph.Mul(graph.Scalar(0.5), graph.Add(m, transposed(m, int(k), int(k))))
}

func (k square) inverse(m *graph.Node) *graph.Node {
	return k.symmetric(graph.Apply(ops.Solve, []ops.Shape{k.shape(), k.shape()}, 1, m, graph.Identity(int(k))))
}

func (k square) times(m, vector *graph.Node) *graph.Node {
	return graph.Apply(ops.MatMul, []ops.Shape{k.shape(), {int(k)}}, 1, m, vector)
}

// crossProduct is the transpose of x times y, each of which has k columns.
func (k square) crossProduct(x, y *graph.Node) *graph.Node {
	rows := x.Size / int(k)
	return graph.Apply(ops.MatMul, []ops.Shape{{int(k), rows}, {rows, int(k)}}, 1, transposed(x, rows, int(k)), y)
}

// precision is that of a multivariate normal family given its matrix, or nil if draws do not share one.
func (k square) precision(family *dist.Family, m *graph.Node) *graph.Node {
	switch {
	case m.Size != int(k*k):
		return nil
	case family.Gaussian == dist.Precision:
		return m
	case family.Gaussian == dist.Cholesky:
		upper := transposed(m, int(k), int(k))
		m = k.crossProduct(upper, upper)
	}
	return k.inverse(m)
}

// isWhole reports whether a parameter is the site itself, for every draw.
func (a *matcher) isWhole(n *graph.Node) bool {
	return n.Size%a.leaf.Size == 0 && graph.Equal(n, graph.Tile(a.leaf, n.Size/a.leaf.Size))
}

// weighted multiplies each draw in x by the number of times that it counts.
func weighted(child model.Term, x *graph.Node) (product, count *graph.Node) {
	if child.Weights == nil {
		return x, graph.Scalar(float64(child.Count()))
	}
	return graph.Mul(x, graph.Stretch(graph.Const(child.Weights), child.Dist.Event.Size())), graph.Scalar(vec.Sum(child.Weights))
}

// wishart is the rule for one matrix that is the covariance, or the precision, of normal vectors.
func (a *matcher) wishart() (model.Dist, bool) {
	d, kernel := a.prior, a.prior.Family.AsPrior.Kernel
	if kernel != dist.WishartKernel && kernel != dist.InvWishartKernel || d.Count(a.leaf.Size) != 1 {
		return model.Dist{}, false
	}
	k, df, squares := square(d.Event[0]), d.Params[0], d.Params[1]
	if kernel == dist.WishartKernel {
		squares = k.inverse(squares)
	}
	for _, child := range a.children {
		nodes := a.freeExcept(child, 2)
		if child.Dist.Family.AsLikelihood.Kernel != kernel || nodes == nil || child.Dist.Event.Size() != int(k) || !a.isWhole(nodes[2]) {
			return model.Dist{}, false
		}
		size := child.Value.Size
		residuals := graph.Broadcast(graph.Sub(nodes[0], graph.Tile(nodes[1], size/nodes[1].Size)), size)
		counted, count := weighted(child, residuals)
		df, squares = graph.Add(df, count), graph.Add(squares, k.crossProduct(counted, residuals))
	}
	if squares = k.symmetric(squares); kernel == dist.WishartKernel {
		squares = k.inverse(squares)
	}
	d.Params = []*graph.Node{df, squares}
	return d, true
}

// mvNormal is the rule for one vector that is the mean of normal vectors.
func (a *matcher) mvNormal() (model.Dist, bool) {
	size, params := a.leaf.Size, a.prior.Params
	k := square(size)
	if !a.lower.Is(math.Inf(-1)) || !a.upper.Is(math.Inf(1)) || !a.children[0].Dist.Family.IsMVNormal() || a.children[0].Dist.Event.Size() != size {
		return model.Dist{}, false
	}
	precision, pull := graph.Scalar(0), graph.Scalar(0)
	switch family := a.prior.Family; {
	case family.IsNormal():
		each := graph.Broadcast(precisionOf(params[1]), size)
		precision, pull = graph.Mul(graph.Identity(int(k)), graph.Tile(each, size)), graph.Mul(each, params[0])
	case family.IsMVNormal() && a.prior.Count(size) == 1:
		precision = k.precision(family, params[1])
		pull = k.times(precision, params[0])
	case !family.IsFlat():
		return model.Dist{}, false
	}
	for _, child := range a.children {
		nodes := a.freeExcept(child, 1)
		if !child.Dist.Family.IsMVNormal() || nodes == nil || child.Dist.Event.Size() != size || !a.isWhole(nodes[1]) {
			return model.Dist{}, false
		}
		each := k.precision(child.Dist.Family, graph.Broadcast(nodes[2], child.Dist.Params[1].Size))
		if each == nil {
			return model.Dist{}, false
		}
		counted, count := weighted(child, graph.Broadcast(nodes[0], child.Value.Size))
		total := graph.SumRows(transposed(counted, child.Count(), size), size)
		precision, pull = graph.Add(precision, graph.Mul(count, each)), graph.Add(pull, k.times(each, total))
	}
	covariance := k.inverse(precision)
	return model.Dist{
		Family: dist.MVNormal, Params: []*graph.Node{k.times(covariance, pull), covariance},
		Shapes: []ops.Shape{{size}, k.shape()}, Event: ops.Shape{size},
	}, true
}

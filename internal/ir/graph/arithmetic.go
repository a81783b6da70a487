package graph

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// Map applies op element by element. Arguments have one size, or size 1 and are then broadcast.
func Map(op *ops.Elementwise, args ...*Node) *Node {
	size := 1
	for _, a := range args {
		if a.Size != 1 {
			must(size == 1 || size == a.Size, "sizes differ in "+op.Name)
			size = a.Size
		}
	}
	if size == 0 {
		return Const(nil)
	}
	if AllConst(args) {
		return foldMap(op, size, args)
	}
	narrow := make([]*Node, len(args))
	for i, a := range args {
		narrow[i] = Narrow(a)
	}
	if simpler := simplifyMap(op, narrow); simpler != nil {
		return Broadcast(simpler, size)
	}
	if !slices.ContainsFunc(narrow, func(a *Node) bool { return a.Size > 1 }) {
		return Broadcast(&Node{Kind: KindMap, Size: 1, Op: op, Args: narrow}, size)
	}
	if hoisted := hoistMap(op, narrow); hoisted != nil {
		return hoisted
	}
	return &Node{Kind: KindMap, Size: size, Op: op, Args: narrow}
}

// Add is a + b.
func Add(a, b *Node) *Node { return Map(ops.Add, a, b) }

// Sub is a - b.
func Sub(a, b *Node) *Node { return Map(ops.Sub, a, b) }

// Mul is a * b.
func Mul(a, b *Node) *Node { return Map(ops.Mul, a, b) }

// Div is a / b.
func Div(a, b *Node) *Node { return Map(ops.Div, a, b) }

func foldMap(op *ops.Elementwise, size int, args []*Node) *Node {
	if size == 1 {
		x := make([]float64, len(args))
		for i, a := range args {
			x[i] = a.Values[0]
		}
		return Scalar(op.Value(x))
	}
	out := vec.Make(size)
	op.Kernel().Forward(out, valuesOf(args))
	return Const(out)
}

// Narrow returns a scalar in place of a node whose elements are all that scalar.
func Narrow(n *Node) *Node {
	if n.Size <= 1 {
		return n
	}
	if v, ok := n.Uniform(); ok {
		return Scalar(v)
	}
	if n.Kind == KindGather && !slices.ContainsFunc(n.Index, func(i int32) bool { return i != n.Index[0] }) {
		return Gather(n.Args[0], n.Index[:1])
	}
	return n
}

// simplifyMap applies identities that hold for every value, NaN included. It returns nil if none does.
func simplifyMap(op *ops.Elementwise, args []*Node) *Node {
	switch {
	case op == ops.Add && args[0].Is(0), op == ops.Mul && args[0].Is(1):
		return args[1]
	case (op == ops.Add || op == ops.Sub) && args[1].Is(0),
		(op == ops.Mul || op == ops.Div || op == ops.Pow) && args[1].Is(1):
		return args[0]
	case op == ops.Pow && args[1].Is(2):
		return Map(ops.Square, args[0])
	case op == ops.Pow && args[1].Is(0.5):
		return Map(ops.Sqrt, args[0])
	case op == ops.Pow && args[1].Is(-0.5):
		return Div(Scalar(1), Map(ops.Sqrt, args[0]))
	case op == ops.Pow && args[1].Is(-1):
		return Div(Scalar(1), args[0])
	case op == ops.Log && args[0].Kind == KindMap && args[0].Op == ops.Exp:
		return args[0].Args[0]
	case op == ops.Where && args[0].IsConst():
		return foldWhere(args[0], args[1], args[2])
	}
	return nil
}

// foldWhere turns a choice by a constant condition into a gather, which later passes see through.
func foldWhere(condition, a, b *Node) *Node {
	size := max(condition.Size, a.Size, b.Size)
	index := make([]int32, size)
	for i := range index {
		switch c := At(condition.Values, i); {
		case c == 0:
			index[i] = int32(a.Size + i%b.Size)
		case c > 0 || c < 0:
			index[i] = int32(i % a.Size)
		default:
			return nil
		}
	}
	return Gather(Concat(a, b), index)
}

// hoistMap rewrites f(a[g], b[g]) as f(a, b)[g] where that is less work. It returns nil otherwise.
func hoistMap(op *ops.Elementwise, args []*Node) *Node {
	var first *Node
	sources := slices.Clone(args)
	for i, a := range args {
		if a.Size == 1 {
			continue
		}
		if a.Kind != KindGather || a.Args[0].Size >= a.Size {
			return nil
		}
		if first == nil {
			first = a
		} else if a.Args[0].Size != first.Args[0].Size || !slices.Equal(a.Index, first.Index) {
			return nil
		}
		sources[i] = a.Args[0]
	}
	return Gather(Map(op, sources...), first.Index)
}

// SumRows cuts x into that many rows of equal width, and sums each.
func SumRows(x *Node, rows int) *Node {
	switch x.Size {
	case 0:
		return Const(make([]float64, rows))
	case rows:
		return x
	}
	must(x.Size%rows == 0, "rows of unequal width")
	if !x.IsConst() {
		return &Node{Kind: KindSumRows, Size: rows, Args: []*Node{x}}
	}
	width := x.Size / rows
	sums := make([]float64, rows)
	for i := range sums {
		sums[i] = vec.Sum(x.Values[i*width : (i+1)*width])
	}
	return Const(sums)
}

// Sum adds up every element of every node.
func Sum(nodes ...*Node) *Node {
	constant := Scalar(0)
	var parts []*Node
	for _, n := range nodes {
		if total := SumRows(n, 1); total.IsConst() {
			constant = Add(constant, total)
		} else {
			parts = append(parts, total)
		}
	}
	if !constant.Is(0) {
		parts = append(parts, constant)
	}
	return SumRows(Concat(parts...), 1)
}

// Apply calls op once for each item of a batch, and joins the results. shapes are those of one call's
// arguments, which op.Shape must accept. Each argument holds one call's values, which all calls then
// share, or those of every call in turn.
func Apply(op *ops.Array, shapes []ops.Shape, batch int, args ...*Node) *Node {
	shape, err := op.Shape(shapes)
	must(err == nil, "bad shapes for "+op.Name)
	size, shared := shape.Size(), true
	for i, a := range args {
		must(a.Size == shapes[i].Size() || a.Size == batch*shapes[i].Size(), "bad sizes for "+op.Name)
		shared = shared && a.Size == shapes[i].Size()
	}
	switch {
	case batch*size == 0:
		return Const(nil)
	case shared && batch > 1:
		return Tile(Apply(op, shapes, 1, args...), batch)
	case op == ops.Sum:
		return SumRows(args[0], batch)
	case op == ops.Mean && args[0].Size > 0 && !args[0].IsConst():
		return Div(SumRows(args[0], batch), Scalar(float64(shapes[0].Size())))
	case op == ops.Dot, op == ops.MatMul && size == 1:
		return innerProducts(args[0], args[1], shapes[0].Size(), batch)
	case !AllConst(args):
		return &Node{Kind: KindApply, Size: batch * size, Array: op, Shapes: shapes, Batch: batch, Args: args}
	}
	out := make([]float64, batch*size)
	kernel, items := op.New(shapes), make([][]float64, len(args))
	for b := range batch {
		for i, a := range args {
			items[i] = Item(a.Values, shapes[i].Size(), b)
		}
		kernel.Forward(out[b*size:(b+1)*size], items)
	}
	return Const(out)
}

// ApplyKernel is a node of that size, which a kernel of the caller's own works out from flat arguments.
func ApplyKernel(name string, size int, newKernel func() ops.Kernel, args ...*Node) *Node {
	shapes := make([]ops.Shape, len(args))
	for i, a := range args {
		shapes[i] = ops.Shape{a.Size}
	}
	return Apply(&ops.Array{
		Name:  name,
		Shape: func([]ops.Shape) (ops.Shape, error) { return ops.Shape{size}, nil },
		New:   func([]ops.Shape) ops.Kernel { return newKernel() },
	}, shapes, 1, args...)
}

func innerProducts(a, b *Node, width, batch int) *Node {
	spread := func(n *Node) *Node {
		if n.Size == width {
			return Tile(n, batch)
		}
		return n
	}
	return SumRows(Mul(spread(a), spread(b)), batch)
}

// Total is the weighted sum of a scalar family's LogPDF over args, which compiles to one fused pass.
// Values holds the weights.
func Total(family *dist.Family, weights []float64, args []*Node) *Node {
	if AllConst(args) {
		return WeightedSum(Map(family.LogPDF, args...), args[0].Size, weights)
	}
	narrow := slices.Clone(args)
	for i := 1; i < len(args); i++ {
		narrow[i] = Narrow(args[i])
	}
	return &Node{Kind: KindTotal, Size: 1, Family: family, Values: weights, Args: narrow}
}

// WeightedSum sums count terms, which are all the same if x is a scalar.
func WeightedSum(x *Node, count int, weights []float64) *Node {
	switch {
	case x.Size == 1 && weights != nil:
		return Mul(x, Sum(Const(weights)))
	case x.Size == 1:
		return Mul(x, Scalar(float64(count)))
	case weights != nil:
		return Sum(Mul(x, Const(weights)))
	}
	return Sum(x)
}

package eval

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

func matrixBuiltins() []*builtin {
	return []*builtin{
		{name: "transpose", run: runTranspose},
		{name: "diag", run: runDiag},
		{name: "identity", fixed: []string{"n"}, run: runIdentity},
		{name: "outer", run: runOuter},
	}
}

// gridPositions has a position for each cell of a matrix, by row.
func gridPositions(rows, columns int, at func(i, j int) int) []int32 {
	positions := make([]int32, 0, rows*columns)
	for i := range rows {
		for j := range columns {
			positions = append(positions, int32(at(i, j)))
		}
	}
	return positions
}

func runTranspose(c *invocation) value {
	x := c.array("x")
	if len(x.shape) != 2 {
		panic(diag.Errorf(c.pos, "transpose takes a matrix, but this has %s", describeShape(x.shape)).
			Hintf("a vector needs no transpose: v @ A and A @ v both work, and outer(a, b) makes a matrix"))
	}
	rows, columns := x.shape[0], x.shape[1]
	turned := c.rearranged(c.pos, x, ops.Shape{columns, rows}, gridPositions(columns, rows, func(i, j int) int { return j*columns + i }))
	if x.axes != nil {
		turned.axes = []*labels{x.axes[1], x.axes[0]}
	}
	return turned
}

func runDiag(c *invocation) value {
	x := c.numbers("x")
	switch len(x.shape) {
	case 1:
		return diagonalMatrix(c, x)
	case 2:
		n := slices.Min(x.shape)
		return c.rearranged(c.pos, x, ops.Shape{n}, gridPositions(n, 1, func(i, _ int) int { return i*x.shape[1] + i }))
	}
	panic(diag.Errorf(c.pos, "diag takes a vector or a matrix, but this has %s", describeShape(x.shape)).Hintf("identity(n) is the identity matrix"))
}

func diagonalMatrix(c *invocation, diagonal *array) *array {
	n := diagonal.size()
	c.checkSize(c.pos, n, n)
	return c.rearranged(c.pos, c.join(c.pos, []*array{diagonal, scalar(0)}), ops.Shape{n, n}, gridPositions(n, n, func(i, j int) int {
		if i == j {
			return i
		}
		return n
	}))
}

func runIdentity(c *invocation) value {
	n := c.count("n", 0, 0)
	c.checkSize(c.pos, n, n)
	values := make([]float64, n*n)
	for i := range n {
		values[i*n+i] = 1
	}
	return &array{shape: ops.Shape{n, n}, node: graph.Const(values)}
}

func runOuter(c *invocation) value {
	a, b := c.numbers("a"), c.numbers("b")
	if len(a.shape) != 1 || len(b.shape) != 1 {
		panic(diag.Errorf(c.pos, "outer takes two vectors, but it is given %s and %s", describeShape(a.shape), describeShape(b.shape)))
	}
	shape := ops.Shape{a.size(), b.size()}
	c.checkSize(c.pos, shape...)
	c.limiter().reserve(c.pos, 2*bytesPerElement*float64(shape.Size())) // both factors are spread out first
	products := c.elementwise(c.pos, "*", ops.Mul,
		c.rearranged(c.pos, a, shape, gridPositions(shape[0], shape[1], func(i, _ int) int { return i })),
		c.rearranged(c.pos, b, shape, gridPositions(shape[0], shape[1], func(_, j int) int { return j })))
	if a.axes != nil || b.axes != nil {
		products.axes = []*labels{a.axis(0), b.axis(0)}
	}
	return products
}

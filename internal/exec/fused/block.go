package fused

import (
	"math"

	"github.com/mcl-lang/mcl/internal/num/vec"
)

// Between these bounds, squares and reciprocals neither overflow nor underflow.
const tiny, huge = 1e-100, 1e100

// A block is some rows of a sum. In its arithmetic, an array of length 1 stands for every row.
type block struct {
	rows    int
	sizes   []int
	fixed   [][]float64
	weights []float64
	mass    float64   // the sum of the weights
	one     []float64 // the number 1
	p, q, r []float64 // scratch, shared with the other blocks
}

func newBlock(start, end int, sizes []int, fixed [][]float64, weights, scratch []float64) *block {
	n := end - start
	b := &block{rows: n, one: []float64{1}, p: scratch[:n], q: scratch[n : 2*n], r: scratch[2*n : 3*n]}
	for j, size := range sizes {
		b.sizes = append(b.sizes, min(size, n))
		b.fixed = append(b.fixed, window(fixed[j], start, end))
	}
	if b.weights = window(weights, start, end); weights == nil {
		b.weights = b.one
	}
	b.mass = b.inner(b.weights, b.one)
	return b
}

// inner is the sum over the rows of x*y.
func (b *block) inner(x, y []float64) float64 {
	switch {
	case len(x) == 1 && len(y) == 1:
		return float64(b.rows) * x[0] * y[0]
	case len(x) == 1:
		return x[0] * vec.Sum(y)
	case len(y) == 1:
		return y[0] * vec.Sum(x)
	}
	return vec.Dot(x, y)
}

// sum is the weighted sum of x.
func (b *block) sum(x []float64) float64 {
	if len(x) == 1 {
		return b.mass * x[0]
	}
	return b.inner(b.weights, x)
}

// push adds c*x*y to a gradient, which may be nil. It may spoil the scratch r.
func (b *block) push(grad []float64, c float64, x, y []float64) {
	switch {
	case grad == nil:
	case len(grad) == 1:
		grad[0] += c * b.inner(x, y)
	case len(x) == 1 && len(y) == 1:
		vec.AddScalar(grad, grad, c*x[0]*y[0])
	case len(x) == 1:
		vec.Axpy(grad, c*x[0], y)
	case len(y) == 1:
		vec.Axpy(grad, c*y[0], x)
	case c == 1:
		vec.MulAdd(grad, x, y)
	default:
		vec.Axpy(grad, c, product(b.r, x, y))
	}
}

// The next functions put their results in dst, unless an argument already is the result.

func product(dst, x, y []float64) []float64 {
	if len(x) == 1 {
		x, y = y, x
	}
	switch {
	case len(y) > 1:
		vec.Mul(dst, x, y)
	case y[0] == 1:
		return x
	default:
		return scaled(dst, x, y[0])
	}
	return dst
}

func scaled(dst, x []float64, c float64) []float64 {
	vec.Scale(dst[:len(x)], x, c)
	return dst[:len(x)]
}

func shifted(dst, x []float64, c float64) []float64 {
	vec.AddScalar(dst[:len(x)], x, c)
	return dst[:len(x)]
}

func difference(dst, x, y []float64) []float64 {
	switch {
	case len(y) == 1 && y[0] == 0:
		return x
	case len(y) == 1:
		return shifted(dst, x, -y[0])
	case len(x) == 1:
		c := x[0]
		return shifted(dst, scaled(dst, y, -1), c)
	}
	vec.Sub(dst, x, y)
	return dst
}

func within(x []float64, low, high float64) bool {
	if len(x) == 1 {
		return low <= x[0] && x[0] <= high
	}
	return vec.Within(x, low, high)
}

// derived is a function of one argument. It is not worked out again for a constant, or an unchanged scalar.
type derived struct {
	scalar         func(float64) float64
	vector         func(dst, x []float64) // optional
	values         []float64
	last           float64
	fixed, settled bool
}

func (b *block) derive(arg int, scalar func(float64) float64, vector func(dst, x []float64)) *derived {
	return &derived{
		scalar: scalar, vector: vector, values: make([]float64, b.sizes[arg]),
		last: math.NaN(), fixed: b.fixed[arg] != nil,
	}
}

func (b *block) logOf(arg int) *derived { return b.derive(arg, math.Log, vec.Log) }

func (b *block) reciprocalOf(arg int) *derived {
	return b.derive(arg, func(x float64) float64 { return 1 / x }, reciprocals)
}

func reciprocals(dst, x []float64) {
	vec.Fill(dst, 1)
	vec.Div(dst, dst, x)
}

func (d *derived) at(x float64) float64 {
	if x != d.last {
		d.last, d.values[0] = x, d.scalar(x)
	}
	return d.values[0]
}

func (d *derived) of(x []float64) []float64 {
	switch {
	case len(x) == 1:
		d.at(x[0])
	case d.settled:
	case d.vector != nil:
		d.vector(d.values, x)
	default:
		for i, v := range x {
			d.values[i] = d.scalar(v)
		}
	}
	d.settled = d.fixed
	return d.values
}

// logSum prepares the weighted sum of the logs of an argument.
// The sum is NaN unless the argument is between tiny and huge.
func (b *block) logSum(arg int) func(x []float64) float64 {
	logs := b.logOf(arg)
	sum := func(x []float64) float64 {
		if !within(x, tiny, huge) {
			return math.NaN()
		}
		return b.sum(logs.of(x))
	}
	if b.fixed[arg] == nil {
		return sum
	}
	total := sum(b.fixed[arg])
	return func([]float64) float64 { return total }
}

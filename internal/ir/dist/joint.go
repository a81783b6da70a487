package dist

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// jointTolerance is how far a simplex may be from summing to 1, or a matrix from symmetry on the scale of a correlation.
const jointTolerance = 1e-8

type (
	jointShape   = func(params []ops.Shape, values [][]float64) (ops.Shape, error)
	jointSampler = func(r *rng.Stream, out []float64, params [][]float64)
)

// jointFunction is a scalar function of arrays. Unless grads is nil, it adds weight times its gradient to them.
// It is asked for a gradient only where its value is finite, and what it returns then is not read.
type jointFunction func(args, grads [][]float64, weight float64) float64

func (f jointFunction) Forward(out []float64, args [][]float64) { out[0] = f(args, nil, 0) }

func (f jointFunction) Backward(grads [][]float64, adjoint, out []float64, args [][]float64) {
	if adjoint[0] != 0 && vec.Finite(out[0]) {
		f(args, grads, adjoint[0])
	}
}

// jointArray makes the operation that takes one draw and then a family's parameters.
// prepare gets the shapes of the parameters.
func jointArray(family, function string, shape jointShape, prepare func(params []ops.Shape) jointFunction) *ops.Array {
	return &ops.Array{
		Name: family + "_" + function,
		Shape: func(args []ops.Shape) (ops.Shape, error) {
			event, err := shape(args[1:], make([][]float64, len(args)-1))
			if err == nil && !event.Equal(args[0]) {
				err = fmt.Errorf("one draw from this %s is %s, but the value is %s", family, jointDescribe(event), jointDescribe(args[0]))
			}
			return nil, err
		},
		New: func(args []ops.Shape) ops.Kernel { return prepare(args[1:]) },
	}
}

func jointDescribe(s ops.Shape) string {
	switch len(s) {
	case 0:
		return "a scalar"
	case 1:
		return fmt.Sprintf("a vector of length %d", s[0])
	case 2:
		return fmt.Sprintf("a %d by %d matrix", s[0], s[1])
	}
	return "an array of shape " + s.String()
}

// jointNeeds checks that a parameter is a scalar, or a vector or square matrix that is not empty.
func jointNeeds(family, param string, rank int, s ops.Shape) error {
	if len(s) == rank && s.Size() > 0 && (rank < 2 || s[0] == s[1]) {
		return nil
	}
	wanted := [...]string{"a scalar", "a vector with at least one element", "a square matrix"}[rank]
	return fmt.Errorf("%s needs %s for %s, but got %s", family, wanted, param, jointDescribe(s))
}

// jointMemo remembers an argument, so that work on it is repeated only when it changes.
type jointMemo []float64

func jointNewMemo(size int) jointMemo {
	memo := make(jointMemo, size)
	vec.Fill(memo, math.NaN())
	return memo
}

func (m jointMemo) changed(values []float64) bool {
	if slices.Equal(m, values) {
		return false
	}
	copy(m, values)
	return true
}

// jointOutside is the log density of a value that is not in the support.
func jointOutside(x []float64) float64 {
	if slices.ContainsFunc(x, math.IsNaN) {
		return math.NaN()
	}
	return math.Inf(-1)
}

func jointIsSimplex(p []float64) bool {
	total := 0.0
	for _, v := range p {
		if v < 0 {
			return false
		}
		total += v
	}
	return math.Abs(total-1) <= jointTolerance
}

func jointIsCount(x float64) bool { return x >= 0 && x == math.Floor(x) && vec.Finite(x) }

// jointAdd adds weight times values to a gradient that may not be wanted.
func jointAdd(grad []float64, weight float64, values []float64) {
	for i := range grad {
		grad[i] += weight * values[i]
	}
}

func jointDot(a, b []float64) float64 {
	b = b[:len(a)]
	total := 0.0
	for i, v := range a {
		total += v * b[i]
	}
	return total
}

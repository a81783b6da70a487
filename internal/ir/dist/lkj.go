package dist

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/special"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// LKJ is a correlation matrix (Lewandowski, Kurowicka and Joe, 2009). Its density is that of the elements below the diagonal.
var LKJ = &Family{
	Name: "lkj", Params: []Param{{Name: "size", Domain: Count}, {Name: "eta", Domain: Positive}},
	Support: Support{Kind: Correlations},
	Joint: &Joint{
		Rank: 2, Shape: lkjShape, NewDraw: lkjDraw,
		LogPDF: &ops.Array{
			Name:  "lkj_logpdf",
			Shape: func(args []ops.Shape) (ops.Shape, error) { return nil, jointNeeds("lkj", "its value", 2, args[0]) },
			New:   func(args []ops.Shape) ops.Kernel { return lkjLogPDF(args[0][0]) },
		},
	},
}

const lkjMaxSize = 4096

func lkjShape(params []ops.Shape, values [][]float64) (ops.Shape, error) {
	if err := cmp.Or(jointNeeds("lkj", "size", 0, params[0]), jointNeeds("lkj", "eta", 0, params[1])); err != nil {
		return nil, err
	}
	if len(values[0]) == 0 {
		return nil, errors.New("the size of lkj must be a constant, and cannot depend on an unknown")
	}
	size := values[0][0]
	if !jointIsCount(size) || size < 1 || size > lkjMaxSize {
		return nil, fmt.Errorf("the size of lkj must be a whole number from 1 to %d, but is %v", lkjMaxSize, size)
	}
	for _, other := range values[0] {
		if other != size {
			return nil, fmt.Errorf("lkj needs a single size, but got both %v and %v", size, other)
		}
	}
	return ops.Shape{int(size), int(size)}, nil
}

func lkjValid(size, eta float64, n int) bool {
	return size == float64(n) && eta > 0 && vec.Finite(eta)
}

// The normalising constant is the product of B(eta + (m - 1)/2, 1/2)^m for m from 1 to n - 1.
func lkjLogPDF(n int) jointFunction {
	f, constantAt, logConstant := jointNewFactor(n), jointNewMemo(1), 0.0
	return func(args, grads [][]float64, weight float64) float64 {
		x, eta := args[0], args[2][0]
		if !lkjValid(args[1][0], eta, n) {
			return math.NaN()
		}
		if !lkjUnitDiagonal(x, n) || !f.factor(x) {
			return jointOutside(x)
		}
		if grads == nil {
			if constantAt.changed(args[2]) {
				logConstant = 0
				for m := 1.0; m < float64(n); m++ {
					logConstant += m * special.LogBeta(eta+(m-1)/2, 0.5)
				}
			}
			return 2*(eta-1)*f.halfLogDet - logConstant
		}
		if grads[0] != nil && eta != 1 {
			jointAdd(grads[0], weight*(eta-1), f.invert())
		}
		if grads[2] != nil {
			slope := 2 * f.halfLogDet
			for m := 1.0; m < float64(n); m++ {
				slope -= m * (special.Digamma(eta+(m-1)/2) - special.Digamma(eta+m/2))
			}
			grads[2][0] += weight * slope
		}
		return 0
	}
}

func lkjUnitDiagonal(x []float64, n int) bool {
	for i := range n {
		if math.Abs(x[i*n+i]-1) > jointTolerance {
			return false
		}
	}
	return true
}

// The Cholesky factor is built from independent partial correlations, each a symmetric beta on (-1, 1).
func lkjDraw([]ops.Shape) jointSampler {
	var lower []float64 // sized at the first draw, since the shapes of the parameters do not tell
	return func(r *rng.Stream, out []float64, params [][]float64) {
		n, eta := int(math.Sqrt(float64(len(out)))), params[1][0]
		if !lkjValid(params[0][0], eta, n) {
			vec.Fill(out, math.NaN())
			return
		}
		if len(lower) != len(out) {
			lower = make([]float64, len(out))
		}
		for i := range n {
			length := 1.0
			for j := range i {
				shape := eta + float64(n-2-j)/2
				angle := (r.LogGamma(shape) - r.LogGamma(shape)) / 2
				lower[i*n+j] = length * math.Tanh(angle)
				length /= math.Cosh(angle)
			}
			lower[i*n+i] = length
		}
		jointGram(out, lower, n)
		for i := range n {
			out[i*n+i] = 1
		}
	}
}

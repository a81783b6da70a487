package dist

import (
	"cmp"
	"fmt"
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/special"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// Wishart is a positive definite matrix with mean df * scale. Its density is that of the lower triangle.
var Wishart = wishartFamily("wishart", WishartKernel,
	func(w *wishartWorker) jointFunction { return w.logPDF },
	func(w *wishartWorker) jointSampler { return w.draw })

func wishartFamily(name string, kernel Kernel, logPDF func(*wishartWorker) jointFunction, draw func(*wishartWorker) jointSampler) *Family {
	shape := func(params []ops.Shape, values [][]float64) (ops.Shape, error) {
		if err := cmp.Or(jointNeeds(name, "df", 0, params[0]), jointNeeds(name, "scale", 2, params[1])); err != nil {
			return nil, err
		}
		for _, df := range values[0] {
			if least := params[1][0] - 1; df <= float64(least) {
				return nil, fmt.Errorf("df of %s must be greater than %d when scale is %s, but is %v", name, least, jointDescribe(params[1]), df)
			}
		}
		return params[1], nil
	}
	prepare := func(params []ops.Shape) *wishartWorker {
		n := params[1][0]
		return &wishartWorker{
			n: n, scale: jointNewFactor(n), value: jointNewFactor(n), constantAt: jointNewMemo(1),
			column: make([]float64, n), root: make([]float64, n*n),
		}
	}
	return &Family{
		Name: name, Params: []Param{{Name: "df", Domain: Positive}, {Name: "scale", Rank: 2, Domain: PositiveDefinite}},
		Support: Support{Kind: Covariances}, Traits: Traits{AsPrior: kernel.of()},
		Joint: &Joint{
			Rank: 2, Shape: shape,
			LogPDF:  jointArray(name, "logpdf", shape, func(params []ops.Shape) jointFunction { return logPDF(prepare(params)) }),
			NewDraw: func(params []ops.Shape) jointSampler { return draw(prepare(params)) },
		},
	}
}

// wishartWorker serves the Wishart and its inverse.
type wishartWorker struct {
	n            int
	scale, value *jointFactor
	constantAt   jointMemo
	logConstant  float64
	column, root []float64
}

func (w *wishartWorker) set(df float64, scale []float64) bool {
	return df > float64(w.n-1) && vec.Finite(df) && w.scale.factor(scale)
}

func (w *wishartWorker) logPDF(args, grads [][]float64, weight float64) float64 {
	return w.density(args, grads, weight, 0, 2)
}

// density is |A|^(df/2) |B|^(-df/2) |x|^(-(n+1)/2) exp(-trace(B⁻¹A)/2) over a constant, on the log scale.
// A and B are the arguments numbered a and b: x and scale for the Wishart, and the other way round for its inverse.
func (w *wishartWorker) density(args, grads [][]float64, weight float64, a, b int) float64 {
	df := args[1][0]
	if !w.set(df, args[2]) {
		return math.NaN()
	}
	if !w.value.factor(args[0]) {
		return jointOutside(args[0])
	}
	factors := [...]*jointFactor{0: w.value, 2: w.scale}
	above, below := factors[a], factors[b]
	logRatio := above.halfLogDet - below.halfLogDet
	if grads == nil {
		trace := 0.0
		for j := range w.n {
			above.column(w.column, j)
			below.solve(w.column)
			trace += jointDot(w.column, w.column)
		}
		return df*logRatio - float64(w.n+1)*w.value.halfLogDet - trace/2 - w.constant(args[1])
	}
	if grads[0] != nil {
		jointAdd(grads[0], -weight*float64(w.n+1)/2, w.value.invert())
	}
	if grads[1] != nil {
		grads[1][0] += weight * (logRatio - w.constantSlope(df))
	}
	if grads[a] != nil {
		jointAdd(grads[a], weight*df/2, above.invert())
		jointAdd(grads[a], -weight/2, below.invert())
	}
	if grads[b] != nil {
		jointAdd(grads[b], -weight*df/2, below.invert())
		for j := range w.n {
			above.column(w.column, j)
			below.solve(w.column)
			below.solveTransposed(w.column)
			jointAddOuter(grads[b], weight/2, w.column)
		}
	}
	return 0
}

// constant is the log of 2^(n df/2) times the multivariate gamma function at df/2.
func (w *wishartWorker) constant(df []float64) float64 {
	if w.constantAt.changed(df) {
		n := float64(w.n)
		w.logConstant = n*df[0]/2*math.Ln2 + n*(n-1)/4*math.Log(math.Pi)
		for i := range w.n {
			w.logConstant += special.Lgamma((df[0] - float64(i)) / 2)
		}
	}
	return w.logConstant
}

func (w *wishartWorker) constantSlope(df float64) float64 {
	slope := 0.0
	for i := range w.n {
		slope += (math.Ln2 + special.Digamma((df-float64(i))/2)) / 2
	}
	return slope
}

// bartlett draws the Cholesky factor of a Wishart with the identity for its scale, in the place of the value's factor.
func (w *wishartWorker) bartlett(r *rng.Stream, df float64) *jointFactor {
	f := w.value
	for i := range w.n {
		for j := range i {
			f.lower[i*w.n+j] = r.Normal()
		}
		pivot := math.Sqrt(2 * r.Gamma((df-float64(i))/2))
		f.lower[i*w.n+i], f.reciprocal[i] = pivot, 1/pivot
	}
	return f
}

func (w *wishartWorker) draw(r *rng.Stream, out []float64, params [][]float64) {
	if !w.set(params[0][0], params[1]) {
		vec.Fill(out, math.NaN())
		return
	}
	n, standard := w.n, w.bartlett(r, params[0][0])
	clear(w.root)
	for i := range n {
		for k := range i + 1 {
			jointAdd(w.root[i*n:][:k+1], w.scale.lower[i*n+k], standard.lower[k*n:])
		}
	}
	jointGram(out, w.root, n)
}

package dist

import (
	"cmp"
	"fmt"
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// The multivariate normal, given by its covariance, the lower Cholesky factor of that, or its inverse.
var (
	MVNormal          = mvnormalFamily(Covariance, InvWishartKernel, Param{Name: "cov", Rank: 2, Domain: PositiveDefinite})
	MVNormalChol      = mvnormalFamily(Cholesky, 0, Param{Name: "chol", Rank: 2, Domain: CholeskyFactor})
	MVNormalPrecision = mvnormalFamily(Precision, WishartKernel, Param{Name: "precision", Rank: 2, Domain: PositiveDefinite})
)

func mvnormalFamily(form Spread, ofMatrix Kernel, matrix Param) *Family {
	const name = "mvnormal"
	shape := func(params []ops.Shape, _ [][]float64) (ops.Shape, error) {
		err := cmp.Or(jointNeeds(name, "mean", 1, params[0]), jointNeeds(name, matrix.Name, 2, params[1]))
		if err == nil && params[0][0] != params[1][0] {
			err = fmt.Errorf("the sizes in mvnormal do not match: mean has length %d, but %s is %s", params[0][0], matrix.Name, jointDescribe(params[1]))
		}
		return params[0], err
	}
	prepare := func(params []ops.Shape) *mvnormalWorker {
		n := params[0].Size()
		return &mvnormalWorker{jointNewFactor(n), form, make([]float64, n), make([]float64, n)}
	}
	return &Family{
		Name: name, Params: []Param{{Name: "mean", Rank: 1, Domain: Real}, matrix},
		Traits: Traits{Gaussian: form, AsLikelihood: ofMatrix.of()},
		Joint: &Joint{
			Rank: 1, Shape: shape,
			LogPDF:  jointArray(name, matrix.Name+"_logpdf", shape, func(params []ops.Shape) jointFunction { return prepare(params).logPDF }),
			NewDraw: func(params []ops.Shape) jointSampler { return prepare(params).draw },
		},
	}
}

type mvnormalWorker struct {
	*jointFactor
	form  Spread
	white []float64 // x - mean, scaled to have the identity for its covariance
	score []float64 // the gradient by the mean
}

func (w *mvnormalWorker) set(matrix []float64) bool {
	if w.form == Cholesky {
		return w.adopt(matrix)
	}
	return w.factor(matrix)
}

func (w *mvnormalWorker) logPDF(args, grads [][]float64, weight float64) float64 {
	x, mean := args[0], args[1]
	if !w.set(args[2]) {
		return math.NaN()
	}
	logScale := w.halfLogDet
	if w.form == Precision {
		logScale = -logScale
		clear(w.white)
		for i := range x {
			jointAdd(w.white[:i+1], x[i]-mean[i], w.lower[i*w.n:])
		}
	} else {
		for i := range x {
			w.white[i] = x[i] - mean[i]
		}
		w.solve(w.white)
	}
	if grads != nil {
		w.addGradient(grads, weight, x, mean)
		return 0
	}
	distance := jointDot(w.white, w.white)
	switch {
	case vec.Finite(distance):
		const halfLog2Pi = 0.91893853320467274178
		return -distance/2 - logScale - float64(w.n)*halfLog2Pi
	case vec.AllFinite(mean):
		return jointOutside(x)
	}
	return math.NaN()
}

func (w *mvnormalWorker) addGradient(grads [][]float64, weight float64, x, mean []float64) {
	if w.form == Precision {
		w.multiply(w.score, w.white)
	} else {
		copy(w.score, w.white)
		w.solveTransposed(w.score)
	}
	jointAdd(grads[0], -weight, w.score)
	jointAdd(grads[1], weight, w.score)
	grad := grads[2]
	if grad == nil {
		return
	}
	switch w.form {
	case Covariance:
		jointAddOuter(grad, weight/2, w.score)
		jointAdd(grad, -weight/2, w.invert())
	case Cholesky:
		for i, score := range w.score {
			jointAdd(grad[i*w.n:][:i+1], weight*score, w.white)
			grad[i*w.n+i] -= weight * w.reciprocal[i]
		}
	case Precision:
		residual := w.score
		for i := range x {
			residual[i] = x[i] - mean[i]
		}
		jointAddOuter(grad, -weight/2, residual)
		jointAdd(grad, weight/2, w.invert())
	}
}

// multiply sets out to Lv.
func (w *mvnormalWorker) multiply(out, v []float64) {
	for i := range out {
		out[i] = jointDot(v[:i+1], w.lower[i*w.n:])
	}
}

func (w *mvnormalWorker) draw(r *rng.Stream, out []float64, params [][]float64) {
	if !w.set(params[1]) || !vec.AllFinite(params[0]) {
		vec.Fill(out, math.NaN())
		return
	}
	for i := range w.white {
		w.white[i] = r.Normal()
	}
	if w.form == Precision {
		copy(out, w.white)
		w.solveTransposed(out)
	} else {
		w.multiply(out, w.white)
	}
	jointAdd(out, 1, params[0])
}

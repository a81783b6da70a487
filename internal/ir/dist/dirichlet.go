package dist

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/special"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// Dirichlet is a vector of probabilities with mean alpha / sum(alpha). Its density is that of all elements but the last.
var Dirichlet = &Family{
	Name: "dirichlet", Params: []Param{{Name: "alpha", Rank: 1, Domain: Positive}},
	Support: Support{Kind: OnSimplex, Lower: []Bound{{}}, Upper: []Bound{{Value: 1}}},
	Traits:  Traits{AsPrior: DirichletKernel.of(), SafeShapes: []float64{safeAtOne}},
	Joint: &Joint{
		Rank: 1, Shape: dirichletShape,
		LogPDF:  jointArray("dirichlet", "logpdf", dirichletShape, dirichletLogPDF),
		NewDraw: func([]ops.Shape) jointSampler { return dirichletDraw },
	},
}

func dirichletShape(params []ops.Shape, _ [][]float64) (ops.Shape, error) {
	return params[0], jointNeeds("dirichlet", "alpha", 1, params[0])
}

// dirichletTotal is the sum of alpha, or NaN if alpha is not valid.
func dirichletTotal(alpha []float64) float64 {
	total := 0.0
	for _, a := range alpha {
		if total += a; a <= 0 || !vec.Finite(total) {
			return math.NaN()
		}
	}
	return total
}

// dirichletLogBeta is the log of the multivariate beta function, built of pairs so that large alphas keep their digits.
func dirichletLogBeta(alpha []float64) float64 {
	if math.IsNaN(dirichletTotal(alpha)) {
		return math.NaN()
	}
	total, logBeta := alpha[0], 0.0
	for _, a := range alpha[1:] {
		logBeta += special.LogBeta(total, a)
		total += a
	}
	return logBeta
}

func dirichletLogPDF(params []ops.Shape) jointFunction {
	size := params[0].Size()
	betaAt, logBeta := jointNewMemo(size), 0.0
	meanLogAt, meanLog := jointNewMemo(size), make([]float64, size)
	return func(args, grads [][]float64, weight float64) float64 {
		x, alpha := args[0], args[1]
		if grads == nil {
			if betaAt.changed(alpha) {
				logBeta = dirichletLogBeta(alpha)
			}
			return dirichletKernel(x, alpha) - logBeta
		}
		for k := range grads[0] {
			if alpha[k] != 1 {
				grads[0][k] += weight * (alpha[k] - 1) / x[k]
			}
		}
		if grads[1] != nil && meanLogAt.changed(alpha) {
			whole := special.Digamma(dirichletTotal(alpha))
			for k, a := range alpha {
				meanLog[k] = special.Digamma(a) - whole
			}
		}
		for k := range grads[1] {
			grads[1][k] += weight * (math.Log(x[k]) - meanLog[k])
		}
		return 0
	}
}

func dirichletKernel(x, alpha []float64) float64 {
	if !jointIsSimplex(x) {
		return jointOutside(x)
	}
	total := 0.0
	for k, a := range alpha {
		if x[k] == 0 && a > 1 {
			return math.Inf(-1)
		}
		total += special.XLogY(a-1, x[k])
	}
	return total
}

// The gamma draws are normalised on the log scale, since at tiny alphas all of them may underflow.
func dirichletDraw(r *rng.Stream, out []float64, params [][]float64) {
	alpha := params[0]
	total := dirichletTotal(alpha)
	if math.IsNaN(total) {
		vec.Fill(out, total)
		return
	}
	if slices.Min(alpha) >= 1 {
		for k, a := range alpha {
			out[k] = r.Gamma(a)
		}
	} else {
		for k, a := range alpha {
			out[k] = r.LogGamma(a)
		}
		top := slices.Max(out)
		if math.IsInf(top, -1) { // even the logs overflowed, so the draw is a vertex
			top, out[jointPick(alpha, r.Uniform()*total)] = 0, 0
		}
		for k := range out {
			out[k] = math.Exp(out[k] - top)
		}
	}
	sum := 0.0
	for _, v := range out {
		sum += v
	}
	for k := range out {
		out[k] = max(out[k]/sum, 0x1p-1022) // an exact 0 would have no finite density
	}
}

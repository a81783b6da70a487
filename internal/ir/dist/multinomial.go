package dist

import (
	"cmp"
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/special"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// Multinomial is the count in each category after n independent draws from Categorical.
var Multinomial = multinomialFamily("logpdf", Traits{Response: Classes, AsLikelihood: DirichletKernel.of()})

// MultinomialLogit is Multinomial with the probabilities softmax(logit).
var MultinomialLogit = multinomialFamily("logit_logpdf", Traits{Response: Classes, Link: Logit})

func multinomialFamily(density string, traits Traits) *Family {
	const name = "multinomial"
	logit := traits.Link == Logit
	param := jointWeightsParam(logit)
	shape := func(params []ops.Shape, _ [][]float64) (ops.Shape, error) {
		return params[1], cmp.Or(jointNeeds(name, "n", 0, params[0]), jointNeeds(name, param.Name, 1, params[1]))
	}
	return &Family{
		Name: name, Params: []Param{{Name: "n", Domain: Count}, param}, Discrete: true, Traits: traits,
		Support: Support{Kind: Compositions, Lower: []Bound{{}}, Upper: []Bound{{From: ParamValue}}},
		Joint: &Joint{
			Rank: 1, Shape: shape,
			LogPDF:  jointArray(name, density, shape, func(params []ops.Shape) jointFunction { return multinomialLogPDF(params[1].Size(), logit) }),
			NewDraw: func(params []ops.Shape) jointSampler { return multinomialDraw(params[1].Size(), logit) },
		},
	}
}

func multinomialLogPDF(categories int, logit bool) jointFunction {
	w, counts := jointNewWeights(categories, logit), jointNewMemo(categories)
	var total, logWays float64
	return func(args, grads [][]float64, weight float64) float64 {
		x, n := args[0], args[1][0]
		if !jointIsCount(n) || !w.set(args[2]) {
			return math.NaN()
		}
		if grads != nil {
			multinomialGradient(grads[2], weight, x, n, w)
			return 0
		}
		if counts.changed(x) {
			total, logWays = multinomialWays(x)
		}
		if total != n {
			return jointOutside(x)
		}
		value := logWays
		for k, count := range x {
			if count > 0 {
				value += count * w.log(k)
			}
		}
		return value
	}
}

// multinomialWays gives the sum of the counts, which is NaN if they are not counts, and the log of their multinomial coefficient.
func multinomialWays(x []float64) (total, logWays float64) {
	for _, count := range x {
		if !jointIsCount(count) {
			return math.NaN(), 0
		}
		if total += count; count > 0 && count < total {
			logWays += special.LogChoose(total, count)
		}
	}
	return total, logWays
}

func multinomialGradient(grad []float64, weight float64, x []float64, n float64, w *jointWeights) {
	for k := range grad {
		if w.logits != nil {
			grad[k] += weight * (x[k] - n*w.p[k])
		} else if x[k] > 0 {
			grad[k] += weight * x[k] / w.p[k]
		}
	}
}

// Each count is binomial, given those before it.
func multinomialDraw(categories int, logit bool) jointSampler {
	w, remaining, binomial := jointNewWeights(categories, logit), make([]float64, categories), make([]float64, 2)
	return func(r *rng.Stream, out []float64, params [][]float64) {
		n := params[0][0]
		if !jointIsCount(n) || !w.set(params[1]) {
			vec.Fill(out, math.NaN())
			return
		}
		tail := 0.0
		for k := categories - 1; k >= 0; k-- {
			tail += w.p[k]
			remaining[k] = tail
		}
		clear(out)
		for k := 0; n > 0; k++ {
			if out[k] = n; w.p[k] < remaining[k] {
				binomial[0], binomial[1] = n, w.p[k]/remaining[k]
				out[k] = Binomial.Draw(r, binomial)
			}
			n -= out[k]
		}
	}
}

package dist

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// Categorical is one of 1 to K, with the K probabilities p.
var Categorical = categoricalFamily(Traits{Response: Classes, AsLikelihood: DirichletKernel.of()})

// CategoricalLogit is Categorical with the probabilities softmax(logit).
var CategoricalLogit = categoricalFamily(Traits{Response: Classes, Link: Logit})

func categoricalFamily(traits Traits) *Family {
	const name = "categorical"
	logit := traits.Link == Logit
	param := jointWeightsParam(logit)
	shape := func(params []ops.Shape, _ [][]float64) (ops.Shape, error) { //nolint:unparam // a draw is a scalar, whose shape is nil
		return nil, jointNeeds(name, param.Name, 1, params[0])
	}
	array := func(function string, prepare func(*jointWeights) jointFunction) *ops.Array {
		if logit {
			function = "logit_" + function
		}
		return jointArray(name, function, shape, func(params []ops.Shape) jointFunction {
			return prepare(jointNewWeights(params[0].Size(), logit))
		})
	}
	return &Family{
		Name: name, Params: []Param{param}, Discrete: true, Traits: traits,
		Support: Support{Lower: []Bound{{Value: 1}}, Upper: []Bound{{From: ParamLength}}},
		Joint: &Joint{
			Shape:    shape,
			LogPDF:   array("logpdf", categoricalLogPDF),
			LogCDF:   array("logcdf", func(w *jointWeights) jointFunction { return categoricalTail(w, false) }),
			LogCCDF:  array("logccdf", func(w *jointWeights) jointFunction { return categoricalTail(w, true) }),
			Quantile: array("quantile", categoricalQuantile),
			NewDraw: func(params []ops.Shape) jointSampler {
				return categoricalDraw(jointNewWeights(params[0].Size(), logit))
			},
		},
	}
}

func categoricalLogPDF(w *jointWeights) jointFunction {
	return func(args, grads [][]float64, weight float64) float64 {
		if !w.set(args[1]) {
			return math.NaN()
		}
		k, ok := jointCategory(args[0][0], len(w.p))
		switch {
		case !ok:
			return jointOutside(args[0])
		case grads == nil:
			return w.log(k)
		case grads[1] == nil:
		case w.logits == nil:
			grads[1][k] += weight / w.p[k]
		default:
			jointAdd(grads[1], -weight, w.p)
			grads[1][k] += weight
		}
		return 0
	}
}

func categoricalTail(w *jointWeights, upper bool) jointFunction {
	return func(args, grads [][]float64, weight float64) float64 {
		if !w.set(args[1]) || math.IsNaN(args[0][0]) {
			return math.NaN()
		}
		from, to := 0, jointAtMost(args[0][0], len(w.p))
		if upper {
			from, to = to, len(w.p)
		}
		value := w.logRange(from, to)
		if grads != nil && grads[1] != nil {
			w.addRangeGradient(grads[1], weight, from, to, value)
		}
		return value
	}
}

func categoricalQuantile(w *jointWeights) jointFunction {
	return func(args, _ [][]float64, _ float64) float64 {
		u := args[0][0]
		switch {
		case !w.set(args[1]) || !(u >= 0 && u <= 1):
			return math.NaN()
		case u == 1: // the last possible category, however small its probability
			u = math.Inf(1)
		}
		return float64(jointPick(w.p, u*jointQuantileSlack) + 1)
	}
}

func categoricalDraw(w *jointWeights) jointSampler {
	return func(r *rng.Stream, out []float64, params [][]float64) {
		out[0] = math.NaN()
		if w.set(params[0]) {
			out[0] = float64(jointPick(w.p, r.Uniform()) + 1)
		}
	}
}

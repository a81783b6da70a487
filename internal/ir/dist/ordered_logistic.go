package dist

import (
	"cmp"
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/special"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// OrderedLogistic is one of 1 to K, and at most k with probability inv_logit(cutpoints[k] - eta).
var OrderedLogistic = &Family{
	Name: "ordered_logistic", Discrete: true, Traits: Traits{Response: Ordinal, Link: Logit},
	Params:  []Param{{Name: "eta", Domain: Extended}, {Name: "cutpoints", Rank: 1, Domain: Increasing}},
	Support: Support{Lower: []Bound{{Value: 1}}, Upper: []Bound{{Value: 1, From: ParamLength, Param: 1}}},
	Joint: &Joint{
		Shape:    orderedLogisticShape,
		LogPDF:   orderedLogisticArray("logpdf", orderedLogisticLogPDF),
		LogCDF:   orderedLogisticArray("logcdf", orderedLogisticLogCDF),
		LogCCDF:  orderedLogisticArray("logccdf", orderedLogisticLogCCDF),
		Quantile: orderedLogisticArray("quantile", orderedLogisticQuantile),
		NewDraw:  func([]ops.Shape) jointSampler { return orderedLogisticDraw },
	},
}

func orderedLogisticShape(params []ops.Shape, _ [][]float64) (ops.Shape, error) {
	return nil, cmp.Or(jointNeeds("ordered_logistic", "eta", 0, params[0]), jointNeeds("ordered_logistic", "cutpoints", 1, params[1]))
}

func orderedLogisticArray(function string, f jointFunction) *ops.Array {
	checked := func(args, grads [][]float64, weight float64) float64 {
		if grads == nil && (math.IsNaN(args[0][0]) || !orderedLogisticValid(args[1][0], args[2])) {
			return math.NaN()
		}
		return f(args, grads, weight)
	}
	return jointArray("ordered_logistic", function, orderedLogisticShape, func([]ops.Shape) jointFunction { return checked })
}

func orderedLogisticValid(eta float64, cutpoints []float64) bool {
	previous := math.Inf(-1)
	for _, cut := range cutpoints {
		if !(cut > previous) {
			return false
		}
		previous = cut
	}
	return !math.IsNaN(eta) && vec.Finite(previous)
}

// orderedLogisticSide is the log probability of lying below cutpoint k (side 1) or above it (side -1).
func orderedLogisticSide(args, grads [][]float64, weight float64, k int, side float64) float64 {
	z := side * (args[1][0] - args[2][k])
	if grads == nil {
		return -special.Softplus(z)
	}
	slope := weight * side * special.InvLogit(z)
	if grads[1] != nil {
		grads[1][0] -= slope
	}
	if grads[2] != nil {
		grads[2][k] += slope
	}
	return 0
}

// The mass between cutpoints a < b is P(above a) P(below b) (1 - exp(a - b)), in which nothing cancels.
func orderedLogisticLogPDF(args, grads [][]float64, weight float64) float64 {
	cuts := args[2]
	k, ok := jointCategory(args[0][0], len(cuts)+1)
	switch {
	case !ok:
		return math.Inf(-1)
	case k == 0:
		return orderedLogisticSide(args, grads, weight, 0, 1)
	case k == len(cuts):
		return orderedLogisticSide(args, grads, weight, k-1, -1)
	}
	sides := orderedLogisticSide(args, grads, weight, k, 1) + orderedLogisticSide(args, grads, weight, k-1, -1)
	gap := cuts[k] - cuts[k-1]
	if grads == nil {
		return sides + special.Log1mExp(-gap)
	}
	if grads[2] != nil {
		slope := weight / math.Expm1(gap)
		grads[2][k] += slope
		grads[2][k-1] -= slope
	}
	return 0
}

func orderedLogisticLogCDF(args, grads [][]float64, weight float64) float64 {
	categories := len(args[2]) + 1
	switch k := jointAtMost(args[0][0], categories); k {
	case 0:
		return math.Inf(-1)
	case categories:
		return 0
	default:
		return orderedLogisticSide(args, grads, weight, k-1, 1)
	}
}

func orderedLogisticLogCCDF(args, grads [][]float64, weight float64) float64 {
	categories := len(args[2]) + 1
	switch k := jointAtMost(args[0][0], categories); k {
	case 0:
		return 0
	case categories:
		return math.Inf(-1)
	default:
		return orderedLogisticSide(args, grads, weight, k-1, -1)
	}
}

func orderedLogisticQuantile(args, _ [][]float64, _ float64) float64 {
	u := args[0][0]
	if u < 0 || u > 1 {
		return math.NaN()
	}
	if u < 1 {
		u *= jointQuantileSlack
	}
	return orderedLogisticInvert(u, args[1][0], args[2])
}

func orderedLogisticInvert(u, eta float64, cutpoints []float64) float64 {
	latent := eta
	if vec.Finite(eta) {
		latent += math.Log(u / (1 - u))
	}
	k := 0
	for k < len(cutpoints) && cutpoints[k] < latent {
		k++
	}
	return float64(k + 1)
}

func orderedLogisticDraw(r *rng.Stream, out []float64, params [][]float64) {
	out[0] = math.NaN()
	if orderedLogisticValid(params[0][0], params[1]) {
		out[0] = orderedLogisticInvert(r.Uniform(), params[0][0], params[1])
	}
}

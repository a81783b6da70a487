package ops

import (
	"math"

	"github.com/mcl-lang/mcl/internal/num/vec"
)

const softmaxUndefined = "an element is inf, or all are -inf"

// shiftedExp sets dst to exp(x - peak), where peak is the greatest of x, and returns peak and the sum.
func shiftedExp(dst, x []float64) (peak, sum float64) {
	peak = greatest(x)
	vec.AddScalar(dst, x, -peak)
	vec.Exp(dst, dst)
	return peak, vec.Sum(dst)
}

func newLogSumExp(shapes []Shape) Kernel {
	weights := make([]float64, shapes[0].Size())
	return &kernel{
		func(out []float64, args [][]float64) {
			peak, sum := shiftedExp(weights, args[0])
			out[0] = peak
			if vec.Finite(peak) {
				out[0] += math.Log(sum)
			}
		},
		func(grads [][]float64, adjoint, _ []float64, args [][]float64) {
			if peak, sum := shiftedExp(weights, args[0]); math.IsInf(peak, 0) {
				chosenGradient(grads[0], adjoint[0], peak, args[0])
			} else {
				axpy(grads[0], adjoint[0]/sum, weights)
			}
		},
	}
}

// Softmax is exp(x) scaled to sum to 1.
var Softmax = &Array{
	Name: "softmax", Form: VectorMap, Shape: mapsVector("softmax"), Undefined: softmaxUndefined,
	New: func([]Shape) Kernel {
		return &kernel{
			func(out []float64, args [][]float64) {
				if peak, sum := shiftedExp(out, args[0]); vec.Finite(peak) {
					vec.Scale(out, out, 1/sum)
				} else {
					fillUndefined(out, args)
				}
			},
			func(grads [][]float64, adjoint, out []float64, _ [][]float64) {
				vec.ChainMul(grads[0], adjoint, out)
				axpy(grads[0], -chainDot(adjoint, out), out)
			},
		}
	},
}

package dist

import (
	"fmt"
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/special"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

func (m mixture) joint() *Joint {
	return &Joint{
		Rank: m.Parts[0].Joint.Rank, Shape: m.shape, NewDraw: m.jointDraw,
		LogPDF: &ops.Array{Name: "mixture_logpdf", Shape: func([]ops.Shape) (ops.Shape, error) { return nil, nil },
			New: func(shapes []ops.Shape) ops.Kernel { return m.jointLogPDF(shapes) }},
	}
}

func (m mixture) shape(params []ops.Shape, values [][]float64) (event ops.Shape, err error) {
	for k, part := range m.Parts {
		from, to := m.PartParams(k)
		own, err := part.Joint.Shape(params[from:to], values[from:to])
		if err != nil {
			return nil, err
		}
		if k > 0 && !own.Equal(event) {
			return nil, fmt.Errorf("the components of a mixture must draw values of one shape, but they draw %s and %s", jointDescribe(event), jointDescribe(own))
		}
		event = own
	}
	return event, nil
}

// partItems is the first of all, which concerns the value, and then those that concern the parameters of part k.
func partItems[T ops.Shape | []float64](m mixture, buffer, all []T, k int) []T {
	return append(append(buffer[:0], all[0]), all[1+m.starts[k]:1+m.starts[k+1]]...)
}

func (m mixture) jointLogPDF(shapes []ops.Shape) jointFunction {
	kernels, values, weights := make([]ops.Kernel, len(m.Parts)), make([]float64, len(m.Parts)), make([]float64, len(m.Parts))
	for k, part := range m.Parts {
		kernels[k] = part.Joint.LogPDF.New(partItems(m, nil, shapes, k))
	}
	own, ownGrads, adjoint := make([][]float64, len(shapes)), make([][]float64, len(shapes)), make([]float64, 1)
	return func(args, grads [][]float64, weight float64) float64 {
		total := math.Inf(-1)
		for k, kernel := range kernels {
			kernel.Forward(values[k:k+1], partItems(m, own, args, k))
			weights[k] = args[1+k][0]
			total = special.LogAddExp(total, math.Log(weights[k])+values[k])
		}
		if !jointIsSimplex(weights) {
			return math.NaN()
		}
		for k := 0; grads != nil && k < len(kernels); k++ {
			ratio := weight * math.Exp(values[k]-total)
			if adjoint[0] = ratio * weights[k]; grads[1+k] != nil {
				grads[1+k][0] += ratio
			}
			kernels[k].Backward(partItems(m, ownGrads, grads, k), adjoint, values[k:k+1], partItems(m, own, args, k))
		}
		return total
	}
}

func (m mixture) jointDraw(shapes []ops.Shape) jointSampler {
	samplers, weights := make([]jointSampler, len(m.Parts)), make([]float64, len(m.Parts))
	for k, part := range m.Parts {
		samplers[k] = part.Joint.NewDraw(shapes[m.starts[k]:m.starts[k+1]])
	}
	return func(r *rng.Stream, out []float64, params [][]float64) {
		for k := range weights {
			weights[k] = params[k][0]
		}
		if !jointIsSimplex(weights) {
			vec.Fill(out, math.NaN())
			return
		}
		k := jointPick(weights, r.Uniform())
		samplers[k](r, out, params[m.starts[k]:m.starts[k+1]])
	}
}

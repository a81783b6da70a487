package gaussian

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// marginal puts a block in a graph. Its weights are 1/sd², and counts says how many draws have each sd.
type marginal struct {
	block        *Block
	counts       []float64
	sds, factors *graph.Node
}

func (m marginal) shapes() []ops.Shape { return []ops.Shape{{m.sds.Size}, {m.factors.Size}} }

// logDensity is the block's log integral, less the log of each draw's sd.
func (m marginal) logDensity() *graph.Node {
	op := &ops.Array{
		Name:      "normal_marginal",
		Shape:     func([]ops.Shape) (ops.Shape, error) { return nil, nil },
		New:       func([]ops.Shape) ops.Kernel { return m.newKernel() },
		Undefined: "a normal's sd must be positive, and its mean finite",
	}
	return graph.Apply(op, m.shapes(), 1, m.sds, m.factors)
}

// draw is a random value of all the block's variables.
func (m marginal) draw(name string) *graph.Node {
	sampler := &graph.Sampler{Name: name, New: func() func(*rng.Stream, []float64, [][]float64) { return m.newKernel().draw }}
	return graph.Random(sampler, m.block.size, m.shapes(), 1, m.sds, m.factors)
}

type kernel struct {
	worker                              *Worker
	counts, weights, byWeight, byFactor []float64
}

func (m marginal) newKernel() *kernel {
	return &kernel{
		worker: m.block.NewWorker(), counts: m.counts, weights: make([]float64, m.sds.Size),
		byWeight: make([]float64, m.sds.Size), byFactor: make([]float64, m.factors.Size),
	}
}

func (k *kernel) set(args [][]float64) bool {
	for i, sd := range args[0] {
		if !(sd > 0) {
			return false
		}
		k.weights[i] = 1 / (sd * sd)
	}
	return k.worker.Set(k.weights, args[1])
}

func (k *kernel) Forward(out []float64, args [][]float64) {
	if out[0] = math.NaN(); k.set(args) {
		logs := k.byWeight
		vec.Log(logs, args[0])
		out[0] = k.worker.LogIntegral() - vec.Dot(k.counts, logs)
	}
}

func (k *kernel) Backward(grads [][]float64, adjoint, _ []float64, args [][]float64) {
	if adjoint[0] == 0 || !k.set(args) {
		return
	}
	k.worker.Gradient(k.byWeight, k.byFactor)
	for i := 1; i < len(grads[0]); i++ {
		grads[0][i] -= adjoint[0] * (2*k.weights[i]*k.byWeight[i] + k.counts[i]) / args[0][i]
	}
	if grads[1] != nil {
		vec.Axpy(grads[1][1:], adjoint[0], k.byFactor[1:])
	}
}

func (k *kernel) draw(r *rng.Stream, out []float64, args [][]float64) {
	if k.set(args) {
		k.worker.Draw(r, out)
	} else {
		vec.Fill(out, math.NaN())
	}
}

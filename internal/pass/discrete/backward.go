package discrete

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

const sumName = "sum"

func (p *program) logSum(tables *graph.Node) *graph.Node {
	return graph.ApplyKernel(sumName, 1, func() ops.Kernel { return sumKernel{p.newWorker()} }, tables)
}

func (p *program) expected(tables *graph.Node) *graph.Node {
	return graph.ApplyKernel("expected", tables.Size, func() ops.Kernel { return expectedKernel{p.newWorker()} }, tables)
}

type sumKernel struct{ *worker }

func (k sumKernel) Forward(out []float64, args [][]float64) { out[0] = k.sum(args[0]) }

func (k sumKernel) Backward(grads [][]float64, adjoint, _ []float64, args [][]float64) {
	if grads[0] != nil && adjoint[0] != 0 {
		k.addCounts(grads[0], adjoint[0], args[0])
	}
}

// expectedKernel is held fixed by those who use it, so it has no gradient.
type expectedKernel struct{ *worker }

func (k expectedKernel) Forward(out []float64, args [][]float64) {
	clear(out)
	k.addCounts(out, 1, args[0])
}

func (k expectedKernel) Backward(_ [][]float64, _, _ []float64, _ [][]float64) {}

// addCounts adds a multiple of the expected number of times that each cell is used, which is the gradient
// of the log of the sum.
func (w *worker) addCounts(dst []float64, multiple float64, tables []float64) {
	if math.IsInf(w.sum(tables), -1) {
		return
	}
	if w.marginals == nil {
		w.marginals = vec.Make(len(w.cells))
	}
	for i, b := range w.batches {
		for start := 0; start < len(b.copies); start += batchBlock {
			counts := w.marginals[:min(batchBlock, len(b.copies)-start)]
			for state := range b.states {
				at := b.offset + state*len(b.copies) + start
				vec.Sub(counts, w.given[at:], w.batchSums[i][start:])
				vec.Exp(counts, counts)
				vec.Mul(counts, counts, b.copies[start:])
				vec.Axpy(dst[at:][:len(counts)], multiple, counts)
			}
		}
	}
	if w.givenTables == 0 {
		return
	}
	first := w.tables[0].offset
	clear(w.marginals[first:])
	for i := len(w.buckets) - 1; i >= 0; i-- {
		w.spread(&w.buckets[i])
	}
	vec.Axpy(dst[first:w.givenCells], multiple, w.marginals[first:])
}

// spread passes the probabilities of a bucket's message back to its inputs.
func (w *worker) spread(b *bucket) {
	message, inputs, joint := w.marginals[b.message.offset:][:b.cells], w.inputsOf(b), w.jointOf(b)
	if b.isLast() {
		message[0] = b.copies
	}
	for j, probability := range message {
		if probability == 0 {
			continue
		}
		run, sum := joint[j*b.run:][:b.run], 0.0
		for _, product := range run {
			sum += product
		}
		scale := probability / sum
		for k, in := range inputs {
			cells := w.marginals[in.offset:]
			for state, at := range b.patterns[k][j*b.run:][:len(run)] {
				cells[at] += scale * run[state]
			}
		}
	}
}

// draw is a value of every variable from their joint conditional distribution.
func (p *program) draw(name string, tables *graph.Node, lowest []float64) *graph.Node {
	sampler := &graph.Sampler{Name: name, New: func() func(*rng.Stream, []float64, [][]float64) {
		w := p.newWorker()
		return func(r *rng.Stream, out []float64, args [][]float64) {
			if math.IsInf(w.sum(args[0]), -1) {
				vec.Fill(out, math.NaN())
				return
			}
			w.drawBatches(r, out)
			for _, c := range p.joined {
				for vars := range slices.Chunk(c.vars, c.size) {
					w.drawJoined(r, out, vars, p.buckets[c.first:c.end])
				}
			}
			vec.Accumulate(out, lowest)
		}
	}}
	return graph.Random(sampler, len(lowest), []ops.Shape{{tables.Size}}, 1, tables)
}

func (w *worker) drawBatches(r *rng.Stream, states []float64) {
	for i, b := range w.batches {
		count := len(b.components)
		probabilities := w.cells[b.offset:][:b.states*count]
		for state := range b.states {
			vec.Sub(probabilities[state*count:][:count], w.given[b.offset+state*count:], w.batchSums[i])
		}
		vec.Exp(probabilities, probabilities)
		for j, c := range b.components {
			for _, v := range c.vars {
				states[v] = pick(r.Uniform(), probabilities[j:], count)
			}
		}
	}
}

func (w *worker) drawJoined(r *rng.Stream, states []float64, vars []int32, buckets []bucket) {
	for i := len(buckets) - 1; i >= 0; i-- {
		b, at := &buckets[i], 0
		own := w.variablesOf(b)
		for axis, other := range own[:len(own)-1] {
			at = at*int(b.states[axis]) + int(states[vars[other]])
		}
		run := w.jointOf(b)[at*b.run:][:b.run]
		states[vars[own[len(own)-1]]] = pick(r.Uniform()*vec.Sum(run), run, 1)
	}
}

// pick inverts the running sum of every stride-th weight. Rounding never leads it to a weight of 0.
func pick(level float64, weights []float64, stride int) float64 {
	chosen := 0
	for state := 0; state*stride < len(weights) && level > 0; state++ {
		if weight := weights[state*stride]; weight > 0 {
			chosen, level = state, level-weight
		}
	}
	return float64(chosen)
}

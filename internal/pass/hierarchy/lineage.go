package hierarchy

import (
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// lineage gives each element its parent, which comes before it. Its methods are recurrences along those links.
type lineage []int32

const orphan = -1

// of has each element's parent in x, or 0.
func (l lineage) of(x *graph.Node) *graph.Node {
	index := graph.MapIndex(l, func(parent int) int { return parent + 1 })
	return graph.Gather(graph.Concat(graph.Scalar(0), x), index)
}

// descend solves x[i] = own[i] + slope[i]*x[parent].
func (l lineage) descend(slope, own *graph.Node) *graph.Node {
	return l.apply("descend", func() ops.Kernel { return linearPass{l, true, make([]float64, len(l))} }, slope, own)
}

// ascend solves x[i] = own[i] + the sum over its children of slope*x.
func (l lineage) ascend(slope, own *graph.Node) *graph.Node {
	return l.apply("ascend", func() ops.Kernel { return linearPass{l, false, make([]float64, len(l))} }, slope, own)
}

// filter solves x[i] = own[i] + the sum over its children of weight*x/(1 + variance*x), for a constant own.
func (l lineage) filter(own, weight, variance *graph.Node) *graph.Node {
	return l.apply("filter", func() ops.Kernel { return filterPass{l, own.Values, make([]float64, len(l))} }, weight, variance)
}

func (l lineage) apply(name string, kernel func() ops.Kernel, a, b *graph.Node) *graph.Node {
	return graph.ApplyKernel(name, len(l), kernel, graph.Broadcast(a, len(l)), graph.Broadcast(b, len(l)))
}

// The loops keep the latest element in a register: it is nearly always the next that they need.

func (l lineage) down(x, slope []float64) {
	latest := 0.0
	for i, parent := range l {
		switch {
		case parent == orphan:
			latest = x[i]
		case int(parent) == i-1:
			latest = x[i] + slope[i]*latest
		default:
			latest = x[i] + slope[i]*x[parent]
		}
		x[i] = latest
	}
}

func (l lineage) up(x, slope []float64) {
	passed := 0.0
	for i := len(l) - 1; i >= 0; i-- {
		x[i] += passed
		passed = l.pass(x, i, slope[i]*x[i])
	}
}

// pass adds an amount to the parent of i, or returns it if the parent is the next element up.
func (l lineage) pass(x []float64, i int, amount float64) float64 {
	if parent := l[i]; parent != orphan {
		if int(parent) == i-1 {
			return amount
		}
		x[parent] += amount
	}
	return 0
}

// linearPass is descend or ascend, each of which is the other's transpose.
type linearPass struct {
	lineage
	downward bool
	total    []float64 // the adjoint, with what other elements pass on
}

func (k linearPass) run(downward bool, x, own, slope []float64) {
	if copy(x, own); downward {
		k.down(x, slope)
	} else {
		k.up(x, slope)
	}
}

func (k linearPass) Forward(out []float64, args [][]float64) {
	k.run(k.downward, out, args[1], args[0])
}

func (k linearPass) Backward(grads [][]float64, adjoint, out []float64, args [][]float64) {
	k.run(!k.downward, k.total, adjoint, args[0])
	if grads[1] != nil {
		vec.Accumulate(grads[1], k.total)
	}
	ofChild, ofParent := k.total, out
	if !k.downward {
		ofChild, ofParent = out, k.total
	}
	for i := range grads[0] {
		if parent := k.lineage[i]; parent != orphan {
			grads[0][i] += ofChild[i] * ofParent[parent]
		}
	}
}

type filterPass struct {
	lineage
	own, total []float64
}

func (k filterPass) Forward(out []float64, args [][]float64) {
	weight, variance, passed := args[0], args[1], 0.0
	for i := copy(out, k.own) - 1; i >= 0; i-- {
		x := out[i] + passed
		out[i], passed = x, k.pass(out, i, weight[i]*x/(1+variance[i]*x))
	}
}

func (k filterPass) Backward(grads [][]float64, adjoint, out []float64, args [][]float64) {
	weight, variance := args[0], args[1]
	for i, parent := range k.lineage {
		if parent == orphan {
			k.total[i] = adjoint[i]
			continue
		}
		above, share := k.total[parent], 1/(1+variance[i]*out[i])
		k.total[i] = adjoint[i] + above*(weight[i]*share*share)
		passed := out[i] * share
		if grads[0] != nil {
			grads[0][i] += above * passed
		}
		if grads[1] != nil {
			grads[1][i] -= above * weight[i] * passed * passed
		}
	}
}

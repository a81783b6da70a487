package discrete

import (
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// tableSums adds entries up into tables. It is a sparse matrix, held as runs so that the usual
// patterns are vector loops.
type tableSums struct{ runs []run }

// run adds weight * entries[from + i*step] to tables[to + i], for i below length. step is 0 or 1.
type run struct {
	to, from, length, step int32
	weight                 float64
}

func (t *tableSums) add(to, from int32, weight float64) {
	if last := len(t.runs) - 1; last >= 0 {
		r := &t.runs[last]
		if r.length == 1 && from == r.from+1 {
			r.step = 1
		}
		if r.weight == weight && to == r.to+r.length && from == r.from+r.length*r.step {
			r.length++
			return
		}
	}
	t.runs = append(t.runs, run{to: to, from: from, length: 1, weight: weight})
}

// addFactors takes factors of one size, in the order that makes runs if their tables are interleaved.
func (t *tableSums) addFactors(factors []*factor) {
	for slot := 0; len(factors) > 0; slot++ {
		var left []*factor
		for _, f := range factors {
			if slot < len(f.shares) {
				left = append(left, f)
			}
		}
		for a := 0; left != nil && a < left[0].size; a++ {
			for _, f := range left {
				s := f.shares[slot]
				t.add(f.offset+int32(a)*f.stride, s.group.entry(a, s.class), s.weight)
			}
		}
		factors = left
	}
}

func (t *tableSums) apply(entries *graph.Node, size int) *graph.Node {
	return graph.ApplyKernel("tables", size, func() ops.Kernel { return t }, entries)
}

func (t *tableSums) Forward(out []float64, args [][]float64) {
	clear(out)
	entries := args[0]
	for i := range t.runs {
		switch r := &t.runs[i]; {
		case r.length == 1:
			out[r.to] += r.weight * entries[r.from]
		case r.step == 0:
			part := out[r.to:][:r.length]
			vec.AddScalar(part, part, r.weight*entries[r.from])
		default:
			vec.Axpy(out[r.to:][:r.length], r.weight, entries[r.from:])
		}
	}
}

func (t *tableSums) Backward(grads [][]float64, adjoint, _ []float64, _ [][]float64) {
	grad := grads[0]
	for i := 0; grad != nil && i < len(t.runs); i++ {
		switch r := &t.runs[i]; {
		case r.length == 1:
			grad[r.from] += r.weight * adjoint[r.to]
		case r.step == 0:
			grad[r.from] += r.weight * vec.Sum(adjoint[r.to:][:r.length])
		default:
			vec.Axpy(grad[r.from:][:r.length], r.weight, adjoint[r.to:])
		}
	}
}

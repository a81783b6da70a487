package compile

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/graph"
)

// A regression whose data outgrow the caches spends its time fetching them. So several machines run as a batch,
// each at its own point, and share one pass over the data.
const (
	batchWidth   = 32
	cachedValues = 1 << 16
)

// suitsBatch reports whether there are such data, and the machines themselves are small.
func (p *Program) suitsBatch() bool {
	size := 0
	for _, n := range p.nodes {
		size += n.Size
	}
	return len(p.inputs) == 1 && size < cachedValues && slices.ContainsFunc(p.stages, func(s stage) bool { return s.batched != nil && s.varies })
}

func outgrowsCache(predictor *graph.Node) bool {
	return predictor.Size*len(predictor.Linear.Terms) > cachedValues
}

// machineBatch is machines that take each step together.
type machineBatch struct {
	machines []*Machine
	steps    []func()
}

func (p *Program) newMachineBatch() *machineBatch {
	t := &machineBatch{machines: make([]*Machine, batchWidth)}
	for i := range t.machines {
		t.machines[i] = p.Machine()
		t.machines[i].Prepare()
	}
	at := 0
	for _, s := range p.stages {
		if !s.varies {
			continue
		}
		if s.batched != nil {
			t.steps = append(t.steps, s.batched(t.machines))
		} else {
			for _, m := range t.machines {
				t.steps = append(t.steps, m.varying[at])
			}
		}
		at++
	}
	return t
}

// logDensities takes a point for each machine.
func (t *machineBatch) logDensities(points, out []float64) {
	for _, m := range t.machines {
		points = points[copy(m.inputs[0], points):]
	}
	for _, step := range t.steps {
		step()
	}
	for i, m := range t.machines {
		out[i] = Possible(m.outputs[0][0])
	}
}

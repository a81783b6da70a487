package statespace

import (
	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// Compile returns the chain as a filter sees it, and the rough arithmetic of one particle's step.
func (c *Chain) Compile() (m samplers.StateSpace, cost int, err error) {
	advances, scores := make([]*compile.Program, len(c.times)), make([]*compile.Program, len(c.times))
	for t, at := range c.times {
		m.Starts = append(m.Starts, at.states[0].start)
		var past, present []*graph.Node
		for _, earlier := range c.times[max(0, t-c.lag):t] {
			for _, s := range earlier.states {
				past = append(past, s.site.Leaf)
			}
		}
		step := &model.Posterior{Terms: at.terms}
		density := []*graph.Node{step.LogLikelihood()}
		for _, s := range at.states {
			step.Unknowns, present = append(step.Unknowns, s.site), append(present, s.site.Leaf)
			density = append(density, s.site.Term().LogDensity())
		}
		drawn := model.Ancestral(step.Unknowns).Nodes([]*graph.Node{density[0], graph.Concat(present...)})
		if advances[t], err = compile.New(compile.Spec{Inputs: past, Outputs: drawn}); err != nil {
			return m, 0, err
		}
		if scores[t], err = compile.New(compile.Spec{Inputs: append(past, present...), Outputs: []*graph.Node{graph.Sum(density...)}}); err != nil {
			return m, 0, err
		}
		cost += advances[t].Cost()
	}
	m.Starts, m.Lag = append(m.Starts, c.Space.Point.Size), c.lag
	m.New = func() samplers.Transitions {
		var w transitions
		for t := range advances {
			w.advances, w.scores = append(w.advances, newBatch(advances[t], c.inputs(t, t))), append(w.scores, newBatch(scores[t], c.inputs(t, t+1)))
		}
		return w
	}
	return m, cost/len(c.times) + 1, nil
}

// inputs counts the states in the window of time t that come before time end.
func (c *Chain) inputs(t, end int) (count int) {
	for _, at := range c.times[max(0, t-c.lag):end] {
		count += len(at.states)
	}
	return count
}

type transitions struct{ advances, scores []batch }

func (w transitions) Advance(r *rng.Stream, t int, window [][]float64, logLikelihood []float64) {
	clear(logLikelihood)
	w.advances[t](r, window, logLikelihood)
}

func (w transitions) Score(t int, window [][]float64, sum []float64) { w.scores[t](nil, window, sum) }

// batch runs a program for each particle. Its inputs are the first columns, its first output is added to sum,
// and its second output goes to any columns that are left.
type batch func(r *rng.Stream, columns [][]float64, sum []float64)

func newBatch(program *compile.Program, inputs int) batch {
	if program.SuitsLanes() && compile.Width == samplers.IslandUnit {
		return inLanes(program.Lanes())
	}
	m := program.Machine()
	return func(r *rng.Stream, columns [][]float64, sum []float64) {
		if r != nil {
			m.Use(r)
		}
		for particle := range sum {
			left := columns
			for i := range inputs {
				for j := range m.Input(i) {
					m.Input(i)[j], left = left[0][particle], left[1:]
				}
			}
			m.Run()
			sum[particle] += compile.Possible(m.Output(0)[0])
			for j, column := range left {
				column[particle] = m.Output(1)[j]
			}
		}
	}
}

func inLanes(lanes *compile.Lanes) batch {
	return func(r *rng.Stream, columns [][]float64, sum []float64) {
		for _, input := range lanes.Inputs {
			for _, row := range input {
				copy(row, columns[0])
				columns = columns[1:]
			}
		}
		lanes.Run(r)
		for particle := range sum {
			sum[particle] += compile.Possible(graph.At(lanes.Outputs[0][0], particle))
		}
		for j, column := range columns {
			copy(column, lanes.Outputs[1][j])
		}
	}
}

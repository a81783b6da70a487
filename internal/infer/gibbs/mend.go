package gibbs

import (
	"context"
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/graph"
)

// Mend runs a few sweeps from states that make the data impossible, and returns those that become possible. A sweep fits
// each label to its own data, whereas a random guess of many labels at once almost never fits them all.
func (s *Sweep) Mend(ctx context.Context, r *rng.Stream, guesses [][]float64) (states [][]float64, err error) {
	const sweeps = 4
	planner := newPlanner(s.posterior)
	density := planner.compile([]*graph.Node{logDensityOf(planner.AllTerms())})
	if planner.err != nil {
		return nil, planner.err
	}
	for _, guess := range guesses {
		kernel, state := s.Kernel(guess), make([]float64, len(guess))
		for i := 0; i < sweeps && ctx.Err() == nil; i++ {
			kernel.Step(r, state)
		}
		if m := density.bind(state); !math.IsInf(compile.Possible(m.run()[0]), -1) {
			states = append(states, state)
		}
	}
	return states, ctx.Err()
}

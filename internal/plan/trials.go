package plan

import (
	"math"

	"github.com/mcl-lang/mcl/internal/compile"
	"github.com/mcl-lang/mcl/internal/graph"
	"github.com/mcl-lang/mcl/internal/rng"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// priorTrials proposes from the prior, so that the ratio of target to proposal is the likelihood.
type priorTrials struct {
	posterior *graph.Posterior
	space     *graph.Space
	proposal  samplers.Proposal
	cost      int // of one trial
	// pilot and logBound are filled in as they are needed.
	pilot    *samplers.Importance
	logBound float64
}

func (s *search) newPriorTrials() (*priorTrials, error) {
	p := s.simplified()
	space := graph.Flatten(p.Unknowns)
	program, err := compile.New(compile.Spec{Outputs: graph.Ancestral(p.Unknowns).Nodes([]*graph.Node{p.LogLikelihood(), space.Inverse})})
	if err != nil {
		return nil, err
	}
	proposal := samplers.Proposal{Dim: space.Point.Size, New: func() samplers.Proposer { return proposer{program.Machine()} }}
	return &priorTrials{posterior: p, space: space, proposal: proposal, cost: program.Cost(), logBound: math.NaN(),
		pilot: samplers.NewImportance(s.env.run("pilot"), proposal)}, nil
}

// proposer runs a program whose outputs are a log ratio and a point.
type proposer struct{ machine *compile.Machine }

func (p proposer) Propose(r *rng.Stream, points, logRatio []float64) {
	p.machine.Use(r)
	ratio, point := p.machine.Output(0), p.machine.Output(1)
	for i := range logRatio {
		p.machine.Run()
		logRatio[i] = compile.Possible(ratio[0])
		copy(points[i*len(point):], point)
	}
}

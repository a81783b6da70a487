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
	proposal := proposalOf(program, space.Point.Size)
	return &priorTrials{posterior: p, space: space, proposal: proposal, cost: program.Cost(), logBound: math.NaN(),
		pilot: samplers.NewImportance(s.env.run("pilot"), proposal)}, nil
}

// proposalOf makes trials from a program without inputs, whose outputs are a log ratio and a point.
func proposalOf(program *compile.Program, dim int) samplers.Proposal {
	if program.SuitsLanes() {
		return samplers.Proposal{Dim: dim, New: func() samplers.Proposer { return laneProposer{program.Lanes()} }}
	}
	return samplers.Proposal{Dim: dim, New: func() samplers.Proposer { return proposer{program.Machine()} }}
}

type laneProposer struct{ lanes *compile.Lanes }

func (p laneProposer) Propose(r *rng.Stream, points, logRatio []float64) {
	ratio, point := p.lanes.Outputs[0][0], p.lanes.Outputs[1]
	for start := 0; start < len(logRatio); start += compile.Width {
		p.lanes.Run(r)
		for lane := range min(compile.Width, len(logRatio)-start) {
			logRatio[start+lane] = compile.Possible(graph.At(ratio, lane))
			for j, row := range point {
				points[(start+lane)*len(point)+j] = graph.At(row, lane)
			}
		}
	}
}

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

package plan

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/vec"
	"github.com/mcl-lang/mcl/internal/pass"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// trialSource makes the trials of rejection, importance sampling and SIR.
type trialSource struct {
	posterior *model.Posterior
	space     *model.Space
	origin    string // what a message calls the proposal
	// logRatio is log f/g at the space's point. The two densities are nil if the proposal is the prior.
	logRatio, logTarget, logProposal *graph.Node
	// proposal has no New if the trials are the recycled draws of a fit. proposed is then a point in its terms.
	proposal samplers.Proposal
	proposed *graph.Node
	cost     int // of one trial
	// pilot and logBound are filled in as they are needed.
	pilot    *samplers.Importance
	logBound float64
}

func newTrials(s *Search) (*trialSource, error) {
	p := s.Simplified()
	t := &trialSource{posterior: p, space: model.Flatten(p.Unknowns), origin: "the prior", logBound: math.NaN()}
	if s.Request.Proposal != nil {
		return t, propose(s, t, s.Request.Proposal)
	}
	t.logRatio = t.space.At(p.LogLikelihood())[0]
	return t, t.compile(s.Env, model.Ancestral(p.Unknowns).Nodes([]*graph.Node{p.LogLikelihood(), t.space.Inverse}))
}

// compile takes a random log ratio, and the point that it belongs to.
func (t *trialSource) compile(env problem.Env, outputs []*graph.Node) error {
	program, err := compile.New(compile.Spec{Outputs: outputs})
	if err != nil {
		return err
	}
	t.proposal, t.cost = ProposalOf(program, t.space.Point.Size), program.Cost()
	const costlyTrial = 5000
	pilot := t.proposal
	pilot.Costly = t.cost > costlyTrial && !program.SuitsLanes()
	t.pilot = samplers.NewImportance(env.Run("pilot"), pilot)
	return nil
}

// propose sets up trials from the user's proposal. A model with data stands for its posterior.
func propose(s *Search, t *trialSource, proposal *fit.Proposal) error {
	g, err := density(proposal, t.posterior)
	if err != nil {
		return err
	}
	inProposal, inTarget, err := pairElements(t.posterior, g)
	if err != nil {
		return err
	}
	t.origin, t.proposed = "the proposal", graph.Gather(graph.Concat(g.Leaves()...), inProposal)
	t.logTarget = t.space.At(logDensityAnywhere(t.posterior))[0]
	t.logProposal = graph.Substitute(graph.Split(graph.Gather(t.space.Point, inTarget), g.Leaves())).Node(logDensityAnywhere(pass.Simplify.Apply(s.Env.Context, g)))
	t.logRatio = graph.Sub(t.logTarget, t.logProposal)
	// Rejection needs more draws than a fit has, so it takes fresh ones where that is as cheap.
	if len(g.Terms) > 0 || g.Undrawable() != nil || proposal.Fit != nil && s.Request.Method != "rejection" {
		if proposal.Fit != nil {
			t.origin = "the proposal's fit"
		}
		return nil
	}
	point := model.Ancestral(g.Unknowns).Node(t.proposed)
	atDraw := graph.Substitute(map[*graph.Node]*graph.Node{t.space.Point: point})
	if err := t.compile(s.Env, atDraw.Nodes([]*graph.Node{t.logRatio, t.space.Point})); err != nil {
		return err
	}
	if err := t.pilot.Extend(pilotTrials); err != nil {
		return err
	}
	return t.checkSupport(s.Env, t.pilot.Sample())
}

// ProposalOf makes trials from a program without inputs, whose outputs are a log ratio and a point.
func ProposalOf(program *compile.Program, dim int) samplers.Proposal {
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
		out := logRatio[start:min(start+compile.Width, len(logRatio))]
		if copy(out, ratio); len(ratio) == 1 {
			vec.Fill(out, ratio[0])
		}
		if !vec.Within(out, math.Inf(-1), math.MaxFloat64) {
			for lane, v := range out {
				out[lane] = compile.Possible(v)
			}
		}
		if len(point) == 1 && len(point[0]) > 1 {
			copy(points[start:], point[0][:len(out)])
			continue
		}
		for j, row := range point {
			for lane := range out {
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

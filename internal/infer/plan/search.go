package plan

import (
	"cmp"
	"slices"
	"sync"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/pass/simplify"
)

const (
	defaultDraws  = 4000
	defaultChains = 4
)

// search is one call of the chooser. The methods that it tries share what has been worked out.
type search struct {
	problem *Problem
	env     Env
	request Request
	// forced says that the user named the method, and patient that the cheap methods have failed.
	forced, patient bool
	// forEvidence says that the evidence is wanted, and no fit.
	forEvidence bool
	// isPart says that the problem is an independent part of a model.
	isPart bool
	// disagreed says that some method's chains did not meet.
	disagreed bool
	verdicts  map[string]string
	// spent is the work of the chains so far, and fallback is the best fit that failed its checks.
	spent    float64
	fallback *Fit
	// surface is smooth's, once some method has asked for it.
	surface *surface

	// written has the unknowns that must be sampled, as the model has them.
	written *model.Posterior
	// simplified is written with a cheaper likelihood.
	simplified func() *model.Posterior
	summed     func() summation
	// collapsed lacks what can be summed or integrated out, and smooth is the density of what is left.
	collapsed func() *model.Posterior
	smooth    func() (*surface, error)
	trials    func() (*trialSource, error)
	closed    func() *closedForm
	centred   func() *search
}

func (p *Problem) newSearch(env Env, request Request) (*search, error) {
	s := &search{problem: p, env: env, request: request, verdicts: map[string]string{}}
	s.env.sharedDraws = s.sharedDraws()
	s.forced = request.Method != "" && request.Method != "auto"
	s.written = p.posterior.DrawAfterwards(request.Proposal.names)
	if len(s.written.Unknowns) == 0 && s.forced && request.Method != "prior" {
		smoothOnly := request.Method == "nuts" || request.Method == "metropolis" || request.Method == "grid" || request.Method == "laplace"
		s.written = p.posterior.DrawAfterwards(func(site *model.Site) bool { return !smoothOnly || !site.Dist.Family.Discrete })
		if err := checkParameters(s.written); err != nil {
			return nil, err
		}
	}
	if err := s.checkRequest(); err != nil {
		return nil, err
	}
	s.deriveForms()
	return s, nil
}

// deriveForms has each form of s.written worked out when it is first wanted.
func (s *search) deriveForms() {
	written := s.written
	s.simplified = sync.OnceValue(func() *model.Posterior { return simplify.Likelihood(written) })
	s.collapsed = sync.OnceValue(s.collapse)
	s.summed = sync.OnceValue(s.sumOut)
	s.smooth = sync.OnceValues(s.newSmooth)
	s.trials = sync.OnceValues(s.newTrials)
	s.closed = sync.OnceValue(s.findClosedForm)
	s.centred = sync.OnceValue(s.recentre)
}

func (s *search) checkRequest() error {
	if len(s.problem.posterior.Unknowns) == 0 {
		return refuse("the model has no unknowns").Hintf("give a name a distribution and no value, as in mu ~ normal(0, 10)")
	}
	if err := s.checkLimits(); err != nil {
		return err
	}
	return uninformed(s.written)
}

// uninformed finds an improper prior that nothing else depends on, which leaves the posterior improper.
func uninformed(p *model.Posterior) error {
	if p.Improper() == nil {
		return nil
	}
	var uses []*graph.Node
	for _, site := range p.Unknowns {
		uses = append(uses, site.Dist.Params...)
	}
	for _, term := range p.Terms {
		uses = append(uses, term.Nodes()...)
	}
	used := graph.Leaves(uses...)
	for _, site := range p.Unknowns {
		if !site.Dist.Proper() && !slices.Contains(used, site.Leaf) {
			return diag.Errorf(site.Pos, "the posterior is improper: %s has an improper prior, and no data depend on it", site.Variable.Name).
				Hintf("give it a proper prior, such as normal(0, 10)")
		}
	}
	return nil
}

func (s *search) draws() int  { return cmp.Or(s.request.Draws, defaultDraws) }
func (s *search) chains() int { return cmp.Or(s.request.Chains, defaultChains) }

func unknownsObstacle(s *search) *diag.Error {
	if len(s.written.Unknowns) == 0 {
		return refuse("the data depend on no unknown that it could sample")
	}
	return nil
}

func proposalObstacle(s *search) *diag.Error {
	if s.request.Proposal != nil {
		return unknownsObstacle(s)
	}
	if site := s.written.Improper(); site != nil {
		return refuse("the prior of %s is improper, so it cannot be the proposal", site.Variable.Name).
			Hintf("give %s a proper prior, name a proposal, or leave out the method", site.Variable.Name)
	}
	if obstacle := samplerObstacle(s); obstacle != nil {
		return obstacle
	}
	return unknownsObstacle(s)
}

// samplerObstacle finds a proper prior that has no draws.
func samplerObstacle(s *search) *diag.Error {
	if site := s.written.Undrawable(); site != nil {
		return refuse("there is no way to draw from the %s prior of %s", site.Dist.Family.Name, site.Variable.Name).
			Hintf("leave out the method; a distribution() of your own needs draw= or quantile= to be drawn from")
	}
	return nil
}

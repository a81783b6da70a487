package plan

import (
	"cmp"
	"slices"
	"sync"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/files/fitfile"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

// search is one call of the chooser. The methods that it tries share what has been worked out.
type search struct {
	*forms
	request Request
	// patient says that the cheap methods have failed, so that the one that runs may spend its whole budget.
	patient bool
	// forEvidence says that the evidence is wanted, and no fit.
	forEvidence bool
	// isPart says that the problem is an independent part of a model.
	isPart bool
	// disagreed says that some method's chains did not meet.
	disagreed bool
	// verdicts say, by method, why those that were tried declined.
	verdicts map[string]string
	// spent is the work of the chains so far, and fallback is the best fit that failed its checks.
	spent    float64
	fallback *Fit
	trials   func() (*trialSource, error)
}

func searchOver(all *forms, request Request) *search {
	s := &search{forms: all, request: request, verdicts: map[string]string{}}
	s.trials = sync.OnceValues(func() (*trialSource, error) { return s.newTrials() })
	return s
}

// newSearch refuses a request that no method could meet.
func (p *Problem) newSearch(env Env, request Request) (*search, error) {
	forced, written := request.Method != "" && request.Method != "auto", p.posterior.DrawAfterwards(request.Proposal.names)
	if len(written.Unknowns) == 0 && forced && request.Method != "prior" {
		smoothOnly := request.Method == "nuts" || request.Method == "metropolis" || request.Method == "grid" || request.Method == "laplace"
		written = p.posterior.DrawAfterwards(func(site *model.Site) bool { return !smoothOnly || !site.Dist.Family.Discrete })
		if err := checkParameters(written); err != nil {
			return nil, err
		}
	}
	s := searchOver(newForms(p, env, written), request)
	s.forced, s.plain, s.env.sharedDraws = forced, request.Plain, s.sharedDraws()
	if err := s.checkRequest(); err != nil {
		return nil, err
	}
	return s, nil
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

func proposalObstacle(s *search) *diag.Error {
	if s.request.Proposal != nil {
		return s.unknownsObstacle()
	}
	if site := s.written.Improper(); site != nil {
		return refuse("the prior of %s is improper, so it cannot be the proposal", site.Variable.Name).
			Hintf("give %s a proper prior, name a proposal, or leave out the method", site.Variable.Name)
	}
	if obstacle := samplerObstacle(s); obstacle != nil {
		return obstacle
	}
	return s.unknownsObstacle()
}

// samplerObstacle finds a proper prior that has no draws.
func samplerObstacle(s *search) *diag.Error {
	if site := s.written.Undrawable(); site != nil {
		return refuse("there is no way to draw from the %s prior of %s", site.Dist.Family.Name, site.Variable.Name).
			Hintf("leave out the method; a distribution() of your own needs draw= or quantile= to be drawn from")
	}
	return nil
}

func (s *search) newFit(method string, form *model.Posterior, space *model.Space) *Fit {
	f := emptyFit(s.problem, s.env, form, space)
	f.request, f.method = s.request, method
	return f
}

// checkLimits refuses a request before any work is done. Discrete unknowns are left to checkKept,
// since those that are summed out are never stored.
func (s *search) checkLimits() error {
	continuous := 0
	for _, site := range s.written.Unknowns {
		if !site.Dist.Family.Discrete {
			continuous += site.Leaf.Size
		}
	}
	bytesEach := 0.0
	if s.request.Method == "nuts" {
		bytesEach = 128 // of a draw of one number, its summaries and its transition
	}
	return cmp.Or(
		s.env.Limits.Check(limits.Chains, float64(s.chains()), "%s chains are asked for"),
		s.env.checkProduct(limits.Stored, s.draws(), continuous),
		s.env.checkComputed(s.draws(), widthOf(s.problem.unknowns)),
		s.env.checkKept(s.draws(), 1),
		s.env.Limits.Reserve(float64(s.draws())*bytesEach),
	)
}

// sharedDraws is the size of the search's main run, or 0 if that is not to be shared.
func (s *search) sharedDraws() int {
	if r := s.request; s.env.Share == nil || s.env.Share.SizedOnly && r.Draws+r.Trials+r.Pool == 0 {
		return 0
	}
	return s.draws()
}

// Restore makes a fit of saved draws. A closed form is found afresh; if there is none any more, the draws answer in its place.
func (p *Problem) Restore(env Env, saved fitfile.Fit) (*Fit, error) {
	f, err := p.fromSaved(env, saved)
	if err == nil && saved.Method == "exact" {
		if s, err := f.problem.newSearch(f.env, f.request); err == nil {
			f.closed = s.closed()
		}
	}
	return f, err
}

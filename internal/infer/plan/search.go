package plan

import (
	"cmp"
	"slices"
	"sync"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/files/fitfile"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/posterior"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/pass"
)

// Search is one call of the chooser. The methods that it tries share what has been worked out.
type Search struct {
	*posterior.Forms
	Request fit.Request
	// FullBudget says that the cheap methods have failed, so that the one that runs may spend its whole budget.
	FullBudget bool
	// ForEvidence says that the evidence is wanted, and no fit.
	ForEvidence bool
	// isPart says that the problem is an independent part of a model.
	isPart bool
	// disagreed says that some method's chains did not meet.
	disagreed bool
	// verdicts say, by method, why those that were tried declined.
	verdicts map[string]string
	// spent is the work of the chains so far, and fallback is the best fit that failed its checks.
	spent    float64
	fallback *fit.Fit
	trials   func() (*trialSource, error)
}

func searchOver(all *posterior.Forms, request fit.Request) *Search {
	s := &Search{Forms: all, Request: request, verdicts: map[string]string{}}
	s.trials = sync.OnceValues(func() (*trialSource, error) { return newTrials(s) })
	return s
}

// NewSearch refuses a request that no method could meet.
func NewSearch(p *problem.Problem, env problem.Env, request fit.Request) (*Search, error) {
	forced := request.Method != "" && request.Method != "auto"
	written := pass.DrawAfterwards.Run(env.Context, p.Posterior, pass.Options{Keep: request.Proposal.Names}).Posterior
	if len(written.Unknowns) == 0 && forced && request.Method != "prior" {
		continuous := methodNamed(request.Method).continuous
		keep := func(site *model.Site) bool { return !continuous || !site.Dist.Family.Discrete }
		written = pass.DrawAfterwards.Run(env.Context, p.Posterior, pass.Options{Keep: keep}).Posterior
		if err := problem.CheckParameters(written); err != nil {
			return nil, err
		}
	}
	s := searchOver(posterior.NewForms(p, env, written), request)
	s.Forced, s.Plain, s.Env.SharedDraws = forced, request.Plain, s.sharedDraws()
	if err := s.checkRequest(); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Search) checkRequest() error {
	if len(s.Problem.Posterior.Unknowns) == 0 {
		return problem.Refuse("the model has no unknowns").Hintf("give a name a distribution and no value, as in mu ~ normal(0, 10)")
	}
	if err := s.checkLimits(); err != nil {
		return err
	}
	return uninformed(s.Written)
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

// Draws is the size of the first run.
func (s *Search) Draws() int { return cmp.Or(s.Request.Draws, fit.DefaultDraws) }

// Chains is the number of chains that a method runs.
func (s *Search) Chains() int { return cmp.Or(s.Request.Chains, fit.DefaultChains) }

// ProposalObstacle is nil if there is a proposal to draw from: the user's, or else the prior.
func ProposalObstacle(s *Search) *diag.Error {
	if s.Request.Proposal != nil {
		return s.UnknownsObstacle()
	}
	if site := s.Written.Improper(); site != nil {
		return problem.Refuse("the prior of %s is improper, so it cannot be the proposal", site.Variable.Name).
			Hintf("give %s a proper prior, name a proposal, or leave out the method", site.Variable.Name)
	}
	if obstacle := samplerObstacle(s); obstacle != nil {
		return obstacle
	}
	return s.UnknownsObstacle()
}

// samplerObstacle finds a proper prior that has no draws.
func samplerObstacle(s *Search) *diag.Error {
	if site := s.Written.Undrawable(); site != nil {
		return problem.Refuse("there is no way to draw from the %s prior of %s", site.Dist.Family.Name, site.Variable.Name).
			Hintf("leave out the method; a distribution() of your own needs draw= or quantile= to be drawn from")
	}
	return nil
}

// NewFit has no draws yet. They will be points of a space of one form of the posterior.
func (s *Search) NewFit(method string, form *model.Posterior, space *model.Space) *fit.Fit {
	f := fit.New(s.Problem, s.Env, form, space)
	f.Request, f.Method, f.Traits = s.Request, method, methodNamed(method).traits
	return f
}

// checkLimits refuses a request before any work is done. Discrete unknowns are left to CheckKept,
// since those that are summed out are never stored.
func (s *Search) checkLimits() error {
	continuous := 0
	for _, site := range s.Written.Unknowns {
		if !site.Dist.Family.Discrete {
			continuous += site.Leaf.Size
		}
	}
	return cmp.Or(
		s.Env.Limits.Check(limits.Chains, float64(s.Chains()), "%s chains are asked for"),
		s.Env.CheckProduct(limits.Stored, s.Draws(), continuous),
		s.Env.CheckComputed(s.Draws(), problem.WidthOf(s.Problem.Unknowns)),
		s.Env.CheckKept(s.Draws(), 1),
		s.Env.Limits.Reserve(float64(s.Draws())*methodNamed(s.Request.Method).bytesPerDraw),
	)
}

// sharedDraws is the size of the search's main run, or 0 if that is not to be shared.
func (s *Search) sharedDraws() int {
	if r := s.Request; s.Env.Share == nil || s.Env.Share.SizedOnly && r.Draws+r.Trials+r.Pool == 0 {
		return 0
	}
	return s.Draws()
}

// Restore makes a fit of saved draws. A closed form is found afresh; if there is none any more, the draws answer in its place.
func Restore(p *problem.Problem, env problem.Env, saved fitfile.Fit) (*fit.Fit, error) {
	f, err := fit.FromSaved(p, env, saved)
	if err != nil {
		return nil, err
	}
	if f.Traits = methodNamed(saved.Method).traits; saved.Method == "exact" {
		if s, err := NewSearch(f.Problem, f.Env, f.Request); err == nil {
			f.Closed = s.Closed()
		}
	}
	return f, nil
}

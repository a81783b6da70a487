package likelihood

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/pass"
	"github.com/mcl-lang/mcl/internal/pass/discrete"
)

// latentModel is a posterior split into parameters and latent values. Searches move over the space's point, θ.
type latentModel struct {
	Request
	unknowns   []*model.Site // all of them, with their priors
	parameters []*model.Site
	space      *model.Space
	// complete has the latent values as its unknowns, and the parameters' leaves left free.
	complete *model.Posterior
	// summed is complete without its discrete unknowns, and collapsed is also without its normal ones.
	// If obstacle is set, both are nil.
	summed, collapsed *model.Posterior
	sum               *discrete.Sum
	obstacle          *discrete.Obstacle
	onlyDraws         bool             // is set once quadrature or Laplace's approximation has failed
	written           *compile.Machine // from θ to the values that are reported
}

func newModel(p *model.Posterior, r Request) (*latentModel, error) {
	m := &latentModel{Request: r, unknowns: p.Unknowns}
	if err := m.split(p); err != nil {
		return nil, err
	}
	m.space = model.Unconstrain(m.parameters)
	var err error
	if m.written, err = m.machine(nil, r.Values); err != nil {
		return nil, err
	}
	m.collapse()
	return m, nil
}

// split drops the parameters' priors, and every latent value that the data do not depend on.
func (m *latentModel) split(p *model.Posterior) error {
	named := graph.Leaves(m.Values)
	var latent []*model.Site
	for _, site := range p.Unknowns {
		if slices.Contains(named, site.Leaf) {
			m.parameters = append(m.parameters, site)
		} else {
			latent = append(latent, site)
		}
	}
	if len(m.parameters) < len(named) {
		return refuse("maximize cannot estimate an unknown that is itself censored").Hintf("give it a range with lower= and upper=")
	}
	terms := slices.DeleteFunc(slices.Clone(p.Terms), func(t model.Term) bool {
		return t.OfPrior() && !t.Event && slices.ContainsFunc(m.parameters, func(s *model.Site) bool { return s.Variable == t.Site.Variable })
	})
	m.complete = relevant(latent, terms)
	onLatent := graph.DependenceOn(model.LeavesOf(latent)...)
	used := graph.Leaves(m.complete.Nodes()...)
	for _, site := range m.parameters {
		name := site.Variable.Name
		switch {
		case site.Dist.Family.Discrete:
			return refuse("maximize needs continuous parameters, but %s is discrete", name).Hintf("leave it out, and it is summed over")
		case onLatent.Has(site.Constrain(graph.NewLeaf(site.FreeSize())).Value):
			return refuse("the range of %s depends on an unknown that is integrated out", name).Hintf("name that unknown too")
		case !slices.Contains(used, site.Leaf):
			return refuse("the likelihood does not depend on %s, so it has no maximum", name).
				Hintf("the priors of the named unknowns give only their range")
		}
	}
	onParameters := graph.DependenceOn(named...)
	continuous := slices.DeleteFunc(latent, func(s *model.Site) bool { return s.Dist.Family.Discrete })
	onContinuous := graph.DependenceOn(model.LeavesOf(continuous)...)
	for _, term := range terms {
		if term.Event && onParameters.Has(term.Value) && onContinuous.Has(term.Value) {
			return diag.Errorf(term.Pos, "maximize cannot follow a condition that ties a parameter to a continuous latent value").
				Hintf("write it with censored, or as a factor of logcdf")
		}
	}
	return nil
}

// relevant keeps the latent sites that the data depend on, since the densities of the others integrate to 1.
func relevant(latent []*model.Site, terms []model.Term) *model.Posterior {
	p := &model.Posterior{}
	for size := -1; size < len(p.Unknowns)+len(p.Terms); {
		size = len(p.Unknowns) + len(p.Terms)
		used := graph.Leaves(p.Nodes()...)
		p.Unknowns = slices.DeleteFunc(slices.Clone(latent), func(s *model.Site) bool { return !slices.Contains(used, s.Leaf) })
		p.Terms = slices.DeleteFunc(slices.Clone(terms), func(t model.Term) bool {
			return t.OfPrior() && !slices.ContainsFunc(p.Unknowns, func(s *model.Site) bool { return s.Variable == t.Site.Variable })
		})
	}
	return p
}

func (m *latentModel) collapse() {
	m.summed = m.complete
	if m.complete.Discrete() != nil {
		// A stand-in for the parameters tells the sum that it will be done many times, which limits its size.
		standIn := &model.Site{Variable: m.parameters[0].Variable, Elements: []int32{0}, Leaf: graph.NewLeaf(1), Dist: model.Dist{Family: dist.Flat}}
		p := *m.complete
		p.Unknowns = append(slices.Clone(p.Unknowns), standIn)
		summed := pass.SumOut.Run(m.Context, &p, pass.Options{})
		if m.sum, m.obstacle = summed.Sum, summed.Obstacle; m.obstacle != nil {
			m.summed = nil
			return
		}
		m.summed = m.sum.Posterior
		m.summed.Unknowns = slices.DeleteFunc(m.summed.Unknowns, func(s *model.Site) bool { return s.Leaf == standIn.Leaf })
	}
	if m.collapsed = pass.Simplify.Apply(m.Context, m.summed); len(m.collapsed.Unknowns) > 0 {
		m.collapsed = pass.Integrate.Apply(m.Context, m.collapsed)
	}
}

// isExact reports whether the likelihood has a closed form.
func (m *latentModel) isExact() bool { return m.collapsed != nil && len(m.collapsed.Unknowns) == 0 }

// augmented is the model with the labels of its mixtures and the true values of its censored data
// as latent values too, or nil if it has neither.
func (m *latentModel) augmented() *latentModel {
	augmented := pass.Augment.Run(m.Context, m.complete, pass.Options{})
	p, added := augmented.Posterior, augmented.Latents
	if added == nil {
		return nil
	}
	wider := *m
	wider.complete, wider.collapsed, wider.sum, wider.obstacle = p, nil, nil, nil
	wider.collapse()
	return &wider
}

// machine compiles outputs. Its first input is θ, by which alone it has a gradient, and the others follow.
func (m *latentModel) machine(others []*graph.Node, outputs ...*graph.Node) (*compile.Machine, error) {
	theta := []*graph.Node{m.space.Point}
	program, err := compile.New(compile.Spec{Inputs: slices.Concat(theta, others), Outputs: m.space.At(outputs...), Varying: theta})
	if err != nil {
		return nil, err
	}
	return program.Machine(), nil
}

// slope gives the first output of a machine from model.machine at the inputs, and its gradient in the machine's buffer.
func slope(m *compile.Machine, inputs ...[]float64) (float64, []float64) {
	for i, values := range inputs {
		copy(m.Input(i), values)
	}
	m.Prepare()
	return compile.Possible(m.Gradient()), m.Slope(0)
}

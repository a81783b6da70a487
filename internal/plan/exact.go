package plan

import (
	"math"

	"github.com/mcl-lang/mcl/internal/conjugate"
	"github.com/mcl-lang/mcl/internal/diag"
	"github.com/mcl-lang/mcl/internal/dist"
	"github.com/mcl-lang/mcl/internal/graph"
	"github.com/mcl-lang/mcl/internal/result"
	"github.com/mcl-lang/mcl/internal/vec"
)

// closedForm is a posterior that is known exactly.
type closedForm struct {
	// posterior has no unknowns: each is replaced by a draw from its exact distribution.
	posterior *graph.Posterior
	reason    string
	// summary is the exact row of one element of the model as written, if it has one.
	summary func(element *graph.Node) (result.Summary, bool)
	// summaries, if set, does the work of summarize for all elements at once.
	summaries func(n *graph.Node, rows []result.Summary) (left []int32)
}

// summarize fills the rows that it can, and returns the positions of the others.
func (c *closedForm) summarize(n *graph.Node, rows []result.Summary) (left []int32) {
	if c.summaries != nil {
		return c.summaries(n, rows)
	}
	for i := range n.Size {
		var ok bool
		if rows[i], ok = c.summary(graph.Slice(n, i, 1)); !ok {
			left = append(left, int32(i))
		}
	}
	return left
}

func exactObstacle(s *search) *diag.Error {
	if s.closed() == nil {
		return refuse("the posterior has no closed form that mcl knows")
	}
	return nil
}

func runExact(s *search) (*Fit, error) {
	closed := s.closed()
	if !s.forced {
		reports := s.problem.reports()
		node := nodeOf(reports)
		if left := closed.summarize(node, make([]result.Summary, node.Size)); left != nil {
			return nil, decline("%s has no closed form", namesOf(reports)[left[0]])
		}
	}
	fit := s.newFit("exact", closed.posterior, graph.Flatten(nil))
	fit.closed = closed
	fit.explain(closed.reason)
	return fit, s.sampleToTarget(fit, &afterwards{})
}

// findClosedForm returns nil if it finds none.
func (s *search) findClosedForm() *closedForm {
	if closed := s.networkForm(); closed != nil || len(s.written.Unknowns) == 0 {
		return closed
	}
	if closed := s.conjugateForm(); closed != nil {
		return closed
	}
	return s.linearForm()
}

// linearForm applies to a normal linear model whose variances are known, or known up to one conjugate factor.
func (s *search) linearForm() *closedForm {
	// The work grows as the cube of the dimension, so large models are left to the samplers unless asked for.
	const mostChosen, mostForced = 100, 1000
	p := s.simplified()
	if p.Dim() > mostForced || p.Dim() > mostChosen && !s.forced {
		return nil
	}
	linear := conjugate.FindLinear(p)
	if linear == nil {
		return nil
	}
	withData := s.problem.posterior.Recover()
	return &closedForm{
		posterior: p.Replace(linear.Draws()),
		reason:    "the model is normal and linear, with conjugate priors for " + list(p.Unknowns) + ", so the posterior has a closed form",
		summary: func(element *graph.Node) (result.Summary, bool) {
			if d, ok := linear.MarginalOf(withData.Node(element)); ok {
				return marginalSummary(d, 0)
			}
			return result.Summary{}, false
		},
	}
}

// conjugateForm applies where every full conditional is a known distribution with constant parameters.
func (s *search) conjugateForm() *closedForm {
	p := s.simplified()
	marginals, draws := map[*graph.Node]graph.Dist{}, map[*graph.Node]*graph.Node{}
	for _, site := range p.Unknowns {
		d, ok := conjugate.Conditional(p, site)
		if !ok || !d.Proper() || !graph.Concat(d.Params...).IsConst() {
			return nil
		}
		for i, param := range d.Params {
			if _, ok := d.Family.Params[i].Domain.Holds(param.Values[:d.ParamShape(i).Size()]); !ok {
				return nil
			}
			if _, ok := d.Family.Params[i].Domain.Holds(param.Values); !ok && d.Family.Joint == nil {
				return nil
			}
		}
		marginals[site.Leaf], draws[site.Leaf] = d, d.Draw(site.ElementName(0), site.Leaf.Size)
	}
	withData := s.problem.posterior.Recover()
	return &closedForm{
		posterior: p.Replace(draws),
		reason:    "the prior of " + list(p.Unknowns) + " is conjugate, so the posterior has a closed form",
		summary: func(element *graph.Node) (result.Summary, bool) {
			leaf, at := withData.Node(element), 0
			if leaf.Kind == graph.KindGather {
				leaf, at = leaf.Args[0], int(leaf.Index[0])
			}
			if d, ok := marginals[leaf]; ok {
				return marginalSummary(d, at)
			}
			return result.Summary{}, false
		},
	}
}

// marginalSummary describes element i of the draws from a distribution with constant parameters.
func marginalSummary(d graph.Dist, i int) (result.Summary, bool) {
	if d.Family == dist.Dirichlet {
		width := d.Event.Size()
		alpha := graph.Item(d.Params[0].Values, width, i/width)
		return familySummary(dist.Beta, alpha[i%width], vec.Sum(alpha)-alpha[i%width])
	}
	if width := d.Event.Size(); d.Family == dist.MVNormal && d.Params[1].Size == width*width {
		at := i % width
		return familySummary(dist.Normal, d.Params[0].Values[i%d.Params[0].Size], math.Sqrt(d.Params[1].Values[at*width+at]))
	}
	if d.Family.Joint != nil {
		return result.Summary{}, false
	}
	params := make([]float64, len(d.Params))
	for j, param := range d.Params {
		params[j] = graph.At(param.Values, i)
	}
	return familySummary(d.Family, params...)
}

func familySummary(family *dist.Family, params ...float64) (result.Summary, bool) {
	mean, variance, ok := family.Moments(params)
	if !ok || notFinite(mean+variance) {
		return result.Summary{}, false
	}
	quantile := func(p float64) float64 { return family.Quantile.Value(append([]float64{p}, params...)) }
	return exactSummary(mean, math.Sqrt(variance), quantile), true
}

func exactSummary(mean, sd float64, quantile func(p float64) float64) result.Summary {
	return result.Summary{Mean: mean, SD: sd, Q5: quantile(0.05), Q50: quantile(0.5), Q95: quantile(0.95),
		ESSBulk: result.NA(), ESSTail: result.NA(), RHat: result.NA()}
}

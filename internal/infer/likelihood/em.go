package likelihood

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/fixedpoint"
	"github.com/mcl-lang/mcl/internal/num/optim"
	"github.com/mcl-lang/mcl/internal/pass"
)

type objective = optim.Func

// eStep gives Q, the mean of the complete log likelihood over the latent values given a point, or nil if it
// cannot. Q lasts until the next call.
type eStep = func(from []float64) objective

// em iterates the EM map. The likelihood itself then confirms the peak, and gives the standard errors.
func (m *latentModel) em() (*estimate, error) {
	s, err := m.newSurface()
	if err != nil {
		return nil, err
	}
	expect, err := m.newEStep(s)
	if err != nil {
		return nil, err
	}
	// A direct search costs little compared with EM. It picks the start and the quadrature rule, and detects a maximum
	// on a boundary, which EM would approach without ever converging.
	found, err := m.climb(s)
	if err != nil {
		return nil, err
	}
	start, err := m.startNear(s, found)
	if err != nil {
		return nil, err
	}
	if wider := m.augmentedEStep(found.theta); wider != nil {
		expect = wider
	}
	grad := make([]float64, len(start))
	method := map[string]fixedpoint.Method{"em": fixedpoint.Plain, "aitken": fixedpoint.Aitken, "squarem": fixedpoint.Squarem}[m.Method]
	end := fixedpoint.Iterate(m.Context, func(theta []float64) []float64 {
		if q := expect(theta); q != nil {
			if top := optim.Maximize(m.Context, q, theta, optim.Options{}); top.Status != optim.BadStart {
				return top.Point
			}
		}
		return slices.Repeat([]float64{math.NaN()}, len(theta))
	}, start, fixedpoint.Options{Method: method, Merit: func(theta []float64) float64 { return s.f(theta, grad) }})

	value := s.f(end.Point, grad)
	top := m.ascend(s, end.Point)
	if end.Status != fixedpoint.Converged || top.Status != optim.Converged || !(top.Value-value < sameHeight) {
		e := &estimate{theta: end.Point, logLikelihood: value, iterations: end.Evaluations}
		e.warn(result.NotConverged, `%s ended after %d steps without converging to a maximum; there is one at %s, `+
			`so try another start, or method = "auto"`, m.Method, end.Evaluations, m.describe(found.theta))
		return e, nil
	}
	e := m.atPeak(s, top)
	e.theta, e.logLikelihood, e.iterations = end.Point, value, end.Evaluations
	if found.logLikelihood > value+sameHeight {
		e.warn(result.Multimodal, "this is only a local maximum: the likelihood is higher at %s; start there", m.describe(found.theta))
	} else if found.logLikelihood > value-sameHeight {
		e.warnings = found.warnings
	}
	return e, nil
}

func (m *latentModel) newEStep(s *surface) (eStep, error) {
	switch {
	case len(m.complete.Unknowns) == 0:
		return func([]float64) objective { return s.f }, nil
	case len(m.summed.Unknowns) == 0:
		return m.discreteEStep()
	case s.rule != nil:
		return s.rule.expectation, nil
	case m.isExact():
		e, err := m.newEffects(m.summed)
		if err != nil {
			return nil, err
		}
		e.quadratic = true
		return e.normalExpectation, e.analyze()
	}
	return nil, refuse("%s needs an exact E-step, but %s not normal given the data, nor in separate groups of at most %d",
		m.Method, model.Subject(s.effects.sites), widestBlock).Hintf(`use method = "mcem" or "laplace"`)
}

// augmentedEStep also averages over mixtures' labels and censored values. It is nil if there are none,
// or if that cannot be done accurately at theta, and they then stay summed out in Q.
func (m *latentModel) augmentedEStep(theta []float64) eStep {
	wider := m.augmented()
	if wider == nil || wider.obstacle != nil {
		return nil
	}
	s, err := wider.newSurface()
	if err != nil {
		return nil
	}
	for !s.accurate(theta) {
		if s.rule == nil || !s.rule.refine() {
			return nil
		}
	}
	expect, err := wider.newEStep(s)
	if err != nil {
		return nil
	}
	return expect
}

// discreteEStep weights each state of the discrete unknowns by its expected count.
func (m *latentModel) discreteEStep() (eStep, error) {
	expected, err := m.machine(nil, m.sum.Expected)
	if err != nil {
		return nil, err
	}
	counts := graph.NewLeaf(m.sum.Expected.Size)
	possible := graph.Map(ops.Where, graph.Map(ops.Greater, counts, graph.Scalar(0)), m.sum.Tables, graph.Scalar(0))
	rest := model.Posterior{Terms: m.summed.Terms[:len(m.summed.Terms)-1]}
	q, err := m.machine([]*graph.Node{counts}, graph.Sum(graph.Mul(counts, possible), pass.Simplify.Apply(m.Context, &rest).LogLikelihood()))
	if err != nil {
		return nil, err
	}
	return func(from []float64) objective {
		copy(q.Input(1), expected.RunAt(from))
		q.Prepare()
		return func(theta, grad []float64) float64 {
			copy(q.Input(0), theta)
			value := q.Gradient()
			copy(grad, q.Slope(0))
			return compile.Possible(value)
		}
	}, nil
}

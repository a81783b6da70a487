package likelihood

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/optim"
)

const (
	// Log likelihoods closer than this are taken to be of one peak, or of its mirror images.
	sameHeight = 1e-4
	// A lower peak matters if it is within this of the highest, and so inside a 95% interval.
	rivalHeight = 1.92

	// A direct search makes as many starts as startsBudget allows, within these limits. Each is charged the cost of
	// one evaluation for each parameter.
	fewestStarts, mostStarts = 4, 32
	startsBudget             = 4e6
)

// surface is a log likelihood that is worked out without draws.
type surface struct {
	f      optim.Func
	starts int // how many the search for its peak can afford
	cost   int // of f, if it is in closed form
	// effects is set unless f is in closed form, and rule is set if they are integrated by quadrature.
	effects *effects
	rule    *quadrature
}

func (m *latentModel) newSurface() (*surface, error) {
	if m.isExact() {
		return m.exactSurface()
	}
	e, err := m.newEffects(m.summed)
	if err == nil && !e.separate() && m.collapsed.Dim() < m.summed.Dim() {
		e, err = m.newEffects(m.collapsed)
	}
	if err != nil {
		return nil, err
	}
	if !e.separate() {
		return &surface{f: e.laplace, starts: fewestStarts, effects: e}, e.analyze()
	}
	rule, err := newQuadrature(e)
	if err != nil {
		return nil, err
	}
	return &surface{f: rule.logLikelihood, starts: fewestStarts, effects: e, rule: rule}, nil
}

func (m *latentModel) exactSurface() (*surface, error) {
	program, err := compile.New(compile.Spec{Inputs: []*graph.Node{m.space.Point}, Outputs: m.space.At(m.collapsed.LogDensity())})
	if err != nil {
		return nil, err
	}
	affordable := startsBudget / ((program.Cost() + 1) * m.space.Point.Size)
	return &surface{f: program.Density().Gradient, cost: program.Cost(), starts: min(max(affordable, fewestStarts), mostStarts)}, nil
}

// accurate reports whether f can stand for the likelihood at theta.
func (s *surface) accurate(theta []float64) bool {
	return s.effects == nil || s.rule != nil && s.rule.accurate(theta)
}

// atZeroVariance reports whether a search failed where some effect has almost no variance left.
func (s *surface) atZeroVariance(top optim.Result) bool {
	return top.Status != optim.Converged && s.effects != nil && s.effects.findMode(top.Point) && s.effects.narrowerThan(1e-4, 1)
}

// ascend climbs from one start, with as fine a rule as the integrals need.
func (m *latentModel) ascend(s *surface, start []float64) optim.Result {
	var options optim.Options
	if s.effects != nil {
		options.MaxIterations = 100 + 10*len(start)
	}
	top := optim.Maximize(m.Context, s.f, start, options)
	for s.rule != nil && !s.atZeroVariance(top) && !s.rule.accurate(top.Point) && s.rule.refine() {
		before := top.Iterations
		top = optim.Maximize(m.Context, s.f, top.Point, options)
		top.Iterations += before
	}
	return top
}

// climb finds the highest peak, or the one that the user's start leads to.
func (m *latentModel) climb(s *surface) (*estimate, error) {
	starts, err := m.starts(s.f, s.starts)
	if err != nil {
		return nil, err
	}
	var tops []optim.Result
	for _, start := range starts {
		top := m.ascend(s, start)
		tops = append(tops, top)
		// Integrals are costly, so one converged search is enough here. If the quadrature fails, other starts will not
		// help.
		if s.effects != nil && top.Status == optim.Converged || s.rule != nil && !s.atZeroVariance(top) && !s.accurate(top.Point) {
			break
		}
	}
	if m.Start == nil {
		tops = m.otherPeaks(s, tops, starts[len(tops):])
	}
	best, highest := highestPeak(tops), 0
	for i, top := range tops {
		if top.Value > tops[highest].Value {
			highest = i
		}
	}
	if best < 0 {
		return nil, m.noMaximum(s, tops[highest])
	}
	e := m.atPeak(s, tops[best])
	if other := tops[highest]; other.Value > e.logLikelihood+sameHeight {
		e.warn(result.Multimodal, "this is only a local maximum: the likelihood is higher toward %s, where it has no peak; "+
			"bound the parameters if such values make no sense", m.describe(other.Point))
	} else if at := slices.IndexFunc(tops, func(top optim.Result) bool {
		gap := e.logLikelihood - top.Value
		return top.Status == optim.Converged && gap > sameHeight && gap < rivalHeight
	}); at >= 0 {
		e.warn(result.Multimodal, "the likelihood has another peak nearly as high, at %s, which the standard errors ignore; "+
			"use infer() to weigh them", m.describe(tops[at].Point))
	}
	return e, nil
}

// startNear returns where EM and the Monte Carlo methods begin: at the user's start, or else one standard error from a
// peak. From an arbitrary start they can stall where a variance is far too small.
func (m *latentModel) startNear(s *surface, peak *estimate) ([]float64, error) {
	if m.Start != nil {
		starts, err := m.starts(s.f, 1)
		if err != nil {
			return nil, err
		}
		return starts[0], nil
	}
	dim := len(peak.theta)
	if peak.covariance == nil {
		return peak.theta, nil
	}
	slope, start := make([]float64, dim), make([]float64, dim)
	for j := range slope {
		slope[j] = 1 / math.Sqrt(peak.covariance[j*dim+j])
	}
	step := times(peak.covariance, slope)
	for length := 1 / math.Sqrt(floats.Dot(step, slope)); m.Context.Err() == nil; length /= 2 {
		if s.f(floats.AddScaledTo(start, peak.theta, length, step), slope) > peak.logLikelihood-1 || !(length > 1e-9) {
			break
		}
	}
	return start, nil
}

// atPeak is the estimate of a search that converged.
func (m *latentModel) atPeak(s *surface, top optim.Result) *estimate {
	e := &estimate{theta: top.Point, logLikelihood: top.Value, iterations: top.Iterations}
	if top.Hessian != nil {
		e.covariance, _ = optim.Covariance(top.Hessian, len(top.Point))
	} else {
		e.warn(result.Approximate, "with over %d parameters the curvature is not measured, so the peak is unconfirmed "+
			"and has no standard errors; name fewer", optim.MaxHessianDim)
	}
	if !s.accurate(top.Point) {
		how := "is Laplace's approximation"
		if s.rule != nil {
			how = "did not settle as quadrature points were added"
		}
		e.warn(result.Approximate, `the integral over %s %s, so its error is unknown; check it with method = "mcem"`,
			model.List(s.effects.sites), how)
	}
	return e
}

func (m *latentModel) noMaximum(s *surface, top optim.Result) error {
	const atBound = "a parameter may be heading for a bound or for infinity, or the data may not determine it; fix it at a value, or use infer()"
	where := m.describe(top.Point)
	switch {
	case top.Status == optim.Unbounded || math.IsInf(top.Value, 1):
		return refuse("the likelihood has no interior maximum: it grows without limit toward %s", where).Hintf("bound the parameters, or use infer()")
	case s.effects != nil && s.effects.atKink(top.Point):
		return needsDraws("no interior maximum was found: the search ended at %s, where the density of %s has a kink", where, model.List(s.effects.sites))
	case top.Status == optim.Flat || s.atZeroVariance(top):
		return refuse("the likelihood has no interior maximum: it levels off near %s", where).Hintf(atBound)
	case !s.accurate(top.Point), s.effects != nil && top.Status == optim.Stalled: // the edge may be the quadrature's own
		return needsDraws("no interior maximum was found: the search ended at %s, where the integral over %s is only approximate",
			where, model.List(s.effects.sites))
	case top.Status == optim.Stalled:
		return refuse("the likelihood has no smooth interior maximum: the search met an edge or a kink at %s", where).Hintf(atBound)
	}
	return refuse("the search for the maximum did not converge, and ended at %s", where).Hintf("try another start; or else " + atBound)
}

package likelihood

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/num/optim"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// monteCarlo runs mcem or mcmle. Where the likelihood can be had without draws, it picks the start,
// detects a maximum on a boundary, and gives the log likelihood of the estimate.
func (m *latentModel) monteCarlo() (*estimate, error) {
	drawn := m
	if len(m.complete.Unknowns) == 0 {
		drawn = m.augmented()
	}
	if drawn == nil {
		return nil, refuse("%s draws latent values, but the model has none", m.Method).Hintf(`use method = "direct"`)
	}
	s, err := drawn.newSampler()
	if err != nil {
		return nil, err
	}
	known := m.knownSurface()
	found, theta, err := s.begin(known)
	if err != nil {
		return nil, err
	}
	// Importance weights allow only short steps, so mcmle also approaches the maximum by EM first.
	tolerance, step := 2e-3, (*sampler).newtonStep
	if m.Method == "mcmle" {
		tolerance, step = 5e-2, (*sampler).geyerStep
	}
	if theta, err = s.ascend(theta, tolerance); err != nil {
		return nil, err
	}
	e, err := s.settle(theta, step)
	if err != nil {
		return nil, err
	}
	if known != nil && known.accurate(e.theta) {
		e.logLikelihood = known.f(e.theta, make([]float64, len(theta)))
		if found != nil && e.warnings == nil && found.logLikelihood > e.logLikelihood+0.1 {
			e.warn(result.NotConverged, "the likelihood is higher at %s; start there", m.describe(found.theta))
		}
	}
	return e, nil
}

// knownSurface is the likelihood in closed form or by quadrature, or nil.
func (m *latentModel) knownSurface() *surface {
	if m.obstacle != nil || m.onlyDraws {
		return nil
	}
	if s, err := m.newSurface(); err == nil && (s.effects == nil || s.rule != nil) {
		return s
	}
	return nil
}

// begin chooses the start, and gives the maximum of the known surface if it has one.
func (s *sampler) begin(known *surface) (*estimate, []float64, error) {
	if known != nil {
		found, err := s.climb(known)
		if err == nil {
			start, err := s.startNear(known, found)
			return found, start, err
		} else if !errors.Is(err, errNeedsDraws) {
			return nil, nil, err
		}
	}
	const mostTries = 8
	tries := 0
	starts, err := s.starts(func(theta, _ []float64) float64 {
		if tries++; tries <= mostTries {
			if _, err := s.FindState(s.given(theta)); err == nil {
				return 0
			}
		}
		return math.Inf(-1)
	}, 1)
	if err != nil {
		return nil, nil, err
	}
	return nil, starts[0], nil
}

// ascend is ascent-based Monte Carlo EM (Caffo, Jank and Jones, 2005). It stops when the upper bound of the gain
// in Q is under the tolerance, or when it has spent its share of draws.
func (s *sampler) ascend(theta []float64, tolerance float64) ([]float64, error) {
	const (
		zAccept, zPower, zStop = 0.674, 0.674, 1.282 // for α = β = 0.25 and γ = 0.1
		firstCount, mostSteps  = 50, 1000
	)
	count, spent, most := firstCount, 0, max(s.limit/8, leastDrawLimit)
	for s.steps < mostSteps && spent < 2*s.limit {
		if err := s.drawAt(theta, count); err != nil {
			return nil, err
		}
		for {
			next := s.mStep(theta)
			gains := s.logs(next)
			floats.Sub(gains, s.logs(theta))
			gain, se := meanAndError(gains)
			count = len(s.draws)
			if vec.Finite(gain) && gain+zStop*se < tolerance {
				return next, nil
			}
			if gain-zAccept*se > 0 {
				shortfall := se * (zAccept + zPower) / gain
				needed := int(float64(count) * shortfall * shortfall)
				theta, spent, count = next, spent+count, min(max(count, needed), most)
				break
			}
			if !vec.Finite(gain) || count >= most {
				return theta, nil
			}
			if err := s.extend(min(count+count/2, most)); err != nil {
				return nil, err
			}
		}
	}
	return theta, nil
}

// mStep maximises Q over the draws. With many, it takes Newton steps whose curvature comes from a few.
func (s *sampler) mStep(theta []float64) []float64 {
	const few = 100
	q := s.meanOver(s.draws)
	if len(s.draws) > few {
		if covariance, _ := optim.Covariance(optim.Hessian(s.meanOver(s.thinned(few)), theta), len(theta)); covariance != nil {
			return s.newton(q, theta, covariance)
		}
	}
	return optim.Maximize(s.Context, q, theta, optim.Options{MaxIterations: 50}).Point
}

// newton climbs f with a fixed inverse curvature, until a step gains little beside the first.
func (s *sampler) newton(f objective, theta, covariance []float64) []float64 {
	const mostEvaluations = 12
	grad := make([]float64, len(theta))
	value := f(theta, grad)
	step := times(covariance, grad)
	first := floats.Dot(step, grad)
	for i := 0; i < mostEvaluations && s.Context.Err() == nil; i++ {
		trial := floats.AddTo(slices.Clone(theta), theta, step)
		if next := f(trial, grad); !(next >= value) {
			floats.Scale(0.5, step)
		} else if theta, value, step = trial, next, times(covariance, grad); floats.Dot(step, grad) <= 0.01*first {
			break
		}
	}
	return theta
}

// ratio is Geyer's estimate of the log likelihood ratio to the point at which the draws were made.
// It is -Inf outside the region in which the importance weights keep an ESS of leastESSFraction of the draws.
func (s *sampler) ratio(from []float64) objective {
	const leastESSFraction = 0.3
	base, count := s.logs(from), float64(len(s.draws))
	return func(theta, grad []float64) float64 {
		clear(grad)
		top, sum, squares := math.Inf(-1), 0.0, 0.0
		for k, draw := range s.draws {
			value, score := slope(s.density, theta, draw)
			if value -= base[k]; !vec.Finite(value) {
				return math.Inf(-1)
			} else if value > top {
				shrink := math.Exp(top - value)
				top, sum, squares = value, sum*shrink, squares*shrink*shrink
				floats.Scale(shrink, grad)
			}
			weight := math.Exp(value - top)
			sum, squares = sum+weight, squares+weight*weight
			floats.AddScaled(grad, weight, score)
		}
		if sum*sum < leastESSFraction*count*squares {
			return math.Inf(-1)
		}
		floats.Scale(1/sum, grad)
		return top + math.Log(sum/count)
	}
}

// geyerStep maximises the ratio within its region.
func (s *sampler) geyerStep(theta []float64, l *louis) []float64 {
	return s.newton(s.ratio(theta), theta, l.covariance)
}

// newtonStep is Louis's acceleration of EM. Far from the maximum it stays where the importance weights are reliable.
func (s *sampler) newtonStep(theta []float64, l *louis) []float64 {
	if l.distance > arrivedWithin {
		return s.geyerStep(theta, l)
	}
	return floats.AddTo(slices.Clone(theta), theta, times(l.covariance, l.score))
}

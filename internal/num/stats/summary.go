package stats

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// independentParts is the number of consecutive parts that R-hat compares in independent draws.
const independentParts = 4

// Design says how draws were made.
type Design struct {
	// Chains is 0 for independent draws, or else the number of chains of equal length, one after another.
	Chains int
	// WrittenChains, if not 0, is the number of chains that independent draws of equal weight are written out as.
	// Their R-hat and bulk and tail ESS are then measured as those of chains are, as another program would.
	WrittenChains int
	// Weights sum to 1. They are nil if equal.
	Weights []float64
	// IslandSize, if not 0, is the length of the consecutive groups of weighted draws that are independent of each other.
	IslandSize int
	// MeanWeight, if not 0, is the mean of the weights before they were normalised. A mean is then the
	// plain importance estimate. Sds and quantiles stay self-normalised.
	MeanWeight float64
}

// Summarizer summarises any number of variables that share a design. It serves one goroutine.
type Summarizer struct {
	chains     int
	islandSize int
	weighting  *weighting // nil if the weights are equal
	plain      *plainMean // nil unless the design has a MeanWeight
	deviations []float64
	selector   selector
	halves     halves
	ranker     ranker
}

// NewSummarizer prepares for variables of n draws. Draws that do not divide into d.Chains count as one chain.
func NewSummarizer(n int, d Design) *Summarizer {
	s := &Summarizer{chains: d.Chains, islandSize: d.IslandSize, deviations: make([]float64, n)}
	if s.chains > 0 {
		if n%s.chains != 0 {
			s.chains = 1
		}
		s.halves = newHalves(n, s.chains)
	} else if d.WrittenChains > 0 && len(d.Weights) == 0 {
		s.halves = newHalves(n, d.WrittenChains)
	}
	if len(d.Weights) > 0 {
		s.weighting, s.plain = newWeighting(d.Weights, s.parts()), newPlainMean(d)
	}
	return s
}

func (s *Summarizer) parts() int {
	if s.chains > 0 {
		return 2 * s.chains
	}
	return independentParts
}

// Mean gives the mean of x, its Monte Carlo error and its effective sample size, without sorting.
// The ESS of a constant is NA.
func (s *Summarizer) Mean(x []float64) (mean, se, ess float64) {
	if s.plain != nil {
		return s.plain.of(s.weighting.masked(x))
	}
	m := s.moments(s.weighting.masked(x))
	return m.mean, m.se, m.ess
}

// Summarize describes x, and leaves the name empty. Draws that are not finite give NaN diagnostics.
func (s *Summarizer) Summarize(x []float64) result.Summary {
	x = s.weighting.masked(x)
	m, na, nan := s.moments(x), result.NA(), math.NaN()
	out := result.Summary{
		Mean: m.mean, MCSE: m.se, SD: m.sd,
		Q5: m.mean, Q50: m.mean, Q95: m.mean,
		ESSBulk: na, ESSTail: na, RHat: na,
	}
	switch {
	case m.constant:
	case !vec.Finite(m.sd):
		out.ESSBulk, out.ESSTail, out.RHat = nan, nan, nan
		if !hasNaN(x) && !s.weighting.isVoid() {
			out.Q5, out.Q50, out.Q95 = s.quantiles(x)
		}
	case s.weighting != nil:
		s.describeWeighted(x, m, &out)
	case s.halves.count > 0:
		s.describeChains(x, &out)
	default:
		out.Q5, out.Q50, out.Q95 = s.quantiles(x)
		out.ESSBulk, out.ESSTail, out.RHat = m.ess, m.ess, m.rHat
	}
	if s.plain != nil {
		out.Mean, out.MCSE, _ = s.plain.of(x)
	}
	return out
}

func (s *Summarizer) quantiles(x []float64) (q5, q50, q95 float64) {
	var q [3]float64
	if s.weighting == nil {
		q = s.selector.quantiles(x)
	} else {
		q, _ = s.selector.weightedQuantiles(x, s.weighting.weights)
	}
	return q[0], q[1], q[2]
}

// moments is what can be said of draws without sorting them.
type moments struct {
	mean, sd, se, ess float64
	rHat              float64 // from the means of consecutive parts; not set for unweighted chains
	constant          bool
}

// undefined is for draws whose mean is not finite.
func undefined(mean float64) moments {
	nan := math.NaN()
	return moments{mean: mean, sd: nan, se: nan, ess: nan}
}

func (s *Summarizer) moments(x []float64) moments {
	na := result.NA()
	switch {
	case len(x) == 0:
		return moments{mean: na, sd: na, se: na, ess: na, constant: true}
	case s.weighting.isVoid():
		return undefined(math.NaN())
	case len(x) == 1:
		return moments{mean: x[0], sd: na, se: na, ess: na, constant: true}
	case vec.Finite(x[0]) && isConstant(x):
		return moments{mean: x[0], ess: na, constant: true}
	case s.weighting != nil:
		return s.weightedMoments(x)
	}
	return s.equalMoments(x)
}

func (s *Summarizer) equalMoments(x []float64) moments {
	n, deviations := float64(len(x)), s.deviations
	mean := vec.Sum(x) / n
	if !vec.Finite(mean) { // The sum alone may have overflowed.
		copy(deviations, x)
		scale(deviations, 1/n)
		if mean = vec.Sum(deviations); !vec.Finite(mean) {
			return undefined(mean)
		}
	}
	vec.AddScalar(deviations, x, -mean)
	squares, unit := normalise(deviations)
	residual := vec.Sum(deviations) / n // what rounding left in the mean
	squares = max(0, squares-n*residual*residual)
	m := moments{mean: mean + residual*unit, sd: math.Sqrt(squares/(n-1)) * unit, ess: n}
	if s.chains > 0 {
		m.ess = s.seriesESS(deviations)
	} else {
		m.rHat = partsRHat(deviations, residual, squares/n)
	}
	m.se = m.sd / math.Sqrt(m.ess)
	return m
}

// seriesESS is the effective sample size of the mean of chains whose values are of moderate size.
func (s *Summarizer) seriesESS(x []float64) float64 {
	s.halves.load(x)
	s.halves.centre()
	return s.halves.ess()
}

// part is one of that many nearly equal consecutive parts of x.
func part(x []float64, i, parts int) []float64 { return x[i*len(x)/parts : (i+1)*len(x)/parts] }

// partsRHat compares consecutive parts of x, given its mean and biased variance.
func partsRHat(x []float64, mean, variance float64) float64 {
	explained := 0.0
	for i := range independentParts {
		if p := part(x, i, independentParts); len(p) > 0 {
			shift := vec.Sum(p)/float64(len(p)) - mean
			explained += shift * shift * float64(len(p)) / float64(len(x))
		}
	}
	return explainedRHat(explained, variance, independentParts, len(x))
}

// explainedRHat is R-hat when the means of the parts of n draws explain that much of their variance.
func explainedRHat(explained, variance float64, parts, n int) float64 {
	within := variance - explained
	if within < 1e-12*variance { // The subtraction has left only rounding.
		within = 0
	}
	return rHatOf(explained*float64(parts)/float64(parts-1), within, n/parts)
}

// RHat is the larger of the rank-normalised split R-hats of the draws and of their distances from the median.
func RHat(x []float64, chains int) float64 {
	return NewSummarizer(len(x), Design{Chains: max(chains, 1)}).Summarize(x).RHat
}

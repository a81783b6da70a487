package dist

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/num/special"
)

// symmetric is a standard distribution that is symmetric about zero.
type symmetric struct {
	logPDF, score, logCDF func(z float64) float64
	// invert is the inverse of logCDF, for z at most zero.
	invert func(logCDF float64) float64
	// hazard is optional. It is the density over the cdf.
	hazard func(z, logCDF float64) float64
	draw   func(r *rng.Stream) float64
}

// mirrored is -z if flip, and otherwise z.
func mirrored(z float64, flip bool) float64 {
	if flip {
		return -z
	}
	return z
}

// shifted is the family of location + scale*z.
func (s symmetric) shifted(name, location, scale string, traits Traits) *Family {
	traits.Location, traits.Scale = 1, 2
	c := &curve{
		name:   name,
		params: []Param{{Name: location}, {Name: scale, Domain: Positive}},
		logPDF: func(x float64, p []float64) float64 { return s.logPDF((x-p[0])/p[1]) - math.Log(p[1]) },
		score: func(x float64, p []float64, _ uint64, d []float64) {
			z := (x - p[0]) / p[1]
			d[0], d[1], d[2] = shiftedScore(z, s.score(z), p[1])
		},
		logTail: func(x float64, p []float64, upper bool) float64 { return s.logCDF(mirrored((x-p[0])/p[1], upper)) },
		invert: func(logTail float64, p []float64, upper bool) float64 {
			if logTail == -math.Ln2 {
				return p[0]
			}
			return p[0] + p[1]*mirrored(s.invert(logTail), upper)
		},
		drift: shiftedDrift,
		draw:  func(r *rng.Stream, p []float64) float64 { return p[0] + p[1]*s.draw(r) },
	}
	if s.hazard != nil {
		c.hazard = func(x float64, p []float64, upper bool, logTail float64) float64 {
			return s.hazard(mirrored((x-p[0])/p[1], upper), logTail) / p[1]
		}
	}
	return c.family(traits)
}

// shiftedScore turns the score of a standard draw z into those of the draw, its location and its scale.
func shiftedScore(z, score, scale float64) (byX, byLocation, byScale float64) {
	return score / scale, -score / scale, -(1 + z*score) / scale
}

// shiftedDrift is the drift of a family whose parameters are a location and a scale.
func shiftedDrift(x float64, p []float64, i int) float64 {
	if i == 0 {
		return 1
	}
	return (x - p[0]) / p[1]
}

// folded is the family of scale*|z|. within is the probability that |z| is below a point, and
// invertWithin is its inverse: near zero they keep digits that the cdf has lost.
func (s symmetric) folded(name, scale string, within, invertWithin func(float64) float64, traits Traits) *Family {
	traits.Scale = 1
	c := &curve{
		name:    name,
		params:  []Param{{Name: scale, Domain: Positive}},
		support: positiveLine(),
		logPDF:  func(x float64, p []float64) float64 { return math.Ln2 + s.logPDF(x/p[0]) - math.Log(p[0]) },
		score: func(x float64, p []float64, _ uint64, d []float64) {
			d[0], _, d[1] = shiftedScore(x/p[0], s.score(x/p[0]), p[0])
		},
		logTail: func(x float64, p []float64, upper bool) float64 {
			if z := x / p[0]; z > 1 {
				return tailOrRest(math.Ln2+s.logCDF(-z), upper)
			}
			return tailOrRest(math.Log(within(x/p[0])), !upper)
		},
		invert: func(logTail float64, p []float64, upper bool) float64 {
			if upper {
				return -p[0] * s.invert(logTail-math.Ln2)
			}
			return p[0] * invertWithin(math.Exp(logTail))
		},
		drift: func(x float64, p []float64, _ int) float64 { return x / p[0] },
		draw:  func(r *rng.Stream, p []float64) float64 { return p[0] * math.Abs(s.draw(r)) },
	}
	if s.hazard != nil {
		c.hazard = func(x float64, p []float64, upper bool, logTail float64) float64 {
			if upper {
				return s.hazard(-x/p[0], logTail-math.Ln2) / p[0]
			}
			return math.Exp(c.logPDF(x, p) - logTail)
		}
	}
	return c.family(traits)
}

// tailOrRest is logTail if same, and otherwise the log of the remaining probability.
func tailOrRest(logTail float64, same bool) float64 {
	if same {
		return logTail
	}
	return special.Log1mExp(logTail)
}

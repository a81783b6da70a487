package samplers

import (
	"math"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// walledFunnel has a standard normal x[0], and an x[1] that is half normal with sd exp(x[0]).
type walledFunnel struct{}

func (walledFunnel) Draw(r *rng.Stream, x []float64) {
	x[0] = r.Normal()
	x[1] = math.Exp(x[0]) * math.Abs(r.Normal())
}

func (f walledFunnel) Level(x []float64) Level { return f.Gradient(x, 1, make([]float64, 2)) }

func (walledFunnel) Gradient(x []float64, _ float64, grad []float64) Level {
	z := x[1] * math.Exp(-x[0])
	if grad[0], grad[1] = z*z-1-x[0], -z*math.Exp(-x[0]); !(x[1] > 0 && vec.Finite(z*z)) {
		return Level{Reference: math.Inf(-1)}
	}
	return Level{Reference: -x[0]*x[0]/2 - x[0] - z*z/2}
}

// Exact draws must stay exact. The steps are too long, so that most Hamiltonian moves are second tries.
func TestThoroughMovesKeepTheirTarget(t *testing.T) {
	const particles, rounds = 40_000, 8
	shapes := clusters{newCluster(0.5, 8, []float64{-1, 0.3}, [][]float64{{1}, {0.1}}), newCluster(0.5, 8, []float64{1, 2}, [][]float64{{1}, {2}})}
	for name, s := range map[string]*stage{
		"hmc":   {power: 1, thorough: true, clusters: shapes, useHMC: true, stepSize: 0.8, reach: 0.8},
		"slice": {power: 1, thorough: true, widths: []float64{3, 3}},
	} {
		m, r, x := newMover(Path{Dim: 2, New: func() Tempered { return walledFunnel{} }}), rng.Key(1).Stream(), make([]float64, 2)
		var mean, square, standardised, moved float64
		for range particles {
			m.target.Draw(r, x)
			level, from := m.level(x), x[0]
			for range rounds {
				m.round(r, s, x, &level)
			}
			z := x[1] * math.Exp(-x[0])
			mean, square, standardised, moved = mean+x[0], square+x[0]*x[0]-1, standardised+z*z-1, moved+(x[0]-from)*(x[0]-from)
		}
		for i, score := range []float64{mean, square / math.Sqrt2, standardised / math.Sqrt2} {
			if score /= math.Sqrt(particles); !(math.Abs(score) < 4) || moved < 0.2*particles {
				t.Errorf("%s: moment %d is out by %.1f errors, after a mean squared move of %.2f", name, i, score, moved/particles)
			}
		}
	}
}

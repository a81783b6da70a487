package samplers

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/num/optim"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// MissesRidge reports whether the target has a thin ridge that bends away from the proposal while it still holds
// mass. No draw lands there, so the weights look sound.
//
// Deprecated: It is a hook for mcl's method chooser. Call infer through package mcl for this check.
func (s *Laplace) MissesRidge() bool {
	if s.options.Plain || s.dim < 2 || s.dim > mostScannedDim || s.prepare() != nil {
		return false
	}
	p, logMass := s.chosen.proposal, stats.LogMeanExp(s.chosen.draws.logWeights)
	coordinates := s.mostBent()
	if s.dim <= mostRidgeDim {
		coordinates = append(coordinates, s.first.thinnest()...)
	}
	for i, j := range coordinates {
		if slices.Contains(coordinates[:i], j) {
			continue
		}
		if s.missedAlong(p, j, -1, logMass)+s.missedAlong(p, j, 1, logMass) > leastRidgeShift {
			return true
		}
	}
	return false
}

// mostBent returns the coordinates along which the density falls much faster than a normal's on both sides. Skewness
// steepens only one side. Both are steep if the ridge curves away from the line, as a precision does when a mean moves
// off its data.
func (s *Laplace) mostBent() (coordinates []int) {
	const z = 4 // sds from the mode
	d, centre := s.densities.Of(0), s.first.mean
	height, falls := d.LogDensity(centre), make([]float64, s.dim)
	for j := range falls {
		direction := s.first.along(j, 1)
		falls[j] = height - max(d.LogDensity(stepFrom(centre, z, direction)), d.LogDensity(stepFrom(centre, -z, direction)))
		if vec.Finite(falls[j]) && falls[j] > bentFall*z*z/2 {
			coordinates = append(coordinates, j)
		}
	}
	s.discarded += 1 + 2*s.dim
	slices.SortStableFunc(coordinates, func(a, b int) int { return cmp.Compare(falls[b], falls[a]) })
	return coordinates[:min(mostRidges, len(coordinates))]
}

// thinnest gives the coordinates that are most tightly bound to the others.
func (p *skewT) thinnest() (coordinates []int) {
	dim := len(p.mean)
	shares := make([]float64, dim)
	for j, row := range splitRows(p.factor, dim) {
		if shares[j] = 1 / math.Sqrt(p.precisionOf(j)*vec.SumSquares(row)); shares[j] < ridgeThinness {
			coordinates = append(coordinates, j)
		}
	}
	slices.SortStableFunc(coordinates, func(a, b int) int { return cmp.Compare(shares[a], shares[b]) })
	return coordinates[:min(mostRidges, len(coordinates))]
}

// missedAlong follows the crest of the density as coordinate j moves to one side, and adds up how many sds the
// mean is moved by the stretches that would have heavy weights.
func (s *Laplace) missedAlong(p *skewT, j int, side, logMass float64) (shift float64) {
	const first, growth, farthest = 2.0, 1.4, 20
	if s.staysNormal(s.first.mean, s.first.along(j, side)) {
		return 0
	}
	direction := p.along(j, side)
	d, sd, from, reached := s.densities.Of(0), math.Abs(direction[j]), p.mean, 0.0
	for z := first; z < farthest; z *= growth {
		crest, height, logSlice := s.crestFrom(d, stepFrom(from, z-reached, direction), j)
		moves := math.Exp(logSlice-logMass) * sd * z * z * math.Log(growth)
		if !(moves > leastRidgeShift/100) {
			break
		}
		if height-logMass-mixedLogDensities(p, s.components, crest)[0] > math.Log(heavyWeight) {
			shift += moves
		}
		vec.Sub(direction, crest, from)
		vec.Scale(direction, direction, 1/(z-reached))
		from, reached = crest, z
	}
	return shift
}

// staysNormal reports whether the density falls on a line from the centre about as a normal's would. The unit of the
// line is an sd.
func (s *Laplace) staysNormal(centre, direction []float64) bool {
	d := s.densities.Of(0)
	height := d.LogDensity(centre)
	s.discarded += 4
	return !slices.ContainsFunc([]float64{3, 4.5, 6}, func(z float64) bool {
		fall := height - d.LogDensity(stepFrom(centre, z, direction))
		return !(math.Abs(fall/(z*z/2)-1) < normalFallSlack)
	})
}

// along is the move that goes with one sd of coordinate j, to one side.
func (p *skewT) along(j int, side float64) []float64 {
	rows, direction := splitRows(p.factor, len(p.mean)), make([]float64, len(p.mean))
	vec.Dots(direction, rows, rows[j])
	vec.Scale(direction, direction, side/math.Sqrt(direction[j]))
	return direction
}

// crestFrom climbs from x with coordinate j held. logSlice is Laplace's approximation to the integral over the
// other coordinates, or -Inf if they have no peak.
func (s *Laplace) crestFrom(d Density, x []float64, j int) (crest []float64, height, logSlice float64) {
	const iterations = 60
	grad := make([]float64, s.dim)
	place := func(others []float64) { copy(x, others[:j]); copy(x[j+1:], others[j:]) }
	r := optim.Maximize(s.run.Context, func(others, byOthers []float64) float64 {
		place(others)
		value := d.Gradient(x, grad)
		copy(byOthers, grad[:j])
		copy(byOthers[j:], grad[j+1:])
		return value
	}, slices.Concat(x[:j], x[j+1:]), optim.Options{MaxIterations: iterations})
	s.discarded += r.Evaluations
	place(r.Point)
	return x, r.Value, newPeak(r).LogMass
}

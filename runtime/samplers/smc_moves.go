package samplers

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
)

// stage is one temperature, and the moves that leave its density unchanged.
type stage struct {
	power  float64
	rounds int
	// clusters describe the real coordinates, and spreads are the sds of the integer ones.
	clusters                clusters
	spreads                 []float64
	useIndependence, useHMC bool
	// A thorough stage is at full power. It retries rejected HMC steps and, in a few dimensions, takes slice steps of
	// these widths.
	thorough bool
	widths   []float64
	// An HMC trajectory takes steps of stepSize until it has gone about as far as reach, in sds.
	stepSize, reach float64
}

func (w *population) newStage(power, stepSize float64, thorough bool) *stage {
	s := &stage{power: power, thorough: thorough, stepSize: stepSize, reach: hmcLength, useIndependence: w.reals > 0, useHMC: w.reals > 0}
	rows := make([][]float64, len(w.levels))
	for i := range rows {
		rows[i] = w.point(i)[:w.reals]
	}
	if w.reals > 0 {
		s.clusters = fitClusters(rows)
	}
	column := make([]float64, len(rows))
	sdOf := func(j int) float64 {
		for i := range column {
			column[i] = w.point(i)[j]
		}
		return sampleSD(column)
	}
	for j := w.reals; j < w.dim; j++ {
		s.spreads = append(s.spreads, sdOf(j))
	}
	if thorough && w.reals <= mostSlicedDim {
		for j := range w.reals {
			s.widths = append(s.widths, 3*sdOf(j))
		}
	}
	return s
}

// mover makes Metropolis–Hastings moves of one particle at a time.
type mover struct {
	target                                               Tempered
	dim, reals, evaluations                              int
	divergences                                          int
	proposal, retryEnd, grad                             []float64
	startMomentum, momentum, displacement, white, shares []float64
}

func newMover(path Path) *mover {
	reals := path.Dim - path.Integers
	return &mover{target: path.New(), dim: path.Dim, reals: reals, proposal: make([]float64, path.Dim), grad: make([]float64, path.Dim),
		retryEnd: make([]float64, path.Dim), startMomentum: make([]float64, reals),
		momentum: make([]float64, reals), displacement: make([]float64, reals), white: make([]float64, reals), shares: make([]float64, mostClusters)}
}

func (m *mover) level(x []float64) Level {
	m.evaluations++
	return m.target.Level(x)
}

// moveOutcome is how far each kind of move took a particle, where 1 is as far as an independent draw.
type moveOutcome struct {
	byIndependence, byHMC, byIntegerSteps float64
	acceptance                            float64 // of the HMC step
	blocked                               bool    // the trajectory met an impossible point
}

func (m *mover) round(r *rng.Stream, s *stage, x []float64, level *Level) (p moveOutcome) {
	if s.useIndependence && m.independenceStep(r, s, x, level) {
		p.byIndependence = 1
	}
	if s.useHMC {
		p.byHMC, p.acceptance, p.blocked = m.hmcStep(r, s, x, level)
	}
	if s.widths != nil && r.Uniform() < 0.5 {
		m.sliceSweep(r, s, x, level)
	}
	if m.reals < m.dim {
		p.byIntegerSteps = m.integerStep(r, s, x, level)
	}
	return p
}

// accept moves x to the proposal with probability exp(logRatio). NaN is a rejection.
func (m *mover) accept(r *rng.Stream, logRatio float64, x []float64, level *Level, proposed Level) bool {
	if logRatio >= 0 || -r.Exponential() < logRatio {
		copy(x, m.proposal)
		*level = proposed
		return true
	}
	return false
}

// independenceStep proposes a new point from the mixture of clusters, which carries particles between modes.
func (m *mover) independenceStep(r *rng.Stream, s *stage, x []float64, level *Level) bool {
	copy(m.proposal, x)
	s.clusters.draw(r, m.proposal[:m.reals], m.white)
	proposed := m.level(m.proposal)
	back := s.clusters.logDensity(x[:m.reals], m.white, m.shares) - s.clusters.logDensity(m.proposal[:m.reals], m.white, m.shares)
	return m.accept(r, proposed.at(s.power)-level.at(s.power)+back, x, level, proposed)
}

// sliceSweep takes a slice step in each real coordinate. Slice steps find their own scale, so they can follow a funnel,
// or a long tail beside an edge of the support, where HMC steps are rejected.
func (m *mover) sliceSweep(r *rng.Stream, s *stage, x []float64, level *Level) {
	logDensity := level.at(s.power)
	for j, width := range s.widths {
		x[j], logDensity = sliceStep(r, x[j], logDensity, width, func(value float64) float64 {
			x[j] = value
			if path, ok := m.target.(*fromModes); ok { // At full power its costly reference cancels.
				m.evaluations++
				return path.density.LogDensity(x)
			}
			return m.level(x).at(s.power)
		})
	}
	*level = m.level(x)
}

// integerStep proposes a symmetric step for each integer in turn. Some steps are matched in another integer, which
// keeps a sum or a difference that the model fixes. Last comes a draw from the reference, which can reach
// states that no such steps connect.
func (m *mover) integerStep(r *rng.Stream, s *stage, x []float64, level *Level) (distance float64) {
	count, varied := len(s.spreads), 0.0
	for j, spread := range s.spreads {
		step := math.Ceil(r.Exponential()*max(0.5, 2*spread*r.Uniform())) * float64(2*r.IntN(2)-1)
		copy(m.proposal, x)
		m.proposal[m.reals+j] += step
		if count > 1 && r.IntN(3) == 0 {
			m.proposal[m.reals+(j+1+r.IntN(count-1))%count] += step * [...]float64{-1, -1, 1}[r.IntN(3)]
		}
		proposed := m.level(m.proposal)
		if m.accept(r, proposed.at(s.power)-level.at(s.power), x, level, proposed) && spread > 0 {
			distance += min(1.5, step*step/(2*spread*spread))
		}
		if spread > 0 {
			varied++
		}
	}
	m.target.Draw(r, m.proposal)
	if proposed := m.level(m.proposal); varied == 0 || proposed.possible() && m.accept(r, s.power*(proposed.Ratio-level.Ratio), x, level, proposed) {
		return 1
	}
	return distance / varied
}

// sliceStep moves from x, where the log density f has the given value, by slice sampling with stepping out
// and shrinkage (Neal, 2003). width is best a few times the typical move.
func sliceStep(r *rng.Stream, x, logDensity, width float64, f func(float64) float64) (newX, newLogDensity float64) {
	level := logDensity - r.Exponential()
	low := x - width*r.Uniform()
	high := low + width
	left := r.IntN(maxStepsOut)
	low, high = stepOut(f, level, low, -width, left), stepOut(f, level, high, width, maxStepsOut-1-left)
	for range maxShrinks {
		newX = low + (high-low)*r.Uniform()
		if newLogDensity = f(newX); newLogDensity > level {
			return newX, newLogDensity
		}
		if newX < x {
			low = newX
		} else {
			high = newX
		}
	}
	return x, logDensity
}

func stepOut(f func(float64) float64, level, edge, step float64, steps int) float64 {
	for ; steps > 0 && f(edge) > level; steps-- {
		edge += step
	}
	return edge
}

package samplers

import (
	"math"

	"github.com/mcl-lang/mcl/internal/rng"
	"github.com/mcl-lang/mcl/internal/vec"
)

const (
	glideLength    = 1.6 // about a quarter of the period of a standard normal
	mostGlideSteps = 24
	divergentLoss  = 1000 // of log density, over one glide
)

// stage is one temperature, and the moves that leave its density unchanged.
type stage struct {
	power  float64
	rounds int
	// clusters describe the real coordinates, and spreads are the sds of the integer ones.
	clusters      clusters
	spreads       []float64
	jumps, glides bool
	stepSize      float64
}

func (w *swarm) newStage(power, stepSize float64) *stage {
	s := &stage{power: power, stepSize: stepSize, jumps: w.reals > 0, glides: w.reals > 0}
	rows := make([][]float64, len(w.levels))
	for i := range rows {
		rows[i] = w.point(i)[:w.reals]
	}
	if w.reals > 0 {
		s.clusters = fitClusters(rows)
	}
	column := make([]float64, len(rows))
	for j := w.reals; j < w.dim; j++ {
		for i := range column {
			column[i] = w.point(i)[j]
		}
		sd := sampleSD(column)
		s.spreads = append(s.spreads, sd)
	}
	return s
}

// mover makes Metropolis–Hastings moves of one particle at a time.
type mover struct {
	target                          Tempered
	dim, reals, evaluations         int
	divergences                     int
	proposal, grad                  []float64
	momentum, travel, white, shares []float64
}

func newMover(path Path) *mover {
	reals := path.Dim - path.Integers
	return &mover{target: path.New(), dim: path.Dim, reals: reals, proposal: make([]float64, path.Dim), grad: make([]float64, path.Dim),
		momentum: make([]float64, reals), travel: make([]float64, reals), white: make([]float64, reals), shares: make([]float64, mostClusters)}
}

func (m *mover) level(x []float64) Level {
	m.evaluations++
	return m.target.Level(x)
}

// headway is how far each kind of move took a particle, where 1 is as far as an independent draw.
type headway struct {
	jumped, glided, hopped float64
	acceptance             float64 // of the glide
}

func (m *mover) round(r *rng.Stream, s *stage, x []float64, level *Level) (p headway) {
	if s.jumps && m.jump(r, s, x, level) {
		p.jumped = 1
	}
	if s.glides {
		p.glided, p.acceptance = m.glide(r, s, x, level)
	}
	if m.reals < m.dim {
		p.hopped = m.hop(r, s, x, level)
	}
	return p
}

// accept moves x to the proposal with probability exp(logRatio). NaN is a refusal.
func (m *mover) accept(r *rng.Stream, logRatio float64, x []float64, level *Level, proposed Level) bool {
	if logRatio >= 0 || -r.Exponential() < logRatio {
		copy(x, m.proposal)
		*level = proposed
		return true
	}
	return false
}

// jump proposes afresh from the clusters, which carries particles between modes.
func (m *mover) jump(r *rng.Stream, s *stage, x []float64, level *Level) bool {
	copy(m.proposal, x)
	s.clusters.draw(r, m.proposal[:m.reals], m.white)
	proposed := m.level(m.proposal)
	back := s.clusters.logDensity(x[:m.reals], m.white, m.shares) - s.clusters.logDensity(m.proposal[:m.reals], m.white, m.shares)
	return m.accept(r, proposed.at(s.power)-level.at(s.power)+back, x, level, proposed)
}

// glide is Hamiltonian Monte Carlo in the metric of a cluster, which is drawn by its share of the density at x.
// That share enters the acceptance ratio, so modes may differ in shape.
func (m *mover) glide(r *rng.Stream, s *stage, x []float64, level *Level) (distance, acceptance float64) {
	k, logRatio := 0, 0.0
	if len(s.clusters) > 1 {
		s.clusters.logDensity(x[:m.reals], m.white, m.shares)
		for u := r.Uniform() - m.shares[0]; u > 0 && k < len(s.clusters)-1; u -= m.shares[k] {
			k++
		}
		logRatio = -math.Log(m.shares[k])
	}
	c, steps := s.clusters[k], min(mostGlideSteps, int(math.Ceil(glideLength/s.stepSize)))
	size := s.stepSize * (0.7 + 0.5*r.Uniform())
	if r.Uniform() < 0.1 { // Some short steps free a particle from a narrow neck.
		size *= math.Exp(-4 * r.Uniform())
	}
	for j := range m.momentum {
		m.momentum[j], m.travel[j] = r.Normal(), 0
	}
	logRatio += vec.SumSquares(m.momentum)/2 - level.at(s.power)
	copy(m.proposal, x)
	proposed := m.kick(c, s.power, size/2)
	for step := 1; step <= steps; step++ {
		vec.Axpy(m.travel, size, m.momentum)
		c.addColoured(m.proposal, size, m.momentum)
		if step == steps {
			size /= 2
		}
		if proposed = m.kick(c, s.power, size); !proposed.possible() {
			return 0, 0
		}
	}
	logRatio += proposed.at(s.power) - vec.SumSquares(m.momentum)/2
	if !(logRatio > -divergentLoss) {
		m.divergences++
	}
	if len(s.clusters) > 1 {
		s.clusters.logDensity(m.proposal[:m.reals], m.white, m.shares)
		logRatio += math.Log(m.shares[k])
	}
	if math.IsNaN(logRatio) {
		return 0, 0
	}
	if m.accept(r, logRatio, x, level, proposed) {
		distance = vec.SumSquares(m.travel) / float64(2*m.reals)
	}
	return distance, math.Exp(min(0, logRatio))
}

// kick adds the force at the proposal to the momentum. Any force that depends on position alone keeps the
// move valid, so one that is not finite counts as none.
func (m *mover) kick(c *cluster, power, size float64) Level {
	m.evaluations++
	level := m.target.Gradient(m.proposal, power, m.grad)
	if force := m.grad[:m.reals]; !math.IsNaN(0 * vec.Sum(force)) {
		c.addPulledBack(m.momentum, size, force)
	}
	return level
}

// hop proposes a symmetric step for each integer in turn. Some steps are matched in another integer, which
// keeps a sum or a difference that the model fixes. Last comes a draw from the reference, which can reach
// states that no such steps connect.
func (m *mover) hop(r *rng.Stream, s *stage, x []float64, level *Level) (distance float64) {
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

package samplers

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

const (
	glideLength    = 1.6 // about a quarter of the period of a standard normal
	mostGlideSteps = 24
	finer          = 4    // steps of a second try, for each of the first
	divergentLoss  = 1000 // of log density, over one glide
)

// glide is Hamiltonian Monte Carlo in the metric of a cluster, which is drawn by its share of the density at x.
// That share enters the acceptance ratio, so modes may differ in shape.
//
// A step size that suits the bulk is unstable in a narrow tail, which particles could then neither enter nor leave.
// So a thorough stage tries a refused glide again in finer steps, by delayed rejection: with the chance of the
// refusal, which the second acceptance ratio therefore has squared.
func (m *mover) glide(r *rng.Stream, s *stage, x []float64, level *Level) (distance, acceptance float64, blocked bool) {
	f := flight{stage: s, steps: min(mostGlideSteps, int(math.Ceil(s.reach/s.stepSize)))}
	logShare := 0.0
	if len(s.clusters) > 1 {
		s.clusters.logDensity(x[:m.reals], m.white, m.shares)
		for u := r.Uniform() - m.shares[0]; u > 0 && f.cluster < len(s.clusters)-1; u -= m.shares[f.cluster] {
			f.cluster++
		}
		logShare = math.Log(m.shares[f.cluster])
	}
	if f.size = min(s.stepSize, s.reach) * (0.7 + 0.5*r.Uniform()); r.Uniform() < 0.1 { // Some short steps free a particle from a narrow neck.
		f.size *= math.Exp(-4 * r.Uniform())
	}
	for j := range m.launch {
		m.launch[j] = r.Normal()
	}
	start := level.at(s.power) + logShare - vec.SumSquares(m.launch)/2
	proposed, end := m.fly(f, x, m.launch)
	if !proposed.possible() {
		return 0, 0, true
	}
	if !(end-start > -divergentLoss) {
		m.divergences++
	}
	acceptance = chanceOf(end - start)
	if m.accept(r, end-start, x, level, proposed) {
		return m.travelled(), acceptance, false
	}
	if !s.thorough || !(r.Uniform() < 1-acceptance) {
		return 0, acceptance, false
	}
	proposed, end = m.fly(flight{s, f.cluster, finer * f.steps, f.size / finer}, x, m.launch)
	needed := start - end + 2*math.Log1p(-acceptance) - r.Exponential()
	if !(needed < 0) {
		return 0, acceptance, false
	}
	// The way back must be refused and retried too.
	distance = m.travelled()
	copy(m.landing, m.proposal)
	vec.Scale(m.launch, m.momentum, -1)
	if way, back := m.fly(f, m.landing, m.launch); !way.possible() || !(2*math.Log1p(-chanceOf(back-end)) > needed) {
		return 0, acceptance, false
	}
	copy(x, m.landing)
	*level = proposed
	return distance, acceptance, false
}

// chanceOf is that of accepting a move with this log ratio. NaN is a refusal.
func chanceOf(logRatio float64) float64 {
	if math.IsNaN(logRatio) {
		return 0
	}
	return math.Exp(min(0, logRatio))
}

// flight is a run of leapfrog steps in the metric of one of a stage's clusters.
type flight struct {
	*stage
	cluster, steps int
	size           float64
}

// fly leaves its end in proposal and momentum, and gives the joint log density of those and the cluster.
func (m *mover) fly(f flight, from, momentum []float64) (level Level, joint float64) {
	c, size := f.clusters[f.cluster], f.size
	copy(m.proposal, from)
	copy(m.momentum, momentum)
	clear(m.travel)
	m.kick(c, f.power, size/2)
	for step := 1; step <= f.steps; step++ {
		vec.Axpy(m.travel, size, m.momentum)
		c.addColoured(m.proposal, size, m.momentum)
		if step == f.steps {
			size /= 2
		}
		if level = m.kick(c, f.power, size); !level.possible() {
			return level, math.Inf(-1)
		}
	}
	if joint = level.at(f.power) - vec.SumSquares(m.momentum)/2; len(f.clusters) > 1 {
		f.clusters.logDensity(m.proposal[:m.reals], m.white, m.shares)
		joint += math.Log(m.shares[f.cluster])
	}
	return level, joint
}

// travelled is the squared length of the last flight, where 1 is that between independent draws.
func (m *mover) travelled() float64 { return vec.SumSquares(m.travel) / float64(2*m.reals) }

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

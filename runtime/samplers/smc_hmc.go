package samplers

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// hmcStep is Hamiltonian Monte Carlo in the metric of a cluster, which is drawn by its share of the density at x.
// That share enters the acceptance ratio, so modes may differ in shape.
//
// A step size that suits the bulk is unstable in a narrow tail, which particles could then neither enter nor leave. So a
// thorough stage retries a rejected trajectory in finer steps, by delayed rejection. It retries with probability 1 -
// acceptance, so that factor is squared in the second acceptance ratio.
func (m *mover) hmcStep(r *rng.Stream, s *stage, x []float64, level *Level) (distance, acceptance float64, blocked bool) {
	f := trajectory{stage: s, steps: min(maxHMCSteps, int(math.Ceil(s.reach/s.stepSize)))}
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
	for j := range m.startMomentum {
		m.startMomentum[j] = r.Normal()
	}
	start := level.at(s.power) + logShare - vec.SumSquares(m.startMomentum)/2
	proposed, end := m.integrate(f, x, m.startMomentum)
	if !proposed.possible() {
		return 0, 0, true
	}
	if !(end-start > -divergentLoss) {
		m.divergences++
	}
	acceptance = acceptProbability(end - start)
	if m.accept(r, end-start, x, level, proposed) {
		return m.jumpDistance(), acceptance, false
	}
	if !s.thorough || !(r.Uniform() < 1-acceptance) {
		return 0, acceptance, false
	}
	proposed, end = m.integrate(trajectory{s, f.cluster, retrySubsteps * f.steps, f.size / retrySubsteps}, x, m.startMomentum)
	needed := start - end + 2*math.Log1p(-acceptance) - r.Exponential()
	if !(needed < 0) {
		return 0, acceptance, false
	}
	// Detailed balance needs the probability that the reverse move is also rejected and retried.
	distance = m.jumpDistance()
	copy(m.retryEnd, m.proposal)
	vec.Scale(m.startMomentum, m.momentum, -1)
	if way, back := m.integrate(f, m.retryEnd, m.startMomentum); !way.possible() || !(2*math.Log1p(-acceptProbability(back-end)) > needed) {
		return 0, acceptance, false
	}
	copy(x, m.retryEnd)
	*level = proposed
	return distance, acceptance, false
}

// acceptProbability is min(1, exp(logRatio)), and 0 for NaN.
func acceptProbability(logRatio float64) float64 {
	if math.IsNaN(logRatio) {
		return 0
	}
	return math.Exp(min(0, logRatio))
}

// trajectory is a run of leapfrog steps in the metric of one of a stage's clusters.
type trajectory struct {
	*stage
	cluster, steps int
	size           float64
}

// integrate follows a trajectory and leaves its end in m.proposal and m.momentum. It returns the joint log density of
// that position, that momentum and the cluster.
func (m *mover) integrate(f trajectory, from, momentum []float64) (level Level, joint float64) {
	c, size := f.clusters[f.cluster], f.size
	copy(m.proposal, from)
	copy(m.momentum, momentum)
	clear(m.displacement)
	m.kick(c, f.power, size/2)
	for step := 1; step <= f.steps; step++ {
		vec.Axpy(m.displacement, size, m.momentum)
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

// jumpDistance is the squared distance that the last trajectory moved, where 1 is that between independent draws.
func (m *mover) jumpDistance() float64 { return vec.SumSquares(m.displacement) / float64(2*m.reals) }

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

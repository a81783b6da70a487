package samplers

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// position is a point with its log density and gradient.
type position struct {
	x, grad    []float64
	logDensity float64
}

func newPosition(dim int) position {
	rows := newRows(2, dim)
	return position{x: rows[0], grad: rows[1]}
}

func (p *position) set(from *position) {
	copy(p.x, from.x)
	copy(p.grad, from.grad)
	p.logDensity = from.logDensity
}

// particle is a position in motion. Its momentum and the force on it are in the metric's
// whitened coordinates, where the mass is the identity.
type particle struct {
	position
	momentum, force []float64
}

func newParticle(dim int) particle {
	rows := newRows(2, dim)
	return particle{newPosition(dim), rows[0], rows[1]}
}

func (p *particle) set(from *particle) {
	p.position.set(&from.position)
	copy(p.momentum, from.momentum)
	copy(p.force, from.force)
}

func (p *particle) energy() float64 { return vec.SumSquares(p.momentum)/2 - p.logDensity }

// hamiltonian moves the particles of one chain.
type hamiltonian struct {
	density          Density
	metric           *metric
	velocity, shares []float64 // scratch
	evaluations      int
}

func (h *hamiltonian) evaluate(p *position) {
	h.evaluations++
	p.logDensity = h.density.Gradient(p.x, p.grad)
}

// drawMomentum puts a particle at a position, with a random momentum.
func (h *hamiltonian) drawMomentum(r *rng.Stream, p *particle, at *position) {
	p.position.set(at)
	for i := range p.momentum {
		p.momentum[i] = r.Normal()
	}
	h.setForce(p)
}

// setForce finds the force on a particle from its gradient.
func (h *hamiltonian) setForce(p *particle) {
	vec.Mul(p.force, p.grad, h.metric.scale)
	h.metric.stretch(p.force, h.shares)
}

// leapfrog takes one step, and returns the new energy. That is +Inf at an impossible point.
func (h *hamiltonian) leapfrog(p *particle, step float64) float64 {
	vec.Axpy(p.momentum, step/2, p.force)
	vec.Scale(h.velocity, p.momentum, step)
	h.metric.stretch(h.velocity, h.shares)
	vec.MulAdd(p.x, h.velocity, h.metric.scale)
	if h.evaluate(&p.position); !vec.Finite(p.logDensity) {
		return math.Inf(1)
	}
	h.setForce(p)
	vec.Axpy(p.momentum, step/2, p.force)
	if energy := p.energy(); vec.Finite(energy) {
		return energy
	}
	return math.Inf(1)
}

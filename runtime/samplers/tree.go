package samplers

import (
	"context"
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
)

// span is what the U-turn criterion needs of a stretch of trajectory: the momenta at its ends, and their sum over it.
type span struct{ first, last, sum []float64 }

func newSpan(dim int) span {
	rows := newRows(3, dim)
	return span{rows[0], rows[1], rows[2]}
}

func (s *span) start(momentum []float64) {
	copy(s.first, momentum)
	copy(s.last, momentum)
	copy(s.sum, momentum)
}

// join appends next, which it overwrites, and reports whether there is no U-turn: neither over
// the whole, nor over either half with the nearest point of the other (Betancourt, 2017).
func (s *span) join(next *span) bool {
	n := len(s.sum)
	first, last, nextFirst, nextLast, nextSum := s.first[:n], s.last[:n], next.first[:n], next.last[:n], next.sum[:n]
	var wholeStart, wholeEnd, frontStart, frontEnd, backStart, backEnd float64
	for i, sum := range s.sum {
		whole, front, back := sum+nextSum[i], sum+nextFirst[i], last[i]+nextSum[i]
		s.sum[i] = whole
		wholeStart += whole * first[i]
		wholeEnd += whole * nextLast[i]
		frontStart += front * first[i]
		frontEnd += front * nextFirst[i]
		backStart += back * last[i]
		backEnd += back * nextLast[i]
	}
	s.last, next.last = next.last, s.last
	return wholeStart > 0 && wholeEnd > 0 && frontStart > 0 && frontEnd > 0 && backStart > 0 && backEnd > 0
}

// transition describes one move of a chain.
type transition struct {
	steps, depth         int     // depth counts the doublings that were kept
	energy               float64 // at the point that was picked
	acceptance           float64 // the mean over the steps
	divergent, saturated bool
}

// tree makes the transitions of multinomial NUTS (Hoffman and Gelman, 2014; Betancourt, 2017).
type tree struct {
	ctx      context.Context
	dynamics *hamiltonian
	ends     [2]particle // forward and backward in time
	whole    span
	spans    [maxTreeDepth + 1]span // scratch for each depth

	// The doubling under way.
	r            *rng.Stream
	moving       *particle
	step         float64
	startEnergy  float64
	weight       float64 // of its points, relative to the start of the transition
	picked       position
	pickedEnergy float64
	outcome      transition
}

func newTree(ctx context.Context, dynamics *hamiltonian, dim int) *tree {
	t := &tree{ctx: ctx, dynamics: dynamics, ends: [2]particle{newParticle(dim), newParticle(dim)}, whole: newSpan(dim), picked: newPosition(dim)}
	for i := range t.spans {
		t.spans[i] = newSpan(dim)
	}
	return t
}

// move doubles a trajectory through at until it turns back, and replaces at by one of its points.
func (t *tree) move(r *rng.Stream, at *position, step float64, maxDepth int) transition {
	t.dynamics.drawMomentum(r, &t.ends[0], at)
	t.ends[1].set(&t.ends[0])
	t.whole.start(t.ends[0].momentum)
	t.r, t.startEnergy, t.outcome = r, t.ends[0].energy(), transition{}
	t.outcome.energy = t.startEnergy
	weight, facing := 1.0, uint64(0)
	addition := &t.spans[maxTreeDepth]
	for depth, turns := 0, r.Uint64(); ; depth, turns = depth+1, turns>>1 {
		if depth == maxDepth {
			t.outcome.saturated = true
			break
		}
		if turns&1 != facing {
			facing = turns & 1
			t.whole.first, t.whole.last = t.whole.last, t.whole.first
		}
		t.moving, t.step, t.weight = &t.ends[facing], step*(1-2*float64(facing)), 0
		if !t.build(depth, addition) {
			break
		}
		t.outcome.depth++
		// Favouring the new half keeps detailed balance, and moves further.
		if t.weight > weight || r.Uniform()*weight < t.weight {
			*at, t.picked = t.picked, *at
			t.outcome.energy = t.pickedEnergy
		}
		weight += t.weight
		if !t.whole.join(addition) {
			break
		}
	}
	t.outcome.acceptance /= float64(t.outcome.steps)
	return t.outcome
}

// build takes 2^depth steps and describes them in out. It reports false if they diverge or hold a U-turn.
func (t *tree) build(depth int, out *span) bool {
	if depth == 0 {
		return t.leaf(out)
	}
	second := &t.spans[depth-1]
	return t.build(depth-1, out) && t.ctx.Err() == nil && t.build(depth-1, second) && out.join(second)
}

func (t *tree) leaf(out *span) bool {
	t.outcome.steps++
	excess := t.dynamics.leapfrog(t.moving, t.step) - t.startEnergy
	if !(excess < divergentEnergy) {
		t.outcome.divergent = true
		return false
	}
	weight := math.Exp(min(-excess, 600)) // the cap keeps sums finite in the first fall from a distant start
	t.outcome.acceptance += min(weight, 1)
	first := t.weight == 0
	t.weight += weight
	if first || t.r.Uniform()*t.weight < weight {
		t.picked.set(&t.moving.position)
		t.pickedEnergy = t.startEnergy + excess
	}
	out.start(t.moving.momentum)
	return true
}

package gibbs

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

// Hard constraints, such as `observe a + b == 7`, can leave no way to change one element at a time.
// The Metropolis moves in this file change several at once.
const (
	// A sweep tries as many jumps as cost about this much, within these limits.
	jumpBudget = 2000
	maxJumps   = 16
	// A draw from the prior is seldom accepted in more dimensions than this.
	maxPriorProposalDim = 12
)

// jointUpdates are the moves across sites. Conjugate conditionals have no gaps, so their sites need no jumps.
func (p *planner) jointUpdates(conjugate []*model.Site) (updates []update) {
	var leaves []*graph.Node
	var counts []int32
	for _, site := range p.Unknowns {
		if site.Dist.Family.Discrete {
			leaves, counts = append(leaves, site.Leaf), append(counts, p.positions(site)...)
		}
	}
	constrained := slices.ContainsFunc(p.Unknowns, func(s *model.Site) bool {
		return s.Dist.Family.Discrete && !slices.Contains(conjugate, s)
	})
	if constrained && len(counts) > 1 {
		dependence := graph.DependenceOn(leaves...)
		terms := slices.DeleteFunc(p.AllTerms(), func(t model.Term) bool { return !dependence.Has(t.Nodes()...) })
		if j := (&jumping{density: p.compile([]*graph.Node{logDensityOf(terms)}), positions: counts}); p.err == nil {
			j.tries = min(max(jumpBudget/(j.density.Cost()+1), 1), maxJumps)
			updates = append(updates, j)
		}
	}
	constrained = constrained || slices.ContainsFunc(p.Terms, func(t model.Term) bool { return t.Event })
	if constrained && p.Dim() > 1 && p.Dim() <= maxPriorProposalDim && p.Undrawable() == nil {
		draw := graph.Concat(model.Ancestral(p.Unknowns).Nodes(p.Leaves())...)
		density := graph.Add(p.LogLikelihood(), graph.Mul(graph.Scalar(0), p.LogPrior())) // NaN if a draw rounds onto a bound
		updates = append(updates, &priorProposal{p.compile([]*graph.Node{draw}), p.compile([]*graph.Node{density})})
	}
	return updates
}

// transfers updates counts that have a fixed total, by moving some from one class to another.
func (p *planner) transfers(site *model.Site, terms []model.Term) update {
	return &jumping{p.compile([]*graph.Node{logDensityOf(terms)}), p.positions(site), site.Dist.Event.Size(), 2 * site.Leaf.Size}
}

// jumping adds whole numbers to a few discrete elements. Each jump is as likely as its opposite.
type jumping struct {
	density   program
	positions []int32
	// classes, if not 0, is the length of the runs of elements whose totals are kept.
	classes int
	tries   int
}

func (j *jumping) cost() int { return (j.tries + 1) * j.density.Cost() }

func (j *jumping) bind(state []float64) mover {
	return &jumper{j, j.density.bind(state), make([]change, 0, len(j.positions)+2)}
}

type change struct {
	position int32
	by       float64
}

type jumper struct {
	*jumping
	machine machine
	changes []change
}

func (j *jumper) move(r *rng.Stream, _ bool) {
	current := compile.Possible(j.machine.run()[0])
	for range j.tries {
		j.propose(r)
		j.apply(1)
		if next := compile.Possible(j.machine.run()[0]); next > current-r.Exponential() {
			current = next
		} else {
			j.apply(-1)
		}
	}
}

func (j *jumper) apply(sign float64) {
	for _, c := range j.changes {
		j.machine.state[c.position] += sign * c.by
	}
}

func (j *jumper) propose(r *rng.Stream) {
	first, size := r.IntN(len(j.positions)), jumpSize(r)
	j.changes = append(j.changes[:0], change{j.positions[first], size})
	if j.classes > 0 {
		j.changes = append(j.changes, change{j.positions[first-first%j.classes+r.IntN(j.classes)], -size})
		return
	}
	for more := true; more; more = len(j.changes) < len(j.positions) && r.IntN(3) == 0 {
		if r.IntN(4) == 0 {
			size = jumpSize(r)
		}
		j.changes = append(j.changes, change{j.positions[r.IntN(len(j.positions))], size * float64(1-2*r.IntN(2))})
	}
}

// jumpSize is most often ±1, and has a heavy tail so that it suits counts of any scale.
func jumpSize(r *rng.Stream) float64 {
	return math.Floor(min(1/r.Uniform(), 1e6)) * float64(1-2*r.IntN(2))
}

// priorProposal proposes a whole state from the prior, and accepts it by the ratio of likelihoods.
type priorProposal struct{ draw, likelihood program }

func (u *priorProposal) cost() int { return u.draw.Cost() + 2*u.likelihood.Cost() }

func (u *priorProposal) bind(state []float64) mover {
	return &priorProposer{u.draw.bind(state), u.likelihood.bind(state), make([]float64, len(state))}
}

type priorProposer struct {
	draw, likelihood machine
	saved            []float64
}

func (m *priorProposer) move(r *rng.Stream, _ bool) {
	state := m.likelihood.state
	level := compile.Possible(m.likelihood.run()[0]) - r.Exponential()
	copy(m.saved, state)
	m.draw.Use(r)
	copy(state, m.draw.run())
	if compile.Possible(m.likelihood.run()[0]) <= level {
		copy(state, m.saved)
	}
}

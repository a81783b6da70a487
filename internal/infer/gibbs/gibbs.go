// Package gibbs samples any posterior by updating its unknowns in turn, each given all the others.
//
// A state is the values of the unknowns end to end, as graph.Flatten lays them out.
package gibbs

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/pass/conjugate"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

const defaultWarmup = 400

// Options adjust a Sweep. The zero value gives the defaults.
type Options struct {
	// Warmup is the number of sweeps in which a chain adapts.
	Warmup int
}

// update is one move of a sweep, which leaves the posterior unchanged. It is shared by all chains.
type update interface {
	// bind makes one chain's mover, which changes the state in place.
	bind(state []float64) mover
	// cost is the rough work of one move, in the units of compile.Program.Cost.
	cost() int
}

// mover makes an update for one chain. With adapt it may tune itself, and need not preserve the posterior. Without adapt
// it preserves the posterior and allocates nothing.
type mover interface {
	move(r *rng.Stream, adapt bool)
}

// The ways to update a site, as users read of them and in that order.
const (
	byConjugacy   = "conjugate draws"
	byEnumeration = "enumeration"
	bySlice       = "slice steps"
	byMetropolis  = "Metropolis steps"
)

// Sweep is a plan that updates every unknown once. It never changes, and makes a Kernel for each chain.
type Sweep struct {
	posterior    *model.Posterior
	updates      []update
	sites        map[string][]*model.Site // by the way that they are updated
	blocks       []string                 // described
	warmup, size int
}

// New plans the sweep of a posterior.
func New(p *model.Posterior, o Options) (*Sweep, error) {
	s := &Sweep{posterior: p, sites: map[string][]*model.Site{}, warmup: o.Warmup}
	if s.warmup <= 0 {
		s.warmup = defaultWarmup
	}
	planner := newPlanner(p)
	var ordered []*model.Site // those whose values lie along a line, unlike labels
	blocks, blocked := planner.findBlocks(), map[*model.Site]bool{}
	for _, b := range blocks {
		s.updates, s.blocks = append(s.updates, planner.blockUpdates(b)...), append(s.blocks, b.describe())
		for _, site := range slices.Concat(b.sites, b.hyperparameters) {
			blocked[site] = true
		}
	}
	for _, site := range p.Unknowns {
		if blocked[site] {
			ordered = append(ordered, site)
			continue
		}
		updates, way := planner.updatesOf(site)
		s.updates, s.sites[way] = append(s.updates, updates...), append(s.sites[way], site)
		if way == byConjugacy || way == bySlice {
			ordered = append(ordered, site)
		}
	}
	if ridges := planner.ridgeUpdate(ordered, s.warmup); ridges != nil {
		s.updates = append(s.updates, ridges)
	}
	s.updates = append(s.updates, planner.jointUpdates(s.sites[byConjugacy])...)
	if planner.err != nil {
		return nil, planner.err
	}
	s.size = planner.size
	return s, nil
}

// updatesOf chooses the best way to update a site.
func (p *planner) updatesOf(site *model.Site) (updates []update, way string) {
	if draw := p.conjugateDraw(site); draw != nil {
		return []update{draw}, byConjugacy
	}
	terms := append(conjugate.Children(p.Posterior, site), site.Term())
	if site.Dist.Family.Support.Kind == dist.Compositions {
		return []update{p.transfers(site, terms)}, byMetropolis
	}
	c := p.conditionalOf(site, terms)
	if draws := p.conjugateColours(site, c.colours); draws != nil {
		return draws, byConjugacy
	}
	if e := enumerationOf(site, c); e != nil {
		return []update{e}, byEnumeration
	}
	return []update{&slicing{c, site.Dist.Family.Discrete}}, bySlice
}

// Describe says how each unknown is updated, as in "conjugate draws for rate, p and n; slice steps for tau".
func (s *Sweep) Describe() string {
	clauses := slices.Clone(s.blocks)
	for _, way := range []string{byConjugacy, byEnumeration, bySlice, byMetropolis} {
		if names := model.Names(s.sites[way]); names != nil {
			clauses = append(clauses, way+" for "+model.JoinNames(names))
		}
	}
	return strings.Join(clauses, "; ")
}

// Cost is a rough count of the arithmetic in one sweep, in the units of compile.Program.Cost.
func (s *Sweep) Cost() (cost int) {
	for _, u := range s.updates {
		cost += u.cost()
	}
	return cost
}

// Kernel makes a chain that begins at a state of finite density.
func (s *Sweep) Kernel(start []float64) samplers.Kernel { return s.newChain(start) }

func (s *Sweep) newChain(start []float64) *chain {
	c := &chain{state: make([]float64, s.size), warmup: s.warmup}
	copy(c.state, start)
	for _, u := range s.updates {
		c.movers = append(c.movers, u.bind(c.state))
	}
	return c
}

type chain struct {
	state  []float64
	movers []mover
	warmup int
}

func (c *chain) Warmup(ctx context.Context, r *rng.Stream) {
	for range c.warmup {
		for _, m := range c.movers {
			if ctx.Err() != nil {
				return
			}
			m.move(r, true)
		}
	}
}

func (c *chain) Step(r *rng.Stream, point []float64) {
	for _, m := range c.movers {
		m.move(r, false)
	}
	copy(point, c.state)
}

// Mend runs a few sweeps from states that make the data impossible, and returns those that become possible. A sweep fits
// each label to its own data, whereas a random guess of many labels at once almost never fits them all.
func (s *Sweep) Mend(ctx context.Context, r *rng.Stream, guesses [][]float64) (states [][]float64, err error) {
	const sweeps = 4
	planner := newPlanner(s.posterior)
	density := planner.compile([]*graph.Node{logDensityOf(planner.AllTerms())})
	if planner.err != nil {
		return nil, planner.err
	}
	for _, guess := range guesses {
		kernel, state := s.Kernel(guess), make([]float64, len(guess))
		for i := 0; i < sweeps && ctx.Err() == nil; i++ {
			kernel.Step(r, state)
		}
		if m := density.bind(state); !math.IsInf(compile.Possible(m.run()[0]), -1) {
			states = append(states, state)
		}
	}
	return states, ctx.Err()
}

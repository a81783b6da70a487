// Package statespace finds a Markov chain of latent states in a posterior, and compiles it for a particle filter.
package statespace

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

const (
	fewestTimes = 3
	mostLag     = 12 // the most earlier times that a state or a datum may depend on
	// mostWidth bounds the numbers in the state of one time, since a bootstrap filter needs exponentially many particles
	// in it.
	mostWidth = 8
	mostDraws = 200_000 // of states and of data
)

// Chain is a posterior whose unknowns are all states in time.
type Chain struct {
	// Space lays the states out in order of time.
	Space *model.Space
	times []timeStep
	lag   int
}

// timeStep is the states of one time, and the terms whose latest state is among them.
type timeStep struct {
	states []*state
	terms  []model.Term
}

// state is one draw of an unknown.
type state struct {
	site    *model.Site
	parents []*state
	time    int // -1 until it is known
	start   int // in the point
}

// Find returns nil unless every unknown is a state, which only its near future depends on. A static unknown is not.
func Find(p *model.Posterior) *Chain {
	draws := p.Dim()
	for _, term := range p.Terms {
		draws += term.Value.Size
	}
	if p.Undrawable() != nil || draws > mostDraws || slices.ContainsFunc(graph.Components(p.Nodes()...), graph.IsRecurrence) {
		return nil
	}
	f := &finder{byLeaf: map[*graph.Node]*state{}, chain: &Chain{lag: 1}}
	terms := f.separate(p)
	if !f.placeStates() || !f.placeTerms(terms) {
		return nil
	}
	f.layOut(p)
	return f.chain
}

type finder struct {
	states []*state
	byLeaf map[*graph.Node]*state
	chain  *Chain
}

// separate gives each draw of each unknown a leaf of its own, and returns the terms in those leaves.
func (f *finder) separate(p *model.Posterior) (terms []model.Term) {
	joined := map[*graph.Node]*graph.Node{}
	for _, site := range p.Unknowns {
		leaves := make([]*graph.Node, site.Dist.Count(site.Leaf.Size))
		for i := range leaves {
			s := &state{site: site.Select([]int32{int32(i)}), time: -1}
			leaves[i], f.byLeaf[s.site.Leaf], f.states = s.site.Leaf, s, append(f.states, s)
		}
		joined[site.Leaf] = graph.Concat(leaves...)
	}
	rewriter, states := graph.Substitute(joined), f.states
	for _, site := range p.Unknowns {
		all, count := model.RewriteDist(rewriter, site.Dist), site.Dist.Count(site.Leaf.Size)
		for i, s := range states[:count] {
			s.site.Dist = all.Select([]int32{int32(i)})
		}
		states = states[count:]
	}
	for _, term := range p.Terms {
		term.Value, term.Dist = rewriter.Node(term.Value), model.RewriteDist(rewriter, term.Dist)
		terms = append(terms, term)
	}
	return terms
}

// usedBy is the states that some nodes depend on, unless they are too many for a window of time.
func (f *finder) usedBy(nodes []*graph.Node) (states []*state, ok bool) {
	for _, leaf := range graph.Leaves(nodes...) {
		states = append(states, f.byLeaf[leaf])
	}
	return states, len(states) <= (mostLag+1)*mostWidth
}

// placeStates puts each state just after the latest of its parents.
func (f *finder) placeStates() bool {
	waiting, children := map[*state]int{}, map[*state][]*state{}
	var ready []*state
	for _, s := range f.states {
		var ok bool
		if s.parents, ok = f.usedBy(s.site.Dist.Params); !ok {
			return false
		}
		if waiting[s] = len(s.parents); len(s.parents) == 0 {
			ready = append(ready, s)
		}
		for _, parent := range s.parents {
			children[parent] = append(children[parent], s)
		}
	}
	for at := 0; at < len(ready); at++ {
		s := ready[at]
		if s.time = f.after(s.parents, 1); s.time == len(f.chain.times) {
			f.chain.times = append(f.chain.times, timeStep{})
		}
		f.chain.times[s.time].states = append(f.chain.times[s.time].states, s)
		for _, child := range children[s] {
			if waiting[child]--; waiting[child] == 0 {
				ready = append(ready, child)
			}
		}
	}
	return len(ready) == len(f.states) && len(f.chain.times) >= fewestTimes && f.isMarkov()
}

// after is the time that many steps after the latest of some states, or 0 for none. It notes the lag.
func (f *finder) after(states []*state, steps int) (time int) {
	for _, s := range states {
		time = max(time, s.time+steps)
	}
	for _, s := range states {
		f.chain.lag = max(f.chain.lag, time-s.time)
	}
	return time
}

// isMarkov holds if nothing reaches far back, as a static unknown does from the last time to the first.
func (f *finder) isMarkov() bool {
	return f.chain.lag <= min(mostLag, len(f.chain.times)/2)
}

func (f *finder) placeTerms(terms []model.Term) bool {
	for _, term := range terms {
		for i := range term.Count() {
			one := term.Select([]int32{int32(i)})
			states, ok := f.usedBy(one.Nodes())
			if !ok {
				return false
			}
			at := &f.chain.times[f.after(states, 0)]
			at.terms = append(at.terms, one)
		}
	}
	observed := 0
	for t, at := range f.chain.times {
		width := 0
		for _, s := range at.states {
			width += s.site.Leaf.Size
		}
		if width > mostWidth && (t > 0 || width > mostWidth+f.chain.lag) {
			return false
		}
		observed += min(len(at.terms), 1)
	}
	return observed > 1 && f.isMarkov()
}

func (f *finder) layOut(p *model.Posterior) {
	next := 0
	for _, at := range f.chain.times {
		for _, s := range at.states {
			s.start, next = next, next+s.site.Leaf.Size
		}
	}
	space := &model.Space{Point: graph.NewLeaf(next), Values: map[*graph.Node]*graph.Node{}, LogJacobian: graph.Scalar(0)}
	states, inverse := f.states, make([]int32, next)
	var positions []int32
	for _, site := range p.Unknowns {
		first := len(positions)
		for ; len(positions) < first+site.Leaf.Size; states = states[1:] {
			positions = append(positions, graph.Range(states[0].start, states[0].site.Leaf.Size)...)
		}
		space.Values[site.Leaf] = graph.Gather(space.Point, slices.Clone(positions[first:]))
	}
	for i, position := range positions {
		inverse[position] = int32(i)
	}
	space.Inverse, f.chain.Space = graph.Gather(graph.Concat(p.Leaves()...), inverse), space
}

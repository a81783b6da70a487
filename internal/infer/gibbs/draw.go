package gibbs

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/vec"
	"github.com/mcl-lang/mcl/internal/pass/conjugate"
)

// Each colour of conjugate draws has a program of its own, so there may not be many.
const maxConjugateColours = 32

// drawing replaces some elements of the state by a draw from their exact conditional.
type drawing struct {
	program   program
	positions []int32
	// least and most keep a draw that rounds to an end of its support off it, where densities are not finite.
	least, most float64
}

// conjugateDraw updates a whole site, or is nil.
func (p *planner) conjugateDraw(site *model.Site) update {
	full, ok := conjugate.Find(p.Posterior, site)
	if !ok {
		return nil
	}
	p.conditionals, p.drawings[site] = append(p.conditionals, full), p.drawing(full, p.positions(site))
	return p.drawings[site]
}

func (p *planner) drawing(full conjugate.Full, positions []int32) *drawing {
	const tiny, huge = 1e-300, 1e300
	value := graph.Add(full.Shift, full.Dist.Draw("conditional", len(positions)))
	u := &drawing{p.compile([]*graph.Node{value}), positions, math.Inf(-1), math.Inf(1)}
	switch base, _, _ := full.Dist.Untruncated(); base.Family.AsPrior.Kernel {
	case dist.GammaKernel, dist.InvGammaKernel:
		u.least, u.most = tiny, huge
	case dist.BetaKernel, dist.DirichletKernel:
		u.least, u.most = tiny, math.Nextafter(1, 0)
	}
	return u
}

// conjugateColours updates a site one colour at a time, as a regression or a random walk needs.
// It is nil unless every colour is conjugate.
func (p *planner) conjugateColours(site *model.Site, colours []colour) []update {
	if family := site.Dist.Family; len(colours) < 2 || len(colours) > maxConjugateColours || family.Joint != nil || family.Discrete {
		return nil
	}
	var updates []update
	for _, c := range colours {
		full, ok := conjugate.Find(p.isolate(site, c.units))
		if !ok {
			return nil
		}
		positions := slices.Clone(c.units)
		for i := range positions {
			positions[i] += int32(p.starts[site.Leaf])
		}
		updates = append(updates, p.drawing(full, positions))
	}
	return updates
}

// isolate is the posterior whose only unknown is some elements of a site. The rest are read from the site's own leaf.
func (p *planner) isolate(site *model.Site, elements []int32) (*model.Posterior, *model.Site) {
	size := site.Leaf.Size
	part, others, index := site.Select(elements), graph.NewLeaf(size), graph.Range(0, size)
	for i, element := range elements {
		index[element] = int32(size + i)
	}
	// A replacement is rewritten in its turn, so the leaf is put back in a second pass.
	split := graph.Substitute(map[*graph.Node]*graph.Node{site.Leaf: graph.Gather(graph.Concat(others, part.Leaf), index)})
	restore := graph.Substitute(map[*graph.Node]*graph.Node{others: site.Leaf})
	rewrite := func(t model.Term) model.Term {
		t.Value, t.Dist = restore.Node(split.Node(t.Value)), model.RewriteDist(restore, model.RewriteDist(split, t.Dist))
		return t
	}
	own := rewrite(site.Term())
	part.Dist = own.Dist.Select(elements)
	rest := slices.DeleteFunc(graph.Range(0, size), func(i int32) bool { return index[i] != i })
	posterior := &model.Posterior{Unknowns: []*model.Site{part}, Terms: []model.Term{own.Select(rest)}}
	for _, child := range conjugate.Children(p.Posterior, site) {
		posterior.Terms = append(posterior.Terms, rewrite(child))
	}
	return posterior, part
}

func (d *drawing) cost() int { return d.program.Cost() }

func (d *drawing) bind(state []float64) mover { return &drawer{d, d.program.bind(state)} }

type drawer struct {
	*drawing
	machine machine
}

func (d *drawer) move(r *rng.Stream, _ bool) {
	d.machine.Use(r)
	for i, value := range d.machine.run() {
		// A conditional whose parameters overflow gives no draw. To stay put preserves it too.
		if value = min(max(value, d.least), d.most); vec.Finite(value) {
			d.machine.state[d.positions[i]] = value
		}
	}
}

package samplers

import (
	"errors"
	"math"
	"slices"
	"sort"

	"github.com/mcl-lang/mcl/internal/base/parallel"
	"github.com/mcl-lang/mcl/internal/base/progress"
	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// MaxGridDim is the most dimensions that a grid may have.
const MaxGridDim = 4

// Errors of NewGrid.
var (
	ErrNoRange   = errors.New("no finite range holds the mass of the density")
	ErrEmptyGrid = errors.New("the density is zero at every point of the grid")
)

// GridPoints is the default number of points on each axis. A grid then has from 2,048 to about 457,000 cells.
func GridPoints(dim int) int { return [MaxGridDim]int{2048, 192, 56, 26}[dim-1] }

// NewGrid tabulates the target, with that many points on each axis, over a range that it finds from the
// results of FindModes. The sampler picks a cell by the inverse cdf and a point uniformly within it. The
// weight of the point is its density over the table's, so a coarse grid costs precision and adds no bias.
func NewGrid(run Run, target Target, modes []Mode, points int) (*Importance, error) {
	g := &grid{run: run, frame: newGridFrame(target.Dim, modes), densities: parallel.NewScratch(run.Threads, target.New)}
	if err := g.findRange(); err != nil {
		return nil, err
	}
	if err := g.tabulate(points); err != nil {
		return nil, err
	}
	g.spread()
	g.cumulative = make([]float64, len(g.heights))
	total := 0.0
	for i, height := range g.heights {
		total += height
		g.cumulative[i] = total
	}
	return NewImportance(run, Proposal{Dim: target.Dim, New: func() Proposer { return &gridProposer{g, target.New()} }}), nil
}

// grid is a table of a density over equal cells of a box in the coordinates of a frame.
type grid struct {
	run       Run
	frame     *gridFrame
	densities *parallel.Scratch[Density]
	low, high [MaxGridDim]float64
	points    int
	// heights are relative to the highest. The first axis varies fastest.
	heights, cumulative []float64
}

func (g *grid) width(axis int) float64 { return (g.high[axis] - g.low[axis]) / float64(g.points) }

// place writes a point of a cell to x, and returns the log Jacobian. within gives each coordinate's share of the width.
func (g *grid) place(x []float64, cell int, within func() float64) float64 {
	var t [MaxGridDim]float64
	for axis := range x {
		t[axis] = g.low[axis] + (float64(cell%g.points)+within())*g.width(axis)
		cell /= g.points
	}
	return g.frame.toTarget(x, t)
}

// tabulate evaluates the centre of each cell. A cell with a peak is as high as the peak, however narrow that is.
func (g *grid) tabulate(points int) error {
	dim, cells := g.frame.dim, 1
	for range dim {
		cells *= points
	}
	g.points, g.heights = points, resize(g.heights, cells)
	buffers := parallel.NewScratch(g.run.Threads, func() []float64 { return make([]float64, trialBlock*(dim+1)) })
	counter := progress.Stage(g.run.Context, "points", 0, cells)
	parallel.For(g.run.Context, g.run.Threads, ceilDiv(cells, trialBlock), func(worker, block int) {
		defer counter.Add(trialBlock)
		out, buffer := g.heights[block*trialBlock:min(cells, (block+1)*trialBlock)], buffers.Of(worker)
		jacobians, xs := buffer[:len(out)], buffer[trialBlock:][:len(out)*dim]
		for i := range out {
			jacobians[i] = g.place(xs[i*dim:][:dim], block*trialBlock+i, func() float64 { return 0.5 })
		}
		logDensities(g.densities.Of(worker), xs, out)
		vec.Accumulate(out, jacobians)
	})
	if err := g.run.Context.Err(); err != nil {
		return err
	}
	for _, peak := range g.frame.peaks {
		cell := 0
		for axis := dim - 1; axis >= 0; axis-- {
			cell = cell*points + min(max(int((peak.t[axis]-g.low[axis])/g.width(axis)), 0), points-1)
		}
		g.heights[cell] = max(g.heights[cell], peak.logHeight)
	}
	top := vec.Max(g.heights)
	if !vec.Finite(top) {
		return ErrEmptyGrid
	}
	vec.AddScalar(g.heights, g.heights, -top)
	vec.Exp(g.heights, g.heights)
	return nil
}

// findRange widens a coarse grid until its outermost cells hold next to nothing, and then trims it.
func (g *grid) findRange() error {
	const firstReach, farthest, trims = 3, 200, 6 // the first two are in the frame's coordinates
	dim := g.frame.dim
	for axis := range dim {
		g.low[axis], g.high[axis] = -firstReach, firstReach
	}
	for trimmed := 0; ; {
		if err := g.tabulate([MaxGridDim]int{256, 64, 24, 16}[dim-1]); err != nil {
			return err
		}
		widened, shrunk := false, false
		low, high := g.low, g.high
		for axis := range dim {
			first, last := g.occupied(axis)
			span := g.high[axis] - g.low[axis]
			if low[axis] += float64(first-1) * g.width(axis); first == 0 {
				low[axis], widened = g.low[axis]-span/4, true
			}
			if high[axis] -= float64(g.points-2-last) * g.width(axis); last == g.points-1 {
				high[axis], widened = g.high[axis]+span/4, true
			}
			if max(-low[axis], high[axis]) > farthest {
				return ErrNoRange
			}
			shrunk = shrunk || high[axis]-low[axis] < span/2
		}
		if widened {
			for axis := range dim {
				g.low[axis], g.high[axis] = min(low[axis], g.low[axis]), max(high[axis], g.high[axis])
			}
			continue
		}
		g.low, g.high = low, high
		if trimmed++; !shrunk || trimmed == trims {
			return nil
		}
	}
}

// occupied gives the first and last positions on an axis whose cells hold mass that matters.
func (g *grid) occupied(axis int) (first, last int) {
	stride, margin := 1, make([]float64, g.points)
	for range axis {
		stride *= g.points
	}
	for cell, height := range g.heights {
		margin[cell/stride%g.points] += height
	}
	least := emptyGridShare * vec.Sum(margin)
	first = slices.IndexFunc(margin, func(mass float64) bool { return mass > least })
	for last = g.points - 1; margin[last] <= least; {
		last--
	}
	return first, last
}

// spread raises each cell to a share of its neighbours' height, and all to a floor. A cell whose centre lies
// just beyond an edge of the support, or down a steep slope, holds more than its centre shows.
func (g *grid) spread() {
	for axis, stride := 0, 1; axis < g.frame.dim; axis, stride = axis+1, stride*g.points {
		copied := slices.Clone(g.heights)
		for cell := range copied {
			if cell/stride%g.points > 0 {
				g.heights[cell] = max(g.heights[cell], neighbourShare*copied[cell-stride])
				g.heights[cell-stride] = max(g.heights[cell-stride], neighbourShare*copied[cell])
			}
		}
	}
	vec.AddScalar(g.heights, g.heights, gridFloor*vec.Sum(g.heights)/float64(len(g.heights)))
}

type gridProposer struct {
	grid    *grid
	density Density
}

func (p *gridProposer) Propose(r *rng.Stream, points, logRatio []float64) {
	g, dim := p.grid, p.grid.frame.dim
	total := g.cumulative[len(g.cumulative)-1]
	volume := total
	for axis := range dim {
		volume *= g.width(axis)
	}
	var corrections [trialBlock]float64
	for i := range logRatio {
		cell := sort.SearchFloat64s(g.cumulative, total*r.Uniform())
		corrections[i] = g.place(points[i*dim:][:dim], cell, r.Uniform) + math.Log(volume/g.heights[cell])
	}
	logDensities(p.density, points, logRatio)
	vec.Accumulate(logRatio, corrections[:len(logRatio)])
}

package likelihood

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/optim"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

const (
	// peaksBudget is the work of one round of the search for other peaks, in the units of a program's cost.
	peaksBudget = 4e7
	overhead    = 200 // of an evaluation
)

// candidate is a point to climb from.
type candidate struct {
	theta []float64
	value float64
}

// peakSearch looks for peaks other than those of the first climbs. Where the likelihood needs quadrature, it climbs
// Laplace's approximation, which is cheaper and has its peaks in much the same places.
type peakSearch struct {
	*latentModel
	surface     *surface
	approximate optim.Func
	grad        []float64
	calls       int
	known       []optim.Result // the peaks of approximate
}

// otherPeaks adds to tops. It begins again around each peak that is the highest yet.
func (m *latentModel) otherPeaks(s *surface, tops []optim.Result, unused [][]float64) []optim.Result {
	const mostRounds = 5
	p := &peakSearch{latentModel: m, surface: s, approximate: s.f, grad: make([]float64, m.space.Point.Size)}
	if s.effects != nil {
		p.approximate = s.effects.laplace
	}
	for round := range mostRounds {
		best := highestPeak(tops)
		if best < 0 || tops[best].Hessian == nil {
			break
		}
		tops = append(tops, p.around(tops[best], unused, round)...)
		if unused = nil; highestPeak(tops) == best {
			break
		}
	}
	return tops
}

// highestPeak is the first of the highest searches that converged, or -1.
func highestPeak(tops []optim.Result) int {
	best := -1
	for i, top := range tops {
		if top.Status == optim.Converged && (best < 0 || top.Value > tops[best].Value+sameHeight) {
			best = i
		}
	}
	return best
}

func (p *peakSearch) f(theta, grad []float64) float64 {
	p.calls++
	return p.approximate(theta, grad)
}

// work is what the search has cost so far.
func (p *peakSearch) work() int {
	if e := p.surface.effects; e != nil {
		return e.evaluations * (e.cost + overhead)
	}
	return p.calls * (p.surface.cost + overhead)
}

// around climbs from each kind of candidate in turn, best first, for as long as the budget lasts.
func (p *peakSearch) around(peak optim.Result, unused [][]float64, round int) (found []optim.Result) {
	// A turn climbs once from each of four queues, so a cheap likelihood gets up to 64 climbs and a costly one up to 4.
	const fewestPoints, mostPoints, mostTurns = 8, 1024, 16
	if p.surface.rule != nil {
		if own := p.ascendApproximate(peak.Point); own.Status == optim.Converged {
			peak = own
		}
	}
	p.known = append(p.known, peak)
	before := p.work()
	height := p.f(peak.Point, p.grad)
	// Half of the budget goes on choosing the candidates.
	points := peaksBudget / 2 / max(p.work()-before, 1)
	drawn, each := p.priorDraws(round, min(max(points/4, fewestPoints), mostPoints)), min(points/4/len(peak.Point), mostPoints)
	queues := [][]candidate{p.ranked(drawn), p.ranked(swaps(peak.Point, max(points/4, fewestPoints))),
		p.axisMaxima(peak, drawn[:min(each, len(drawn))], each/2), p.ranked(unused)}
	before = p.work()
	for turn := 0; turn < mostTurns && (turn == 0 || p.work()-before < peaksBudget); turn++ {
		for _, queue := range queues {
			if turn >= len(queue) || p.Context.Err() != nil {
				continue
			}
			top := p.ascendApproximate(queue[turn].theta)
			if top.Status == optim.Converged {
				p.known = append(p.known, top)
			}
			// A climb that found no peak counts only if it has levelled off, as at a variance of 0.
			if !(top.Value > height-2*rivalHeight) || top.Status != optim.Converged && (top.Status != optim.Flat || top.Value < height+rivalHeight) {
				continue
			}
			if p.surface.rule != nil {
				top = p.ascend(p.surface, top.Point)
			}
			found = append(found, top)
		}
	}
	return found
}

// ascendApproximate stops on reaching a peak that is known.
func (p *peakSearch) ascendApproximate(start []float64) optim.Result {
	return optim.Maximize(p.Context, p.f, start, optim.Options{MaxIterations: 100 + 10*len(start), Stop: func(x []float64, _ float64) bool {
		return slices.ContainsFunc(p.known, func(peak optim.Result) bool {
			offset := make([]float64, len(x))
			vec.Sub(offset, x, peak.Point)
			return peak.Hessian != nil && -vec.Dot(offset, times(peak.Hessian, offset)) < 1
		})
	}})
}

func (p *peakSearch) ranked(points [][]float64) (ranked []candidate) {
	for _, theta := range points {
		if value := p.f(theta, p.grad); vec.Finite(value) && p.Context.Err() == nil {
			ranked = append(ranked, candidate{theta, value})
		}
	}
	return bestFirst(ranked)
}

func bestFirst(candidates []candidate) []candidate {
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.value, a.value) })
	return candidates
}

// swaps exchanges pairs of coordinates, neighbours first. Two rates or two components can often take each other's part.
func swaps(theta []float64, most int) (points [][]float64) {
	for gap := 1; gap < len(theta); gap++ {
		for i := 0; i+gap < len(theta) && len(points) < most; i++ {
			swapped := slices.Clone(theta)
			swapped[i], swapped[i+gap] = theta[i+gap], theta[i]
			points = append(points, swapped)
		}
	}
	return points
}

// axisMaxima moves each coordinate of the peak through its values in the draws, and through that many steps to each side,
// which begin at a standard error and grow. It gives the points that stand above their neighbours.
func (p *peakSearch) axisMaxima(peak optim.Result, draws [][]float64, steps int) (tops []candidate) {
	const reach = 6 // the last step is e to this power times the first
	dim := len(peak.Point)
	for j, centre := range peak.Point {
		values, unit := []float64{centre}, 1/math.Sqrt(-peak.Hessian[j*dim+j])
		for _, draw := range draws {
			values = append(values, draw[j])
		}
		for k := 1; k <= steps; k++ {
			offset := unit * float64(steps) / reach * math.Sinh(reach*float64(k)/float64(steps)) * 2
			values = append(values, centre-offset, centre+offset)
		}
		slices.Sort(values)
		x, heights := slices.Clone(peak.Point), make([]float64, len(values))
		for i := 0; i < len(values) && p.Context.Err() == nil; i++ {
			x[j] = values[i]
			heights[i] = p.f(x, p.grad)
		}
		for i := 1; i+1 < len(values); i++ {
			if x[j] = values[i]; x[j] != centre && heights[i] > max(heights[i-1], heights[i+1])+1e-9*math.Abs(heights[i]) {
				tops = append(tops, candidate{slices.Clone(x), heights[i]})
			}
		}
	}
	return bestFirst(tops)
}

// priorDraws are values of θ. The priors have no part in the likelihood, but say where a peak may be expected.
func (m *latentModel) priorDraws(round, count int) (points [][]float64) {
	box, draws := model.Dist{Family: dist.Normal, Params: []*graph.Node{graph.Scalar(0), graph.Scalar(3)}}, map[*graph.Node]*graph.Node{}
	for _, site := range m.unknowns {
		if draws[site.Leaf] = site.Draw(); !site.Dist.Drawable() && !site.Dist.Family.Discrete {
			draws[site.Leaf] = site.Constrain(box.Draw(site.ElementName(0), site.FreeSize())).Value
		}
	}
	program, err := compile.New(compile.Spec{Outputs: []*graph.Node{graph.Substitute(draws).Node(m.space.Inverse)}})
	if err != nil {
		return nil
	}
	machine, key := program.Machine(), m.Key.Named("prior").Split(round)
	for i := range count {
		machine.Seed(key.Split(i))
		if theta := machine.RunAt(); vec.Finite(vec.Sum(theta)) {
			points = append(points, slices.Clone(theta))
		}
	}
	return points
}

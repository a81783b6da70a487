package model

import (
	"maps"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

func (s *Site) isMultinomial() bool {
	return s.Dist.Family.Response == dist.Classes && s.Dist.Family.Joint.Rank == 1
}

// checkPartialCounts refuses counts that leave less than nothing for the missing ones.
func (s *Site) checkPartialCounts() error {
	width, trials, sum := s.Dist.Event.Size(), s.Dist.Params[0], 0.0
	for i, count := range s.Data {
		if i%width == 0 {
			sum = 0
		}
		if !math.IsNaN(count) {
			sum += count
		}
		if trials.IsConst() && sum > graph.At(trials.Values, i/width) {
			return diag.Errorf(s.Pos, "the counts as far as %s sum to %v, but the n of this multinomial is %v", s.ElementName(i), sum, graph.At(trials.Values, i/width))
		}
	}
	return nil
}

// splitCounts factors multinomial draws that are partly missing. In the term, the missing categories of each
// draw are pooled in the first of them. Unknowns, which it passes to add with the elements that they stand for,
// share out what is left among those categories.
func (s *Site) splitCounts(draws []int32, add func(unknown *Site, elements []int32)) Term {
	width, term := s.Dist.Event.Size(), s.Select(draws).Term()
	chances, trials := term.Dist.Params[1], graph.Broadcast(term.Dist.Params[0], len(draws))
	if term.Dist.Family.Link == dist.Logit {
		chances = graph.Apply(ops.Softmax, term.Dist.Shapes[1:], chances.Size/width, chances)
	}
	chances = graph.Tile(chances, len(draws)*width/chances.Size)
	counts := slices.Clone(term.Site.Data)
	seen, pool := make([]float64, len(counts)), make([]float64, len(counts))
	gapsByCount := map[int][]int32{}
	for row := range draws {
		var gaps []int32
		for i := row * width; i < (row+1)*width; i++ {
			if seen[i] = 1; math.IsNaN(counts[i]) {
				counts[i], seen[i], gaps = 0, 0, append(gaps, int32(i))
			}
		}
		if gaps != nil {
			pool[gaps[0]], gapsByCount[len(gaps)] = 1, append(gapsByCount[len(gaps)], gaps...)
		}
	}
	rest := graph.Sub(trials, graph.SumRows(graph.Const(counts), len(draws)))
	pooled := func(known, remainder *graph.Node) *graph.Node {
		return graph.Add(known, graph.Mul(graph.Const(pool), graph.Stretch(remainder, width)))
	}
	known := graph.Mul(chances, graph.Const(seen))
	term.Value, term.Dist.Family = pooled(graph.Const(counts), rest), dist.Multinomial
	term.Dist.Params = []*graph.Node{trials, pooled(known, graph.SumRows(graph.Sub(chances, known), len(draws)))}

	for _, count := range slices.Sorted(maps.Keys(gapsByCount)) {
		gaps := gapsByCount[count]
		rows := graph.MapIndex(graph.Range(0, len(gaps)/count), func(i int) int { return int(gaps[i*count]) / width })
		// Categories that all have no chance have nothing to share, but their shares must still sum to 1.
		shares := graph.Map(ops.Max, graph.Gather(chances, gaps), graph.Scalar(1e-300))
		shares = graph.Div(shares, graph.Stretch(graph.SumRows(shares, len(rows)), count))
		d := Dist{Family: dist.Multinomial, Params: []*graph.Node{graph.Gather(rest, rows), shares}, Shapes: []ops.Shape{nil, {count}}, Event: ops.Shape{count}}
		elements := graph.Take(graph.Expand(draws, width), gaps)
		add(&Site{Variable: s.Variable, Elements: graph.Take(s.Elements, elements), Leaf: graph.NewLeaf(len(gaps)), Dist: d, Pos: s.Pos}, elements)
	}
	return term
}

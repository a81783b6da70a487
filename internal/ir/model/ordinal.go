package model

import (
	"math"

	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// ordinalLogDensity sums an ordered_logistic of data as two logistic regressions, which have fast forms. The mass
// between cutpoints a < b is P(above a) P(below b) (1 - exp(a - b)). It is nil unless many rows share the cutpoints.
func (d Dist) ordinalLogDensity(y *graph.Node, weights []float64) *graph.Node {
	const fewestRows = 16
	cuts := d.Params[1]
	if !y.IsConst() || y.Size < fewestRows || cuts.Size != d.Shapes[1].Size() {
		return nil
	}
	var below, above ordinalSide
	counts := make([]float64, cuts.Size+1)
	for row, category := range y.Values {
		if category != math.Floor(category) || category < 1 || category > float64(len(counts)) {
			return nil
		}
		k, weight := int(category)-1, Term{Weights: weights}.Weight(row)
		if counts[k] += weight; k < cuts.Size {
			below.add(row, k, weight)
		}
		if k > 0 {
			above.add(row, k-1, weight)
		}
	}
	eta, gaps := graph.Broadcast(d.Params[0], y.Size), graph.Sub(graph.Slice(cuts, 1, cuts.Size-1), graph.Slice(cuts, 0, cuts.Size-1))
	parts := []*graph.Node{below.logDensity(0, eta, cuts), above.logDensity(1, eta, cuts)}
	if gaps.Size > 0 {
		// Cutpoints that do not increase make a log that is not finite, even where the count is zero.
		between := graph.Map(ops.Log, graph.Map(ops.Neg, graph.Map(ops.Expm1, graph.Map(ops.Neg, gaps))))
		parts = append(parts, graph.Mul(graph.Const(counts[1:cuts.Size]), between))
	}
	return graph.Sum(parts...)
}

// ordinalSide is the rows that lie on one side of a cutpoint each.
type ordinalSide struct {
	rows, cuts []int32
	weights    []float64
}

func (s *ordinalSide) add(row, cut int, weight float64) {
	s.rows, s.cuts, s.weights = append(s.rows, int32(row)), append(s.cuts, int32(cut)), append(s.weights, weight)
}

func (s *ordinalSide) logDensity(isAbove float64, eta, cuts *graph.Node) *graph.Node {
	side := Dist{Family: dist.BernoulliLogit, Params: []*graph.Node{graph.Sub(graph.Gather(eta, s.rows), graph.Gather(cuts, s.cuts))}}
	return side.logDensityWithin(graph.Broadcast(graph.Scalar(isAbove), len(s.rows)), s.weights)
}

package query

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/plan"
	"github.com/mcl-lang/mcl/internal/infer/posterior"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/dense"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// transport writes a posterior as a function of independent draws, so that two runs can be coupled through
// the uniforms behind them. Where the posterior has no exact draws, a weight corrects a t fitted to it.
type transport struct {
	method    string
	recovery  *graph.Rewriter
	logWeight *graph.Node
}

// newTransport returns nil if the posterior has no exact draws and no single peak.
func newTransport(s *plan.Search) *transport {
	exact := func(method string, p *model.Posterior) *transport {
		return &transport{method, p.Recover(), graph.Scalar(0)}
	}
	switch {
	case plan.PriorObstacle(s) == nil:
		return exact("prior", s.Written)
	case s.Closed() != nil:
		return exact("monte_carlo", s.Closed().Posterior)
	case len(s.Collapsed().Unknowns) == 0:
		return exact("monte_carlo", s.Collapsed())
	case !s.HasOneMode():
		return nil
	}
	smooth, _ := s.Smooth()
	dim := smooth.Target.Dim
	if dim > posterior.MostLaplaceDim {
		return nil
	}
	mode := smooth.Mode(s.Env)
	pilot := samplers.NewLaplace(s.Env.Run("transport"), smooth.Target, mode, samplers.LaplaceOptions{})
	if pilot.Extend(max(1024, 100*dim)) != nil {
		return nil
	}
	sample := pilot.Sample()
	centre, factor := stats.MeanAndCovariance(sample.Points, stats.Weights(sample.LogWeights), dim)
	if !dense.Cholesky(factor, dim) {
		return nil
	}
	t := model.Dist{Family: dist.StudentT, Params: []*graph.Node{graph.Scalar(float64(3 + dim)), graph.Scalar(0), graph.Scalar(1)}}
	z := t.Draw("the point", dim)
	point := graph.Add(graph.Const(centre), graph.Apply(ops.MatMul, []ops.Shape{{dim, dim}, {dim}}, 1, graph.Const(factor), z))
	recovery := graph.NewRewriter(func(n *graph.Node) *graph.Node {
		if n == smooth.Space.Point {
			return point
		} else if value := smooth.Space.Values[n]; value != nil {
			return value
		}
		return smooth.Posterior.Removed[n]
	})
	logTarget := recovery.Node(graph.Sum(smooth.Posterior.LogDensity(), smooth.Space.LogJacobian))
	return &transport{"importance", recovery, graph.Sub(logTarget, graph.Sum(t.LogDensity(z, nil), graph.Scalar(mode.LogDensity)))}
}

// inverted is the log weight and then a node of the model as written, with each scalar draw made by inversion.
func (t *transport) inverted(n *graph.Node) *graph.Node {
	return graph.NewRewriter(func(draw *graph.Node) *graph.Node {
		if draw.Kind != graph.KindDraw {
			return nil
		}
		family := draw.Sampler.Family
		if family == nil || family.Quantile == nil || family.Improper {
			return nil
		}
		uniform := &graph.Sampler{Name: draw.Sampler.Name, Scalar: func(r *rng.Stream, _ []float64) float64 { return r.Uniform() }}
		return graph.Map(family.Quantile, append([]*graph.Node{graph.Random(uniform, draw.Size, nil, draw.Size)}, draw.Args...)...)
	}).Node(graph.Concat(t.logWeight, t.recovery.Node(n)))
}

// weightedColumns is draws of some elements, with their weights.
type weightedColumns struct {
	columns    [][]float64
	logWeights []float64
}

// run makes that many draws of inverted. Runs with one key share their uniforms, or if one is mirrored have 1 - u for u.
func (t *transport) run(env problem.Env, n *graph.Node, mirrored bool, count int) (weightedColumns, error) {
	if err := env.CheckKept(count, n.Size+1); err != nil {
		return weightedColumns{}, err
	}
	columns, err := fit.DrawColumns(env, t.inverted(n), count, mirrored)
	if err != nil {
		return weightedColumns{}, err
	}
	for i, logWeight := range columns[0] {
		if !(logWeight < math.Inf(1)) {
			columns[0][i] = math.Inf(-1)
		}
	}
	return weightedColumns{columns[1:], columns[0]}, nil
}

// holds reports whether the weights can be trusted.
func (s weightedColumns) holds() bool {
	fraction := stats.KishESS(stats.Weights(s.logWeights)) / float64(len(s.logWeights))
	return fraction >= plan.LeastESSFraction && fit.WeightsHold(fraction, stats.ParetoK(s.logWeights))
}

// pairedWith joins each draw with its partner into one, which has their weighted mean and their total weight.
func (s weightedColumns) pairedWith(other weightedColumns) weightedColumns {
	for i, own := range s.logWeights {
		total := stats.LogSumExp([]float64{own, other.logWeights[i]})
		s.logWeights[i] = total
		share := math.Exp(own - total)
		for j, column := range s.columns {
			if partner := other.columns[j][i]; share == 0 {
				column[i] = partner
			} else if share < 1 {
				column[i] = share*column[i] + (1-share)*partner
			}
		}
	}
	return s
}

package likelihood

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/infer/gibbs"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/vec"
	"github.com/mcl-lang/mcl/internal/pass"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// At most mostDraws (131,072) draws are held at once. There are fewer if they would hold over mostValues numbers, but
// the limit is never under leastDrawLimit.
const mostDraws, leastDrawLimit, mostValues = 1 << 17, 500, 1 << 24

// sampler draws the latent values given θ, by one Gibbs chain that carries on as θ moves.
type sampler struct {
	*latentModel
	posterior *model.Posterior
	density   *compile.Machine // the complete log likelihood, of θ and a state
	leaves    *compile.Machine // the values of the parameters' leaves
	stream    *rng.Stream
	kernel    samplers.Kernel
	state     []float64
	draws     [][]float64
	limit     int
	steps     int // values of θ at which it has drawn
}

func (m *latentModel) newSampler() (*sampler, error) {
	s := &sampler{latentModel: m, posterior: pass.Simplify.Apply(m.Context, m.complete), stream: m.Key.Named("latent").Stream()}
	leaves := model.LeavesOf(m.parameters)
	onParameters := graph.DependenceOn(leaves...)
	for _, site := range s.posterior.Unknowns {
		if onParameters.Has(site.Dist.Bounds(site.Leaf.Size)) {
			return nil, refuse("%s cannot work, because the range of %s depends on a parameter", m.Method, site.Variable.Name).
				Hintf(`use method = "laplace", or write %s in terms of a variable whose range is fixed`, site.Variable.Name)
		}
	}
	flat := model.Flatten(s.posterior.Unknowns)
	s.limit = min(mostDraws, max(leastDrawLimit, mostValues/flat.Point.Size))
	var err error
	if s.density, err = m.machine([]*graph.Node{flat.Point}, flat.At(s.posterior.LogDensity())...); err != nil {
		return nil, err
	}
	s.leaves, err = m.machine(nil, leaves...)
	return s, err
}

// given is the posterior of the latent values at theta.
func (s *sampler) given(theta []float64) *model.Posterior {
	s.leaves.RunAt(theta)
	values := map[*graph.Node]*graph.Node{}
	for i, site := range s.parameters {
		values[site.Leaf] = graph.Const(slices.Clone(s.leaves.Output(i)))
	}
	return s.posterior.Replace(values)
}

// drawAt replaces the draws by that many new ones at theta.
func (s *sampler) drawAt(theta []float64, count int) error {
	p := s.given(theta)
	if s.state == nil || !vec.Finite(s.density.RunAt(theta, s.state)[0]) {
		var err error
		if s.state, err = s.FindState(p); err != nil {
			return refuse("no values of %s were found that make the data possible at %s", model.List(p.Unknowns), s.describe(theta)).
				Hintf("try another start")
		}
	}
	sweep, err := gibbs.New(p, gibbs.Options{Warmup: min(max(count/10, 30), 300)})
	if err != nil {
		return err
	}
	s.kernel, s.draws = sweep.Kernel(s.state), s.draws[:0]
	s.kernel.Warmup(s.Context, s.stream)
	s.steps++
	return s.extend(count)
}

// extend draws until there are that many, or as many as may be held.
func (s *sampler) extend(count int) error {
	for len(s.draws) < min(count, s.limit) {
		if err := s.Context.Err(); err != nil {
			return err
		}
		s.kernel.Step(s.stream, s.state)
		s.draws = append(s.draws, slices.Clone(s.state))
	}
	return nil
}

// logs has the complete log likelihood of each draw.
func (s *sampler) logs(theta []float64) []float64 {
	logs := make([]float64, len(s.draws))
	for k, draw := range s.draws {
		logs[k] = compile.Possible(s.density.RunAt(theta, draw)[0])
	}
	return logs
}

// meanOver is the mean complete log likelihood of some draws.
func (s *sampler) meanOver(draws [][]float64) objective {
	return func(theta, grad []float64) (mean float64) {
		clear(grad)
		share := 1 / float64(len(draws))
		for _, draw := range draws {
			value, score := slope(s.density, theta, draw)
			mean += share * value
			floats.AddScaled(grad, share, score)
		}
		return mean
	}
}

// thinned is at most that many of the draws, evenly spaced.
func (s *sampler) thinned(count int) [][]float64 {
	few := make([][]float64, min(count, len(s.draws)))
	for k := range few {
		few[k] = s.draws[k*len(s.draws)/len(few)]
	}
	return few
}

const batches = 25

// meanAndError allows for autocorrelation, by batch means.
func meanAndError(series []float64) (mean, se float64) {
	means := make([]float64, batches)
	for b := range means {
		means[b] = stat.Mean(series[b*len(series)/batches:(b+1)*len(series)/batches], nil)
	}
	return stat.Mean(series, nil), stat.StdDev(means, nil) / math.Sqrt(batches)
}

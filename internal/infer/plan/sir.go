package plan

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/num/vec"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// runSIR resamples a weighted pool. Repeats stay side by side, so that the errors count the pool's own.
func runSIR(s *Search) (*fit.Fit, error) {
	t, err := s.trials()
	if err != nil {
		return nil, err
	}
	pool, from, err := fillPool(s, t)
	if err != nil {
		return nil, err
	}
	if err := t.checkPossible(pool); err != nil {
		return nil, err
	}
	weights, draws := stats.Weights(pool.LogWeights), s.Draws()
	worth, k := stats.KishESS(weights), stats.ParetoK(pool.LogWeights)
	if worth < 2 {
		return nil, Decline("one draw carries most of the weight of the pool of %d, so %s is too far from the posterior", pool.Count, t.origin)
	}
	lost, manner := 0.0, "with"
	if s.Request.WithoutReplacement {
		if weights, lost = capWeights(weights, draws); weights == nil {
			return nil, problem.Refuse("%d draws cannot be taken without replacement from a pool of %d, of which too few have any weight", draws, pool.Count).
				Hintf("ask for a larger pool, or for fewer draws")
		}
		manner = "without"
	}
	f := s.NewFit("sir", t.posterior, t.space)
	if err := adoptSample(f, pick(pool, stats.Resample(s.Env.Key.Named("sir").Stream().Uniform(), weights, draws)), from); err != nil {
		return nil, err
	}
	f.NoteWeights(worth/float64(pool.Count), k)
	f.Note("trials", float64(pool.Count))
	if s.Request.WithoutReplacement && poolMargin*float64(draws) > worth || worth < fit.LeastESS && !f.Warns(result.LowESS) {
		f.Warn(result.LowESS, "the pool is worth only %.0f draws, too few to resample %d %s replacement; ask for a larger pool", worth, draws, manner)
	}
	if lost > mostCappedBias/math.Sqrt(float64(draws)) {
		f.Warn(result.Approximate, "without replacement the draws lean toward %s, as %s of the weight is on draws that deserve a repeat; "+
			"ask for a larger pool, or use replace = true", t.origin, FormatRate(lost))
	}
	f.SetReason(fmt.Sprintf("a weighted pool of %d draws from %s, worth %.0f, is resampled %s replacement", pool.Count, t.origin, worth, manner))
	return f, nil
}

// fillPool makes the pool that was asked for, or else grows one until it is worth enough.
func fillPool(s *Search, t *trialSource) (samplers.Sample, *recycled, error) {
	dim := t.space.Point.Size
	if err := s.Env.CheckKept(s.Request.Pool, dim); err != nil {
		return samplers.Sample{}, nil, err
	}
	wanted := poolMargin * s.Draws()
	if t.proposal.New == nil {
		count := s.Request.Pool
		if count == 0 && s.Request.WithoutReplacement {
			count = min(2*wanted, max(mostPooled(dim), s.Draws()))
		}
		r, err := recycle(s, t, count)
		if err != nil {
			return samplers.Sample{}, nil, err
		}
		return r.weighted(), r, nil
	}
	most := max(s.Draws(), min(mostPooled(dim), int(forcedBudget/10)/(t.cost+1)))
	sampler := samplers.NewImportance(s.Env.Run("pool"), t.proposal)
	for count := cmp.Or(s.Request.Pool, min(2*wanted, most)); ; count = min(3*count, most) {
		if err := s.Env.CheckKept(count, dim); err != nil {
			return samplers.Sample{}, nil, err
		}
		err := sampler.Extend(count)
		pool := sampler.Sample()
		if err != nil || s.Request.Pool > 0 || count >= most || stats.KishESS(stats.Weights(pool.LogWeights)) >= float64(wanted) {
			return pool, nil, err
		}
	}
}

// capWeights lowers the largest weights until none has more than one draw's share of the whole, so that
// systematic resampling repeats nothing. lost is the weight that moved. It gives nil if too few are positive.
func capWeights(weights []float64, draws int) (capped []float64, lost float64) {
	if vec.Max(weights)*float64(draws) <= 1 {
		return weights, 0
	}
	sorted := slices.Sorted(slices.Values(weights))
	free := len(sorted) - draws
	if free < 0 || sorted[free] == 0 {
		return nil, 0
	}
	// The cap takes in the largest weights, one fewer at a time, until it is above all the others.
	rest := vec.Sum(sorted[:free+1])
	limit := rest
	for i := free + 1; i < len(sorted) && sorted[i] < limit; i++ {
		rest += sorted[i]
		limit = rest / float64(i-free+1)
	}
	capped = make([]float64, len(weights))
	for i, w := range weights {
		capped[i], lost = min(w/limit, 1)/float64(draws), lost+max(0, w-1/float64(draws))
	}
	return capped, lost
}

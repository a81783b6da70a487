package query

import (
	"context"
	"math"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/plan"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// standardSampler makes draws in units of the posterior: from its standard normal, if it is right.
type standardSampler func(r *rng.Stream, mean, sd float64) samplers.Sample

// calibrationOf calibrates a sampler of y ~ normal(mu, 1); mu ~ normal(0, 1), with four values of y.
func calibrationOf(t *testing.T, sampler standardSampler) *Calibration {
	site := func(name string, size int, mean *graph.Node, data []float64) *model.Site {
		leaf := graph.NewLeaf(size)
		return &model.Site{Variable: &model.Quantity{Name: name, Shape: ops.Shape{size}, Value: leaf}, Elements: graph.Range(0, size), Leaf: leaf, Data: data,
			Dist: model.Dist{Family: dist.Normal, Params: []*graph.Node{mean, graph.Scalar(1)}}}
	}
	mu := site("mu", 1, graph.Scalar(0), nil)
	y := site("y", 4, mu.Leaf, make([]float64, 4))
	prepared, err := problem.Prepare(t.Context(), &model.Model{Variables: []*model.Quantity{mu.Variable, y.Variable}, Sites: []*model.Site{mu, y}})
	if err != nil {
		t.Fatal(err)
	}
	c, err := NewCalibration(prepared, fit.Request{})
	if err != nil {
		t.Fatal(err)
	}
	c.infer = func(p *problem.Problem, env problem.Env) (*fit.Fit, error) {
		s, err := plan.NewSearch(p, env, fit.Request{})
		if err != nil {
			return nil, err
		}
		data, f := p.Model.Sites[1].Data, s.NewFit("test", s.Written, model.Flatten(s.Written.Unknowns))
		sample := sampler(env.Key.Stream(), (data[0]+data[1]+data[2]+data[3])/5, math.Sqrt(0.2))
		if sample.Count == 0 {
			return nil, problem.Refuse("the sampler gave up")
		}
		if f.Sample = sample; sample.Chains == 0 && sample.LogWeights == nil {
			return f, nil // which needs no ESS
		}
		return f, f.SetSample(env, sample)
	}
	return c
}

func normalDraws(r *rng.Stream, count int, mean, sd float64) samplers.Sample {
	sample := samplers.Sample{Dim: 1, Count: count}
	for range count {
		sample.Points = append(sample.Points, mean+sd*r.Normal())
	}
	return sample
}

func rightSampler(r *rng.Stream, mean, sd float64) samplers.Sample {
	return normalDraws(r, 99, mean, sd)
}

func calibrated(t *testing.T, c *Calibration, seed, replications int) *result.Table {
	table, err := c.Calibrate(problem.Env{Context: t.Context(), Key: rng.Key(seed), Threads: 2}, replications)
	if err != nil {
		t.Fatal(err)
	}
	return table
}

func TestCalibrationCatchesWrongSamplers(t *testing.T) {
	for want, sampler := range map[string]standardSampler{
		"mu[1] … too high":          func(r *rng.Stream, mean, sd float64) samplers.Sample { return rightSampler(r, mean+0.4*sd, sd) },
		"mu[1] … too low":           func(r *rng.Stream, mean, sd float64) samplers.Sample { return rightSampler(r, mean-0.4*sd, sd) },
		"mu[1] … spread too little": func(r *rng.Stream, mean, sd float64) samplers.Sample { return rightSampler(r, mean, 0.7*sd) },
		"mu[1] … spread too much":   func(r *rng.Stream, mean, sd float64) samplers.Sample { return rightSampler(r, mean, 1.4*sd) },
		// The prior ranks mu uniformly, so that only the log likelihood can tell.
		"log likelihood are … too low": func(r *rng.Stream, _, _ float64) samplers.Sample { return rightSampler(r, 0, 1) },
	} {
		table := calibrated(t, calibrationOf(t, sampler), 1, 200)
		subject, fault, _ := strings.Cut(want, " … ")
		if w := table.Warnings; len(w) != 1 || w[0].Code != result.Miscalibrated || !strings.Contains(w[0].Message, subject) || !strings.Contains(w[0].Message, fault) {
			t.Errorf("want a warning of %s, got %v", want, w)
		}
	}
}

func TestCalibrationPassesRightSamplersAtItsNominalRate(t *testing.T) {
	const studies, level = 300, 0.2
	c, alarms := calibrationOf(t, rightSampler), 0.0
	for seed := range studies {
		if p := calibrated(t, c, seed, 20).Rows[0][1].Value.(result.Number); p < level {
			alarms++
		}
	}
	// Bonferroni's rule over three tests, two of them alike, loses up to a third of the level.
	if se := math.Sqrt(level * (1 - level) / studies); alarms/studies > level+2*se || alarms/studies < level*2/3-2*se {
		t.Errorf("%g of %d p-values are under %g", alarms, studies, level)
	}
}

func TestCalibrationThinsChainsAndHeedsWeights(t *testing.T) {
	for name, sampler := range map[string]standardSampler{
		"sticky chains": func(r *rng.Stream, mean, sd float64) samplers.Sample {
			const rho = 0.98
			sample := normalDraws(r, 400, 0, 1)
			for i, z := range sample.Points {
				if i%100 > 0 {
					sample.Points[i] = rho*sample.Points[i-1] + math.Sqrt(1-rho*rho)*z
				}
			}
			for i, z := range sample.Points {
				sample.Points[i] = mean + sd*z
			}
			sample.Chains = 4
			return sample
		},
		"weighted draws": func(r *rng.Stream, mean, sd float64) samplers.Sample {
			sample := normalDraws(r, 400, mean+sd, 2*sd)
			for _, x := range sample.Points {
				z := (x - mean) / sd
				sample.LogWeights = append(sample.LogWeights, (z-1)*(z-1)/8-z*z/2)
			}
			return sample
		},
	} {
		if table := calibrated(t, calibrationOf(t, sampler), 1, 1000); table.Warnings != nil {
			t.Errorf("%s: %v", name, table.Warnings)
		}
	}
}

func TestCalibrationCountsFailedRuns(t *testing.T) {
	var failures atomic.Int64
	table := calibrated(t, calibrationOf(t, func(r *rng.Stream, mean, sd float64) samplers.Sample {
		if mean > 0.5 {
			failures.Add(1)
			return samplers.Sample{}
		}
		return rightSampler(r, mean, sd)
	}), 1, 500)
	if !slices.Contains(table.Diagnostics, result.Diagnostic{Name: "failed", Value: float64(failures.Load())}) ||
		len(table.Warnings) != 1 || table.Warnings[0].Code != result.FailedRuns {
		t.Errorf("%d runs failed, but got %v and %v", failures.Load(), table.Diagnostics, table.Warnings)
	}
}

func TestCalibrationRunsDependOnTheirNumbersAlone(t *testing.T) {
	c := calibrationOf(t, rightSampler)
	all := c.Runs(problem.Env{Context: t.Context(), Threads: 3}, graph.Range(0, 12))
	if some := c.Runs(problem.Env{Context: t.Context(), Threads: 1}, []int32{9, 2}); !reflect.DeepEqual(some, []CalibrationRun{all[9], all[2]}) {
		t.Errorf("got %v, want %v and %v", some, all[9], all[2])
	}
}

func TestInterruptedCalibrationKeepsCompleteRuns(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	started := 0
	table, err := calibrationOf(t, func(r *rng.Stream, mean, sd float64) samplers.Sample {
		if started++; started > 30 {
			cancel()
		}
		return rightSampler(r, mean, sd)
	}).Calibrate(problem.Env{Context: ctx, Threads: 1}, 100)
	if err != nil || table.Diagnostics[0].Value != 30 || len(table.Warnings) != 1 || table.Warnings[0].Code != result.Interrupted {
		t.Errorf("got %v, %v", table, err)
	}
}

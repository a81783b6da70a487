package query

import (
	"context"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/parallel"
	"github.com/mcl-lang/mcl/internal/base/progress"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/base/shard"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/plan"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/lang/ast"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// Calibration is simulation-based calibration (Talts and others, 2018): if data are drawn from the model and
// fitted, the rank of each true value among its posterior draws is uniform.
type Calibration struct {
	simulator *jointSimulator
	// unknowns are ranked, and then the log likelihood if there are data. It catches a method that
	// ignores them, which the unknowns alone do not (Modrák and others, 2023).
	unknowns *graph.Node
	names    []string
	infer    func(*problem.Problem, problem.Env) (*fit.Fit, error)
}

// CalibrationRun is the outcome of one replication. It depends on the run's number alone.
type CalibrationRun struct {
	// Ranks has a rank for each quantity, spread at random over its share of (0, 1). It is nil if the run failed.
	Ranks []float64
	// Warnings are the codes of the fit's warnings.
	Warnings []string
	Failure  string
}

// NewCalibration refuses a model whose data cannot be simulated.
func NewCalibration(p *problem.Problem, request fit.Request) (*Calibration, error) {
	if _, err := plan.NewSearch(p, problem.Env{Context: context.Background()}, request); err != nil && p.Posterior.ImproperPrior() == nil {
		return nil, err
	}
	simulator, err := newJointSimulator(p)
	if err != nil {
		return nil, err
	}
	reports := problem.ReportsOfSites(p.Model, p.Posterior.Unknowns)
	c := &Calibration{simulator: simulator, unknowns: problem.NodeOf(reports), names: problem.NamesOf(reports)}
	c.infer = func(p *problem.Problem, env problem.Env) (*fit.Fit, error) { return plan.Infer(p, env, request) }
	if logLikelihoodOf(p.Model) != nil {
		c.names = append(c.names, "log likelihood")
	}
	return c, nil
}

// Runs makes the runs that have those numbers. After an interruption it returns the leading ones that are complete.
func (c *Calibration) Runs(env problem.Env, numbers []int32) []CalibrationRun {
	counter := progress.Stage(env.Context, "replications", 0, len(numbers))
	runs, complete := make([]CalibrationRun, len(numbers)), make([]bool, len(numbers))
	parallel.For(env.Context, env.Threads, len(runs), func(_, i int) {
		own := env
		own.Context, own.Key, own.Threads = progress.Muted(env.Context), env.Key.Split(int(numbers[i])), 1
		var err error
		if runs[i], err = c.run(own); err != nil {
			runs[i] = CalibrationRun{Failure: diag.Place(ast.Pos{}, err).Message}
		}
		complete[i] = env.Context.Err() == nil
		counter.Add(1)
	})
	if at := slices.Index(complete, false); at >= 0 {
		return runs[:at]
	}
	return runs
}

// Calibrate makes that many runs, and tests their ranks.
func (c *Calibration) Calibrate(env problem.Env, replications int) (*result.Table, error) {
	if err := env.CheckKept(replications, len(c.names)+16); err != nil {
		return nil, err
	}
	return c.Table(c.allRuns(env, replications), replications)
}

func (c *Calibration) run(env problem.Env) (run CalibrationRun, err error) {
	key := env.Key
	env.Key = key.Named("world")
	simulated, err := c.simulator.draw(env)
	if err != nil {
		return run, err
	}
	quantities := c.unknowns
	if logLikelihood := logLikelihoodOf(simulated.model); logLikelihood != nil {
		quantities = graph.Concat(quantities, logLikelihood)
	}
	truth, err := compile.Fold(graph.Substitute(simulated.truth).Node(quantities))
	if err != nil {
		return run, err
	}
	p, err := problem.Prepare(env.Context, simulated.model)
	if err != nil {
		return run, err
	}
	env.Key = key.Named("fit")
	f, err := c.infer(p, env)
	if err != nil {
		return run, err
	}
	r := key.Named("ranks").Stream()
	columns, err := f.ColumnsAt(env, nearlyIndependent(f, r), quantities)
	if err != nil {
		return run, err
	}
	for i, draws := range columns {
		if math.IsNaN(truth.Values[i]) || slices.ContainsFunc(draws, math.IsNaN) {
			return run, problem.Refuse("%s is undefined in some draws", c.names[i])
		}
		run.Ranks = append(run.Ranks, rankAmong(draws, truth.Values[i], i >= c.unknowns.Size, r))
	}
	for _, w := range f.Warnings {
		if !slices.Contains(run.Warnings, w.Code) {
			run.Warnings = append(run.Warnings, w.Code)
		}
	}
	return run, nil
}

// nearlyIndependent thins a fit to draws of equal weight, no more than half its effective number.
func nearlyIndependent(f *fit.Fit, r *rng.Stream) samplers.Sample {
	all := f.Sample
	few := samplers.Sample{Dim: all.Dim, Count: min(mostRanked, all.Count)}
	if all.Chains > 0 || f.Weights != nil {
		few.Count = max(1, int(min(float64(few.Count), f.LeastESS.Value/2)))
	}
	var shuffled []int
	if all.Chains == 0 && f.Weights == nil {
		shuffled = r.Perm(all.Count) // resampled draws have their repeats side by side
	}
	for i := range few.Count {
		at := (i+1)*all.Count/few.Count - 1
		if f.Weights != nil {
			at = stats.Resample(r.Uniform(), f.Weights, 1)[0]
		} else if shuffled != nil {
			at = shuffled[i]
		}
		few.Points = append(few.Points, all.Points[at*all.Dim:][:all.Dim]...)
	}
	return few
}

// rankAmong is uniform on (0, 1) if the truth is like the draws, however many they are and whatever their ties.
// A quantity that is computed may reach the same value by two routes, which round differently.
func rankAmong(draws []float64, truth float64, computed bool, r *rng.Stream) float64 {
	below, tied := 0.0, 1.0
	for _, x := range draws {
		if x == truth || computed && math.Abs(x-truth) < 1e-10*(1+math.Abs(truth)) {
			tied++
		} else if x < truth {
			below++
		}
	}
	return min((below+tied*r.Uniform())/float64(len(draws)+1), math.Nextafter(1, 0))
}

// allRuns makes the runs of a calibration. A shard makes every nth, and a merge reads them.
func (c *Calibration) allRuns(env problem.Env, replications int) []CalibrationRun {
	numbers, piece := graph.Range(0, replications), env.Share.Claim()
	if env.Share = nil; piece == nil {
		return c.Runs(env, numbers)
	}
	if piece.Recording() {
		piece.WarnIfIdle(replications, "replications")
		var own []int32
		for _, number := range numbers {
			if piece.Owns(int(number)) {
				own = append(own, number)
			}
		}
		for i, run := range c.Runs(env, own) {
			shard.Put(piece, int(own[i]), run)
		}
		piece.Leave()
	}
	runs := make([]CalibrationRun, replications)
	for i := range runs {
		var ok bool
		if runs[i], ok = shard.Get[CalibrationRun](piece, i); !ok {
			piece.Unforeseen()
			return c.Runs(env, numbers)
		}
	}
	return runs
}

package plan

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/stat"

	"github.com/mcl-lang/mcl/internal/result"
	"github.com/mcl-lang/mcl/internal/stats"
	"github.com/mcl-lang/mcl/internal/vec"
)

// Loo is a leave-one-out cross-validation.
type Loo struct {
	observations []heldOut
	points       []stats.LeftOut
	highK        int
	mcse         float64
	warnings     []result.Warning
}

// Loo predicts each observation from the others, by reweighting the fit's draws.
func (f *Fit) Loo(env Env) (*Loo, error) {
	if err := f.needPosterior("loo"); err != nil {
		return nil, err
	}
	logLikelihood, observations := f.problem.pointwise()
	if len(observations) == 0 {
		return nil, refuse("the model has no observations to leave out").Hintf("give a variable both data and a distribution")
	}
	loo, design := &Loo{observations: observations, points: make([]stats.LeftOut, len(observations))}, f.design()
	// Whole numbers add up alike in any order, so the threads do not change the total. No influence exceeds 1.
	var lock sync.Mutex
	totals, unit := make([]int64, f.sample.Count), float64(len(observations))/(1<<62)
	err := f.eachColumn(env, logLikelihood, design, func(_ *stats.Summarizer, i int, draws []float64) {
		var influences []float64
		loo.points[i], influences = stats.LeaveOut(draws, design)
		lock.Lock()
		defer lock.Unlock()
		for d, influence := range influences {
			totals[d] += int64(influence / unit)
		}
	})
	if err != nil {
		return nil, err
	}
	if at := slices.IndexFunc(loo.points, func(p stats.LeftOut) bool { return notFinite(p.ELPD) }); at >= 0 {
		return nil, refuse("the log likelihood of %s is not finite in some draws", observations[at].name).Hintf("fit the model by another method")
	}
	loo.mcse = f.errorOfTotal(func(d int) float64 { return float64(totals[d]) * unit })
	loo.judge(f.sample.Count)
	loo.warnings = f.carry(loo.warnings)
	return loo, nil
}

// errorOfTotal is the Monte Carlo error of an estimate, given each draw's influence on it. The observations' errors
// come from the same draws, so they do not add as independent ones would.
func (f *Fit) errorOfTotal(influence func(draw int) float64) float64 {
	x, design := make([]float64, f.sample.Count), f.design()
	for d := range x {
		if f.weights == nil {
			x[d] = influence(d) * float64(len(x))
		} else if f.weights[d] > 1e-100 {
			x[d] = influence(d) / f.weights[d]
		}
	}
	design.MeanWeight = 0
	_, se, _ := stats.NewSummarizer(len(x), design).Mean(x)
	return se
}

// judge warns of ratios whose tails are too heavy for that many draws (Vehtari and others, 2024).
func (l *Loo) judge(draws int) {
	limit := min(mostK, 1-1/math.Log10(float64(draws)))
	for _, p := range l.points {
		if !(p.K <= limit) {
			l.highK++
		}
	}
	switch worst := l.worst(); {
	case math.IsNaN(l.points[worst].K):
		l.warnings = []result.Warning{{Code: result.LowESS, Message: fmt.Sprintf("%d draws are too few to check loo's weights; ask for more draws", draws)}}
	case l.highK > 0:
		l.warnings = []result.Warning{{Code: result.HeavyTails, Message: fmt.Sprintf(
			"loo is unreliable, and probably too high, for %d of %d observations (Pareto k above %.2g; %s has %.2f); "+
				"see loo(pointwise = true), and try a more robust model or refit with those values NA",
			l.highK, len(l.points), limit, l.observations[worst].name, l.points[worst].K)}}
	}
}

func (l *Loo) worst() (at int) {
	for i, p := range l.points {
		if p.K > l.points[at].K {
			at = i
		}
	}
	return at
}

func (l *Loo) elpds() []float64 {
	elpds := make([]float64, len(l.points))
	for i, p := range l.points {
		elpds[i] = p.ELPD
	}
	return elpds
}

// samplingError is that of the sum of x, whose terms are a sample.
func samplingError(x []float64) float64 {
	if len(x) < 2 {
		return result.NA()
	}
	return math.Sqrt(float64(len(x))) * stat.StdDev(x, nil)
}

// Estimate is the elpd with its sampling error.
func (l *Loo) Estimate() *result.Estimate {
	elpds, parameters := l.elpds(), 0.0
	for _, p := range l.points {
		parameters += p.LPD - p.ELPD
	}
	return &result.Estimate{Names: []string{"elpd"}, Value: []float64{vec.Sum(elpds)}, SE: []float64{samplingError(elpds)}, Method: "psis", Warnings: l.warnings,
		Diagnostics: []result.Diagnostic{
			{Name: "observations", Value: float64(len(elpds))}, {Name: "p_loo", Value: parameters}, {Name: "mcse", Value: l.mcse},
			{Name: "pareto_k", Value: l.points[l.worst()].K}, {Name: "high_k", Value: float64(l.highK)},
		}}
}

// Pointwise has a row for each observation.
func (l *Loo) Pointwise() *result.Table {
	table := &result.Table{Warnings: l.warnings}
	for i, p := range l.points {
		table.Rows = append(table.Rows, result.Record{
			{Name: "name", Value: result.Text(l.observations[i].name)},
			{Name: "elpd", Value: result.Number(p.ELPD)},
			{Name: "mcse", Value: result.Number(p.MCSE)},
			{Name: "p_loo", Value: result.Number(p.LPD - p.ELPD)},
			{Name: "pareto_k", Value: result.Number(p.K)},
		})
	}
	return table
}

// alignedWith has l's elpds in the order of another's observations, if they are the same data.
// They are matched by name, or by position where the names differ.
func (l *Loo) alignedWith(other *Loo) (elpds []float64, mismatch string) {
	if len(l.points) != len(other.points) {
		return nil, fmt.Sprintf("they have %d and %d observations", len(other.points), len(l.points))
	}
	positions := make(map[string]int, len(l.points))
	for i, o := range l.observations {
		positions[o.name] = i
	}
	byName := !slices.ContainsFunc(other.observations, func(o heldOut) bool { _, ok := positions[o.name]; return !ok })
	for i, o := range other.observations {
		if byName {
			i = positions[o.name]
		}
		if own := l.observations[i]; own.value != o.value && !math.IsNaN(own.value+o.value) {
			return nil, fmt.Sprintf("one has %s = %v where the other has %s = %v", o.name, o.value, own.name, own.value)
		}
		elpds = append(elpds, l.points[i].ELPD)
	}
	return elpds, ""
}

// Compare ranks named models by elpd. Each difference is from the best, with its sampling error.
func Compare(names []string, loos []*Loo) (*result.Table, error) {
	table, elpds, order := &result.Table{}, make([][]float64, len(loos)), make([]int, len(loos))
	for i, loo := range loos {
		var mismatch string
		if elpds[i], mismatch = loo.alignedWith(loos[0]); mismatch != "" {
			return nil, refuse("%s and %s do not describe the same data: %s", names[0], names[i], mismatch).
				Hintf("compare models of the same values on the same scale, such as lognormal for y in place of normal for log(y)")
		}
		for _, w := range loo.warnings {
			table.Warnings = append(table.Warnings, result.Warning{Code: w.Code, Message: "in " + names[i] + ", " + w.Message})
		}
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(vec.Sum(elpds[j]), vec.Sum(elpds[i])) })
	differences := make([]float64, len(elpds[0]))
	for _, i := range order {
		vec.Sub(differences, elpds[i], elpds[order[0]])
		table.Rows = append(table.Rows, result.Record{
			{Name: "model", Value: result.Text(names[i])},
			{Name: "elpd", Value: result.Number(vec.Sum(elpds[i]))},
			{Name: "difference", Value: result.Number(vec.Sum(differences))},
			{Name: "se", Value: result.Number(samplingError(differences))},
		})
	}
	return table, nil
}

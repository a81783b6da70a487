package query

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/stat"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/plan"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// The ways in which an observation is left out.
const (
	byReweighting = "psis"
	byIntegration = "integrated"
	byRefit       = "refit"
)

// Loo is a leave-one-out cross-validation.
type Loo struct {
	*pointwise
	fit *fit.Fit
	// units has those of each unknown.
	units [][]*unit
	// draws has the value of each unknown in a few of the fit's draws.
	draws [][][]float64
	// points has an entry for each observation, scored or not.
	points []leftOut
	// influences has each draw's part of the error of the total, in multiples of influenceUnit.
	// Whole numbers add up alike in any order, so the threads do not change it.
	influences []int64
	// ownVariance and sharedSE are the parts of that error that come from refits.
	ownVariance, sharedSE float64
	warnings              []result.Warning
}

// leftOut is the estimate for one observation.
type leftOut struct {
	stats.LeftOut
	method string
	scored bool
	// unit is what was integrated out, or nil.
	unit *unit
	// exclusions are those that the estimate does not allow for.
	exclusions []exclusion
	// failure says why a refit gave no answer.
	failure string
}

// need ranks observations by how little their ratios can be trusted.
func (p *leftOut) need() float64 {
	if len(p.exclusions) > 0 {
		return max(p.K, 1) + math.Log1p(p.exclusions[0].mass)
	}
	return p.K
}

// NewLoo predicts each observation of the named variables, or with none of every variable, from all the others.
// It reweights the fit's draws, integrates where that is not enough, and refits where that is not either.
func NewLoo(f *fit.Fit, env problem.Env, variables ...string) (*Loo, error) {
	if err := f.NeedPosterior("loo"); err != nil {
		return nil, err
	}
	if err := f.Problem.CheckPointwise(env); err != nil {
		return nil, err
	}
	l := &Loo{pointwise: newPointwise(f.Problem), fit: f, influences: make([]int64, f.Sample.Count)}
	if len(l.observations) == 0 {
		return nil, problem.Refuse("the model has no observations to leave out").Hintf("give a variable both data and a distribution")
	}
	l.points = make([]leftOut, len(l.observations))
	var rows []int32
	for i, o := range l.observations {
		if variables == nil || slices.Contains(variables, o.Variable) {
			rows = append(rows, int32(i))
		}
	}
	points, err := l.reweigh(env, graph.Select(l.densities, rows), 1)
	if err != nil {
		return nil, err
	}
	for i, row := range rows {
		if l.points[row] = (leftOut{LeftOut: points[i], method: byReweighting, scored: true}); !vec.Finite(points[i].ELPD) {
			return nil, problem.Refuse("the log likelihood of %s is not finite in some draws", l.observations[row].Name).Hintf("fit the model by another method")
		}
	}
	if math.IsNaN(points[0].K) {
		l.warnings = []result.Warning{{Code: result.LowESS, Message: fmt.Sprintf("%d draws are too few to check loo's weights; ask for more draws", f.Sample.Count)}}
	} else if err := l.improve(env); err != nil {
		return nil, err
	}
	l.warnings = f.WithWarnings(l.warnings)
	return l, nil
}

// improve improves on the plain reweighting where that cannot be trusted, and warns where it still cannot.
func (l *Loo) improve(env problem.Env) (err error) {
	for _, site := range l.posterior.Unknowns {
		units := l.unitsOf(site)
		l.units = append(l.units, units)
		for _, u := range units {
			// Without the observation such a unit has infinite mass beyond any draws.
			if u.alone() && !site.Gap && !site.Dist.Proper() && l.points[u.rows[0]].scored {
				l.points[u.rows[0]].exclusions = []exclusion{{observation: u.rows[0], unit: u, mass: math.Inf(1)}}
			}
		}
	}
	if l.draws, err = someDraws(l.fit, env, l.posterior.Leaves()); err != nil {
		return err
	}
	exclusions, err := l.findExclusions(env)
	if err != nil {
		return err
	}
	for _, e := range exclusions {
		if p := &l.points[e.observation]; p.scored {
			p.exclusions = append(p.exclusions, e)
		}
	}
	if err := l.integrateLocally(env); err != nil {
		return err
	}
	if err := l.refit(env); err != nil {
		return err
	}
	l.warnOfUnreliable()
	return nil
}

// influenceUnit keeps the totals within range, since no influence exceeds 1, and an estimate may be added before
// the one that it replaces is taken away.
func (l *Loo) influenceUnit() float64 { return float64(len(l.points)) / (1 << 61) }

// reweigh estimates from each element of a log likelihood. It adds the influences to the total or, with a sign
// of -1, takes them away again.
func (l *Loo) reweigh(env problem.Env, logLikelihood *graph.Node, sign int64) ([]stats.LeftOut, error) {
	var lock sync.Mutex
	points, design := make([]stats.LeftOut, logLikelihood.Size), l.fit.Design()
	err := l.fit.EachColumn(env, logLikelihood, design, func(_ *stats.Summarizer, i int, draws []float64) {
		var influences []float64
		if points[i], influences = stats.LeaveOut(draws, design); !vec.Finite(points[i].ELPD) {
			return
		}
		if points[i].K > fit.DoubtfulK && slices.Max(draws)-slices.Min(draws) < negligibleRange {
			points[i].K = 0
		}
		lock.Lock()
		defer lock.Unlock()
		l.addInfluences(influences, sign)
	})
	return points, err
}

func (l *Loo) addInfluences(influences []float64, sign int64) {
	unit := l.influenceUnit()
	for d, influence := range influences {
		l.influences[d] += sign * int64(influence/unit)
	}
}

// mostTrustedK is the heaviest tail that so many draws can follow (Vehtari and others, 2024).
func (l *Loo) mostTrustedK() float64 {
	return min(fit.MostK, 1-1/math.Log10(float64(l.fit.Sample.Count)))
}

func (l *Loo) unreliable(row int32) bool {
	p := &l.points[row]
	if !p.scored || p.method == byRefit {
		return false
	}
	return p.K > l.mostTrustedK() || len(p.exclusions) > 0 || l.observations[row].HasGaps() && p.method != byIntegration
}

// rowsWhere lists the observations that pass a test, the least trusted first.
func (l *Loo) rowsWhere(test func(row int32) bool) []int32 {
	rows := slices.DeleteFunc(graph.Range(0, len(l.points)), func(row int32) bool { return !test(row) })
	slices.SortStableFunc(rows, func(a, b int32) int { return cmp.Compare(l.points[b].need(), l.points[a].need()) })
	return rows
}

// refit gives up on the unreliable observations as soon as it is plain that it cannot afford them all.
func (l *Loo) refit(env problem.Env) error {
	needed := l.rowsWhere(l.unreliable)
	doubtful := l.rowsWhere(func(row int32) bool {
		p := l.points[row]
		return (p.K > fit.DoubtfulK && p.MCSE > evenSE || p.MCSE > unevenSE) && !l.unreliable(row)
	})
	if len(needed)+len(doubtful) == 0 {
		return nil
	}
	r, each := newRefitter(l.fit, env, l.pointwise), work(l.fit)
	for done, row := range slices.Concat(needed, doubtful) {
		if done > 0 {
			each = r.spent / float64(done)
		}
		switch {
		case done >= len(needed):
			if float64(done-len(needed)+1)*each > doubtfulBudget {
				return nil
			}
		case len(needed) > fewRefits && (each > refitBudget || done > 0 && float64(len(needed))*each > refitBudget):
			return nil
		}
		if err := l.refitOne(env, r, row); err != nil {
			return err
		}
	}
	return nil
}

func (l *Loo) refitOne(env problem.Env, r *refitter, row int32) error {
	p, own := &l.points[row], env
	own.Key = env.Key.Named("refit").Split(int(row))
	held, err := r.heldOutDensity(own, []int32{row})
	if failed := (*plan.Declined)(nil); errors.As(err, &failed) {
		p.failure = failed.Reason
		return nil
	} else if err != nil {
		return err
	}
	replaced := graph.Select(l.densities, []int32{row})
	if p.unit != nil {
		integral, err := l.newLocalIntegral([]*unit{p.unit}, map[*unit][]int32{p.unit: {row}})
		if err != nil {
			return err
		}
		replaced = integral.node()
	}
	if _, err := l.reweigh(env, replaced, -1); err != nil {
		return err
	}
	l.addInfluences(held.influences, 1)
	l.ownVariance, l.sharedSE = l.ownVariance+held.ownSE*held.ownSE, l.sharedSE+held.sharedSE
	p.ELPD, p.MCSE, p.method = held.logDensity, math.Hypot(held.ownSE, held.sharedSE), byRefit
	if held.influences != nil {
		p.MCSE = math.Hypot(p.MCSE, errorOfTotal(l.fit, held.influences))
	}
	return nil
}

// errorOfTotal is the Monte Carlo error of an estimate, given each draw's influence on it. The observations' errors
// come from the same draws, so they do not add as independent ones would.
func errorOfTotal(f *fit.Fit, influences []float64) float64 {
	x, design := make([]float64, f.Sample.Count), f.Design()
	for d, influence := range influences {
		if f.Weights == nil {
			x[d] = influence * float64(len(x))
		} else if f.Weights[d] > 1e-100 {
			x[d] = influence / f.Weights[d]
		}
	}
	design.MeanWeight = 0
	_, se, _ := stats.NewSummarizer(len(x), design).Mean(x)
	return se
}

func (l *Loo) mcse() float64 {
	influences := make([]float64, len(l.influences))
	for d, total := range l.influences {
		influences[d] = float64(total) * l.influenceUnit()
	}
	return math.Hypot(errorOfTotal(l.fit, influences), math.Sqrt(l.ownVariance+l.sharedSE*l.sharedSE))
}

// warnOfUnreliable warns of the observations that are still unreliable.
func (l *Loo) warnOfUnreliable() {
	rows := l.rowsWhere(l.unreliable)
	if len(rows) == 0 {
		return
	}
	p, o := l.points[rows[0]], l.observations[rows[0]]
	fault := fmt.Sprintf("has a Pareto k of %.2f, above %.2g", p.K, l.mostTrustedK())
	if len(p.exclusions) > 0 && (p.exclusions[0].abrupt || p.K <= l.mostTrustedK()) {
		u := p.exclusions[0].unit
		fault = "alone rules out values of " + u.site.ElementName(int(u.draw)*u.site.Dist.Event.Size())
	} else if p.K <= l.mostTrustedK() {
		fault = "is partly missing"
	}
	obstacle := "refitting for each would take too long"
	if p.failure != "" {
		obstacle = "a refit without it failed, because " + p.failure
	}
	l.warnings = []result.Warning{{Code: result.HeavyTails, Message: fmt.Sprintf(
		"loo is unreliable, and probably too high, for %d of %d observations (%s %s, and %s); "+
			"see loo(pointwise = true), and try a more robust model or refit with those values NA",
		len(rows), len(l.scoredRows()), o.Name, fault, obstacle)}}
}

func (l *Loo) scoredRows() []int32 {
	return slices.DeleteFunc(graph.Range(0, len(l.points)), func(row int32) bool { return !l.points[row].scored })
}

// samplingError is that of the sum of x, whose terms are a sample.
func samplingError(x []float64) float64 {
	if len(x) < 2 {
		return result.NA()
	}
	return math.Sqrt(float64(len(x))) * stat.StdDev(x, nil)
}

// Estimate is the elpd with its sampling error. Its Pareto k is the highest of the ratios that it rests on.
func (l *Loo) Estimate() *result.Estimate {
	var elpds, ks []float64
	parameters, methods := 0.0, map[string]float64{}
	for _, row := range l.scoredRows() {
		p := l.points[row]
		elpds, parameters = append(elpds, p.ELPD), parameters+p.LPD-p.ELPD
		if methods[p.method]++; p.method != byRefit {
			ks = append(ks, p.K)
		}
	}
	worstK := result.NA()
	if ks != nil {
		worstK = slices.Max(ks)
	}
	e := &result.Estimate{Names: []string{"elpd"}, Value: []float64{vec.Sum(elpds)}, SE: []float64{samplingError(elpds)}, Method: byReweighting, Warnings: l.warnings,
		Diagnostics: []result.Diagnostic{
			{Name: "observations", Value: float64(len(elpds))}, {Name: "p_loo", Value: parameters}, {Name: "mcse", Value: l.mcse()},
			{Name: "pareto_k", Value: worstK}, {Name: "high_k", Value: float64(len(l.rowsWhere(l.unreliable)))},
		}}
	for _, d := range []result.Diagnostic{{Name: "integrated", Value: methods[byIntegration]}, {Name: "refits", Value: methods[byRefit]}} {
		if d.Value > 0 {
			e.Diagnostics = append(e.Diagnostics, d)
		}
	}
	return e
}

// Pointwise has a row for each observation.
func (l *Loo) Pointwise() *result.Table {
	table := &result.Table{Warnings: l.warnings}
	for _, row := range l.scoredRows() {
		p, method := l.points[row], l.points[row].method
		if l.unreliable(row) {
			method = "unreliable"
		}
		table.Rows = append(table.Rows, result.Record{
			{Name: "name", Value: result.Text(l.observations[row].Name)},
			{Name: "elpd", Value: result.Number(p.ELPD)},
			{Name: "mcse", Value: result.Number(p.MCSE)},
			{Name: "p_loo", Value: result.Number(p.LPD - p.ELPD)},
			{Name: "pareto_k", Value: result.Number(p.K)},
			{Name: "method", Value: result.Text(method)},
		})
	}
	return table
}

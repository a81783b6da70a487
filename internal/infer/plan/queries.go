package plan

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/stats"
)

// Summary has a row like a fit's for each element of the quantities.
func (f *Fit) Summary(env Env, quantities []*model.Quantity) (*result.Table, error) {
	rows, warnings, err := f.summarize(env, f.reportsOf(quantities), f.design())
	if err != nil {
		return nil, err
	}
	table := &result.Table{Warnings: f.carry(warnings)}
	for _, row := range rows {
		table.Rows = append(table.Rows, row.Record())
	}
	return table, nil
}

// reportsOf takes no quantities to mean all that the fit lists.
func (f *Fit) reportsOf(quantities []*model.Quantity) []report {
	if len(quantities) == 0 {
		return f.problem.reports()
	}
	reports := make([]report, len(quantities))
	for i, q := range quantities {
		reports[i] = reportOf(q)
	}
	return reports
}

// carry adds a query's own warnings to those of the fit.
func (f *Fit) carry(own []result.Warning) []result.Warning { return joinWarnings(f.warnings, own) }

func joinWarnings(first, second []result.Warning) []result.Warning {
	all := slices.Clone(first)
	for _, w := range second {
		if !slices.Contains(all, w) {
			all = append(all, w)
		}
	}
	return all
}

// Draws are the equally weighted draws of all that the fit lists.
func (f *Fit) Draws() (result.Draws, error) {
	return f.drawsOf(f.env.uninterrupted(), f.problem.reports())
}

// drawsOf resamples weighted draws. Repeats stay side by side, so that an ESS computed from them is honest.
func (f *Fit) drawsOf(env Env, reports []report) (result.Draws, error) {
	node := nodeOf(reports)
	if err := env.checkKept(f.sample.Count, node.Size); err != nil {
		return result.Draws{}, err
	}
	columns, err := f.columns(env, node)
	if err != nil {
		return result.Draws{}, err
	}
	f.equalize(columns)
	return result.Draws{Names: namesOf(reports), Chains: f.writtenChains(), Columns: columns}, nil
}

// equalize resamples columns of weighted draws in place, always alike.
func (f *Fit) equalize(columns [][]float64) {
	if f.weights != nil {
		kept := stats.Resample(f.env.Key.Named("resample").Stream().Uniform(), f.weights, f.sample.Count)
		original := make([]float64, f.sample.Count)
		for _, column := range columns {
			copy(original, column)
			for i, from := range kept {
				column[i] = original[from]
			}
		}
	}
}

// writtenChains is the number of chains in the fit's equally weighted draws, even if they are independent.
func (f *Fit) writtenChains() int {
	if chains := cmp.Or(f.sample.Chains, f.request.Chains, defaultChains); f.sample.Count%chains == 0 {
		return chains
	}
	return 1
}

// DrawsTable has a row for each equally weighted draw of the quantities.
func (f *Fit) DrawsTable(env Env, quantities []*model.Quantity) (*result.Table, error) {
	const bytesPerCell = 80
	reports := f.reportsOf(quantities)
	width := widthOf(reports)
	if err := env.checkHeld(f.sample.Count, width, bytesPerCell*(width+1)); err != nil {
		return nil, err
	}
	draws, err := f.drawsOf(env, reports)
	if err != nil {
		return nil, err
	}
	table := &result.Table{Rows: make([]result.Record, f.sample.Count), Warnings: f.warnings}
	for i := range table.Rows {
		table.Rows[i] = make(result.Record, len(draws.Names))
		for j, name := range draws.Names {
			table.Rows[i][j] = result.Field{Name: name, Value: result.Number(draws.Columns[j][i])}
		}
	}
	return table, nil
}

// ExpectOptions are the arguments of expect and prob.
type ExpectOptions struct {
	Probability bool
	Reduction
	Draws int // a new run of exactly that size, if not 0
	// unseen, if not nil, is given the error of each element that has values too rare for the draws.
	unseen map[int]float64
}

func (o ExpectOptions) widen(estimate *result.Estimate, i int, se float64) {
	if estimate.SE[i] = max(estimate.SE[i], se); o.unseen != nil {
		o.unseen[i] = se
	}
}

// Expect estimates the mean of each element of q.
func (f *Fit) Expect(env Env, q *model.Quantity, options ExpectOptions) (*result.Estimate, error) {
	if f.generator == "predict" && (options.Draws > 0 || options.RaoBlackwell || options.Antithetic) {
		return nil, refuse("a prediction has the draws of its fit, so it takes no draws, antithetic or rao_blackwell").
			Hintf("for more draws, write infer(draws = 20000).predict(…)")
	}
	if err := env.checkComputed(cmp.Or(options.Draws, f.sample.Count), q.Value.Size); err != nil {
		return nil, err
	}
	if options.Draws > 0 && !options.Antithetic {
		request := f.request
		request.Draws, options.Draws = options.Draws, 0
		fresh, err := f.problem.Infer(env, request)
		if err != nil {
			return nil, err
		}
		if fresh.warns(result.Interrupted) {
			env = env.uninterrupted()
			fresh.shorten(q.Value.Size)
		}
		return fresh.Expect(env, q, options)
	}
	if options.Reduction != (Reduction{}) {
		if err := env.checkComputed(options.Draws, widthOf(f.problem.unknowns)); err != nil {
			return nil, err
		}
		return f.expectReduced(env, q, options)
	}
	size, names := q.Value.Size, namesOf([]report{reportOf(q)})
	estimate := &result.Estimate{Shape: q.Shape, Names: names, Value: make([]float64, size), SE: make([]float64, size),
		Method: f.method, Diagnostics: f.diagnostics}
	sampled := f.expectExactly(q.Value, estimate)
	troubles, hits, notEvent := make([]trouble, size), slices.Repeat([]float64{math.Inf(1)}, size), make([]bool, size)
	atoms, unseen := make([]*stats.Atom, size), f.newUnseenCheck(q.Value)
	err := f.eachColumn(env, graph.Gather(q.Value, sampled), f.design(), func(s *stats.Summarizer, j int, draws []float64) {
		i := sampled[j]
		mean, se, ess := s.Mean(draws)
		estimate.Value[i], estimate.SE[i], atoms[i] = mean, se, stats.FindAtom(draws, f.weights)
		if notEvent[i] = !f.isEvent(draws); !notEvent[i] {
			hits[i], estimate.SE[i] = f.judgeEvent(mean, se)
		} else {
			troubles[i] = f.problem.withinBounds(troubleOfMean(draws, f.weights, mean, se, ess), q.Value, int(i), mean, se, ess)
		}
		if !options.Probability && troubles[i] == sound {
			unseen.note(int(i), draws, f.weights, se)
		}
	})
	if err != nil {
		return nil, err
	}
	if at := slices.IndexFunc(estimate.Value, math.IsNaN); at >= 0 {
		return nil, refuse("%s is undefined in some draws", names[at]).Hintf("look for a log, square root, division or index that goes out of range")
	}
	if at := slices.Index(notEvent, true); at >= 0 && options.Probability {
		return nil, refuse("prob needs an event, but %s takes values other than true and false", names[at]).
			Hintf("compare it with something, as in prob(x > 0), or use expect")
	}
	f.judgeAtoms(q.Value, atoms, estimate.SE, hits)
	warnings := append(warnAbout(names, troubles), unseen.run(env, names, func(i int, se float64) { options.widen(estimate, i, se) })...)
	warnings = append(warnings, f.roundingWarnings(env, q.Value, names, f.design(), func(i int) (mean, se float64) { return estimate.Value[i], estimate.SE[i] })...)
	if at := slices.IndexFunc(hits, func(h float64) bool { return h < fewestHits }); at >= 0 {
		warnings = append(warnings, result.Warning{Code: result.RareEvent, Message: fmt.Sprintf(
			"%s is the same in all but about %.0f effective draws, so the estimate is only a rough bound; ask for more draws",
			names[at], hits[at])})
	}
	estimate.Warnings = f.carry(warnings)
	return estimate, nil
}

// expectExactly fills in the elements that need no draws, and returns the positions of the others.
func (f *Fit) expectExactly(n *graph.Node, estimate *result.Estimate) (left []int32) {
	if known := f.resolve(n); known.IsConst() {
		copy(estimate.Value, known.Values)
		estimate.Method = "exact"
		return nil
	}
	if f.closed == nil {
		return graph.Range(0, n.Size)
	}
	rows := make([]result.Summary, n.Size)
	if left = f.closed.summarize(n, rows); left != nil {
		estimate.Method = "monte_carlo"
	}
	for i, row := range rows {
		estimate.Value[i] = row.Mean
	}
	return left
}

func troubleOfMean(draws, weights []float64, mean, se, ess float64) trouble {
	return troubleWith(draws, weights, mean, se*math.Sqrt(ess))
}

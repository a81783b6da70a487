package fit

import (
	"cmp"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/stats"
)

// Summary has a row like a fit's for each element of the quantities.
func (f *Fit) Summary(env problem.Env, quantities []*model.Quantity) (*result.Table, error) {
	rows, warnings, err := f.Summarize(env, f.reportsOf(quantities), f.Design())
	if err != nil {
		return nil, err
	}
	table := &result.Table{Warnings: f.WithWarnings(warnings)}
	for _, row := range rows {
		table.Rows = append(table.Rows, row.Record())
	}
	return table, nil
}

// reportsOf takes no quantities to mean all that the fit lists.
func (f *Fit) reportsOf(quantities []*model.Quantity) []problem.Report {
	if len(quantities) == 0 {
		return f.Problem.Reports()
	}
	reports := make([]problem.Report, len(quantities))
	for i, q := range quantities {
		reports[i] = problem.ReportOf(q)
	}
	return reports
}

// WithWarnings lists the fit's warnings, and then a query's own.
func (f *Fit) WithWarnings(own []result.Warning) []result.Warning {
	return JoinWarnings(f.Warnings, own)
}

// JoinWarnings leaves out repeats.
func JoinWarnings(first, second []result.Warning) []result.Warning {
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
	return f.drawsOf(f.Env.Uninterrupted(), f.Problem.Reports())
}

// drawsOf resamples weighted draws. Repeats stay side by side, so that an ESS computed from them is honest.
func (f *Fit) drawsOf(env problem.Env, reports []problem.Report) (result.Draws, error) {
	node := problem.NodeOf(reports)
	if err := env.CheckKept(f.Sample.Count, node.Size); err != nil {
		return result.Draws{}, err
	}
	columns, err := f.Columns(env, node)
	if err != nil {
		return result.Draws{}, err
	}
	f.equalize(columns)
	return result.Draws{Names: problem.NamesOf(reports), Chains: f.writtenChains(), Columns: columns}, nil
}

// equalize resamples columns of weighted draws in place, always alike.
func (f *Fit) equalize(columns [][]float64) {
	if f.Weights != nil {
		kept := stats.Resample(f.Env.Key.Named("resample").Stream().Uniform(), f.Weights, f.Sample.Count)
		original := make([]float64, f.Sample.Count)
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
	if chains := cmp.Or(f.Sample.Chains, f.Request.Chains, DefaultChains); f.Sample.Count%chains == 0 {
		return chains
	}
	return 1
}

// DrawsTable has a row for each equally weighted draw of the quantities.
func (f *Fit) DrawsTable(env problem.Env, quantities []*model.Quantity) (*result.Table, error) {
	const bytesPerCell = 80
	reports := f.reportsOf(quantities)
	width := problem.WidthOf(reports)
	if err := env.CheckHeld(f.Sample.Count, width, bytesPerCell*(width+1)); err != nil {
		return nil, err
	}
	draws, err := f.drawsOf(env, reports)
	if err != nil {
		return nil, err
	}
	table := &result.Table{Rows: make([]result.Record, f.Sample.Count), Warnings: f.Warnings}
	for i := range table.Rows {
		table.Rows[i] = make(result.Record, len(draws.Names))
		for j, name := range draws.Names {
			table.Rows[i][j] = result.Field{Name: name, Value: result.Number(draws.Columns[j][i])}
		}
	}
	return table, nil
}

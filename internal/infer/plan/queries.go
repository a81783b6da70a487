package plan

import (
	"cmp"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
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

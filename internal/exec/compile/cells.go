package compile

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/graph"
)

// A table pays if it has at most one cell for this many rows.
const rowsPerCell = 8

// table is terms of a linear predictor that take few distinct values together, as do the effects of age,
// of education and of their interaction. They are summed once for each cell, and one index reads the sums.
type table struct {
	terms []graph.LinearTerm
	cell  []int32 // of each row
	first []int32 // row of each cell
}

// with returns the table that also holds a term, or nil if it would have more than limit cells.
func (t *table) with(term graph.LinearTerm, rows, limit int) *table {
	type key struct {
		cell, index int32
		coef        uint64
	}
	joined := &table{terms: append(slices.Clip(t.terms), term), cell: make([]int32, rows)}
	cells, last := make(map[key]int32), key{cell: -1}
	for row := range rows {
		k := key{graph.At(t.cell, row), graph.At(term.Index, row), math.Float64bits(graph.At(term.Coef, row))}
		if k == last {
			joined.cell[row] = joined.cell[row-1]
			continue
		}
		cell, known := cells[k]
		if !known {
			if cell = int32(len(cells)); len(cells) == limit {
				return nil
			}
			cells[k], joined.first = cell, append(joined.first, int32(row))
		}
		joined.cell[row], last = cell, k
	}
	return joined
}

// tabulateTerms groups terms into tables, each around an indexed term, and returns the terms that are left.
func tabulateTerms(terms []graph.LinearTerm, rows int) (tables []*table, left []graph.LinearTerm) {
	const fewestRows, mostTables = 256, 6
	isIndexed := func(term graph.LinearTerm) bool { return len(term.Index) > 1 }
	if rows < fewestRows || len(terms) < 2 || !slices.ContainsFunc(terms, isIndexed) {
		return nil, terms
	}
	// The widest go first, so that those nested in them join at no cost.
	terms = slices.Clone(terms)
	width := func(term graph.LinearTerm) int { return int(slices.Max(term.Index) - slices.Min(term.Index)) }
	slices.SortStableFunc(terms, func(a, b graph.LinearTerm) int { return width(b) - width(a) })
	for _, term := range terms {
		var best *table
		at, limit := -1, rows/rowsPerCell
		for i, t := range tables {
			// Crossing two sorted indexes would break up the runs of both.
			if joined := t.with(term, rows, min(limit, 4*len(t.first))); joined != nil &&
				(best == nil || len(joined.first)-len(t.first) < len(best.first)-len(tables[at].first)) {
				best, at = joined, i
			}
		}
		if best == nil && isIndexed(term) && len(tables) < mostTables {
			if best = (&table{cell: []int32{0}}).with(term, rows, limit); best != nil {
				at, tables = len(tables), append(tables, nil)
			}
		}
		if best == nil {
			left = append(left, term)
		} else {
			tables[at] = best
		}
	}
	return slices.DeleteFunc(tables, func(t *table) bool {
		if len(t.terms) == 1 {
			left = append(left, t.terms[0])
		}
		return len(t.terms) == 1
	}), left
}

// predictor is the table's terms, with a row for each cell.
func (t *table) predictor() *graph.LinearMap {
	small := &graph.LinearMap{Offset: []float64{0}}
	for _, term := range t.terms {
		term.Index, term.Coef = graph.TakeRows(term.Index, t.first), graph.TakeRows(term.Coef, t.first)
		small.Terms = append(small.Terms, term)
	}
	return small
}

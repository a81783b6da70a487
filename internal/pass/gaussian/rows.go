package gaussian

import (
	"cmp"
	"slices"
)

// Constant stands for the number 1 in the place of a variable, and so makes an entry an offset.
const Constant = -1

// Entry is Value * factors[Factor] * x[Variable]. Factor 0 is always 1.
type Entry struct {
	Variable, Factor int32
	Value            float64
}

// Rows are residuals, each a sum of entries. They stand for the function of x
//
//	exp(-½ Σ weights[row's weight] * residual²)
//
// whose weights and factors may change at every call. Weight 0 is always 1. Rows that share their weight and
// factors cost no more than one does. For weights and pseudo-observations that differ from row to row, give
// each row a weight of its own and the entry {Constant, a factor of its own, -1}.
type Rows struct {
	entries       []Entry
	ends, weights []int32
}

// Add appends a row, whose entries it copies.
func (r *Rows) Add(weight int32, entries ...Entry) {
	start := len(r.entries)
	r.entries = append(r.entries, entries...)
	row := r.entries[start:]
	slices.SortStableFunc(row, func(a, b Entry) int {
		return cmp.Or(cmp.Compare(a.Factor, b.Factor), cmp.Compare(a.Variable, b.Variable))
	})
	merged := row[:0]
	for _, e := range row {
		if last := len(merged) - 1; last >= 0 && merged[last].Factor == e.Factor && merged[last].Variable == e.Variable {
			merged[last].Value += e.Value
		} else {
			merged = append(merged, e)
		}
	}
	merged = slices.DeleteFunc(merged, func(e Entry) bool { return e.Value == 0 })
	if r.entries = r.entries[:start+len(merged)]; len(merged) > 0 {
		r.ends, r.weights = append(r.ends, int32(len(r.entries))), append(r.weights, weight)
	}
}

// span is a run of entries.
type span struct{ from, to int32 }

func (r *Rows) span(i int) span {
	if i == 0 {
		return span{0, r.ends[0]}
	}
	return span{r.ends[i-1], r.ends[i]}
}

func (r *Rows) at(s span) []Entry { return r.entries[s.from:s.to] }

func (r *Rows) row(i int) []Entry { return r.at(r.span(i)) }

// runs appends the parts of row i that each have one factor.
func (r *Rows) runs(runs []span, i int) []span {
	whole := r.span(i)
	for e := whole.from; e < whole.to; e++ {
		if e == whole.from || r.entries[e].Factor != r.entries[e-1].Factor {
			runs = append(runs, span{from: e})
		}
		runs[len(runs)-1].to = e + 1
	}
	return runs
}

// products counts the pairs of entries that share a row.
func (r *Rows) products() (count int) {
	for i := range r.ends {
		n := len(r.row(i))
		count += n * (n + 1) / 2
	}
	return count
}

// edges lists the pairs of the n variables that share a row.
func (r *Rows) edges(n int) (from, to []int32) {
	const mostTabled = 2048
	var seen []bool
	if n <= mostTabled {
		seen = make([]bool, n*n)
	}
	for i := range r.ends {
		row := r.row(i)
		for at, a := range row {
			for _, b := range row[:at] {
				if a.Variable == Constant || b.Variable == Constant {
					continue
				}
				if seen != nil {
					cell := &seen[int(a.Variable)*n+int(b.Variable)]
					if *cell {
						continue
					}
					*cell = true
				}
				from, to = append(from, a.Variable), append(to, b.Variable)
			}
		}
	}
	return from, to
}

// about returns the rows as functions of x - origin.
func (r *Rows) about(origin []float64) *Rows {
	moved := &Rows{entries: make([]Entry, 0, len(r.entries)+len(r.ends))}
	var row []Entry
	for i, weight := range r.weights {
		row = append(row[:0], r.row(i)...)
		offset := 0.0
		for _, e := range row {
			if e.Variable != Constant {
				offset += e.Value * origin[e.Variable]
			}
		}
		row = append(row, Entry{Constant, 0, offset})
		moved.Add(weight, row...)
	}
	return moved
}

// leaveUnmoved zeroes the origin of each variable that has a factor, or that a varying weight pulls to zero.
func (r *Rows) leaveUnmoved(origin []float64) {
	for i, weight := range r.weights {
		row := r.row(i)
		for _, e := range row {
			if e.Variable != Constant && (e.Factor != 0 || len(row) == 1 && weight != 0) {
				origin[e.Variable] = 0
			}
		}
	}
}

package sparse

import "github.com/mcl-lang/mcl/internal/num/vec"

// A row's variance is peeled through this many columns of the head before the inverse supplies the rest.
const peeledColumns = 4

// Row is a sparse vector, by position. Its positions must all meet in the pattern, and may repeat.
type Row struct {
	Positions []int32
	Values    []float64
}

// RowCost is a rough count of the rotations' steps in one call of AddRow: those of the widest column.
func (p *Pattern) RowCost() int {
	widest := 0
	for j := range p.Head {
		widest = max(widest, int(p.start[j+1]-p.start[j]))
	}
	width := widest + p.tail + 1
	return width * width / 2
}

// Reset makes the factor that of a zero matrix, for AddRow to build on.
func (f *Factor) Reset() {
	clear(f.Values)
	clear(f.Diagonal)
	clear(f.Pivots)
}

// AddRow adds weight * row rowᵀ to the factored matrix by Givens rotations without square roots (Gentleman,
// 1973). That is slower than Decompose, but keeps the digits that forming the matrix would lose.
// Rows should come in the order of their first positions, and Finish must follow the last.
func (f *Factor) AddRow(weight float64, row Row) {
	j := f.load(row)
	for _, i := range row.Positions {
		f.Diagonal[i] += weight * f.row[i] * f.row[i]
	}
	tail := f.row[f.Head:]
	for j < f.Head {
		rows, column := f.column(j, f.l.below)
		g := f.rotation(j, &weight)
		for at, i := range rows {
			g.apply(&column[at], &f.row[i])
		}
		for a, border := range f.l.border {
			g.apply(&border[j], &tail[a])
		}
		if weight == 0 {
			f.discard(rows)
			return
		}
		j = f.firstOf(rows)
	}
	for a := 0; a < len(tail) && weight != 0; a++ {
		if tail[a] != 0 {
			g := f.rotation(f.Head+a, &weight)
			for b := a + 1; b < len(tail); b++ {
				g.apply(&f.l.corner[b][a], &tail[b])
			}
		}
	}
	clear(tail)
}

// Finish completes a factor that AddRow has built.
func (f *Factor) Finish() {
	for j, pivot := range f.Pivots {
		f.Reciprocals[j] = 1 / pivot
	}
}

// rotation folds the leading entry of a row into a column of L.
type rotation struct{ lead, keep, take float64 }

func (f *Factor) rotation(j int, weight *float64) rotation {
	lead, old := f.row[j], f.Pivots[j]
	pivot := old + *weight*lead*lead
	if f.row[j] = 0; pivot == 0 {
		return rotation{keep: 1}
	}
	g := rotation{lead: lead, keep: old / pivot, take: *weight * lead / pivot}
	f.Pivots[j] = pivot
	*weight *= g.keep
	return g
}

func (g rotation) apply(l, x *float64) { *l, *x = g.keep**l+g.take**x, *x-g.lead**l }

// Quadratic is rowᵀ Z row, where Z is what Invert has just returned. It takes the row through the first
// columns of L, so that a tiny variance of a difference is not lost beside the large ones of its parts.
func (f *Factor) Quadratic(row Row) (sum float64) {
	tail := f.row[f.Head:]
	for j, peeled := f.load(row), 1; j < f.Head; peeled++ {
		rows, column := f.column(j, f.l.below)
		lead := f.row[j]
		sum, f.row[j] = sum+lead*lead*f.Reciprocals[j], 0
		subtract(f.row, rows, lead, column)
		for a, border := range f.l.border {
			tail[a] -= lead * border[j]
		}
		if j = f.firstOf(rows); j < f.Head && peeled == peeledColumns {
			sum += f.headQuadratic(rows)
			for a, x := range tail {
				sum += x * vec.ShortDot(tail, f.inverse.corner[a])
			}
			f.discard(rows)
			return sum
		}
	}
	for a := range tail {
		tail[a] -= vec.ShortDot(tail[:a], f.l.corner[a])
		sum += tail[a] * tail[a] * f.Reciprocals[f.Head+a]
	}
	clear(tail)
	return sum
}

// headQuadratic is the part of the loaded row's quadratic form that involves its entries at those rows.
func (f *Factor) headQuadratic(rows []int32) (sum float64) {
	z := f.inverse
	for _, j := range rows {
		across := 0.0
		later, column := f.column(int(j), z.below)
		for at, i := range later {
			across += column[at] * f.row[i]
		}
		for a, border := range z.border {
			across += border[j] * f.row[f.Head+a]
		}
		sum += f.row[j] * (f.row[j]*z.diagonal[j] + 2*across)
	}
	return sum
}

// load spreads a row over f.row, and returns its first position.
func (f *Factor) load(row Row) int {
	first := f.Size()
	for at, i := range row.Positions {
		f.row[i] += row.Values[at]
		first = min(first, int(i))
	}
	return first
}

// firstOf is the first of the rows at which the loaded row is not zero, or else Head.
func (f *Factor) firstOf(rows []int32) int {
	for _, i := range rows {
		if f.row[i] != 0 {
			return int(i)
		}
	}
	return f.Head
}

// discard zeroes a loaded row that lies within those rows and the tail.
func (f *Factor) discard(rows []int32) {
	for _, i := range rows {
		f.row[i] = 0
	}
	clear(f.row[f.Head:])
}

package sparse

import (
	"math"

	"github.com/mcl-lang/mcl/internal/num/vec"
)

// A pivot under this share of its diagonal entry cannot be told from the rounding error of a singular matrix.
const leastPivot = 1e-12

// Factor is one worker's L D Lᵀ, with L unit lower triangular. Its vectors are indexed by position.
type Factor struct {
	*Pattern
	// Values is the matrix, by slot. The caller fills it, and Decompose overwrites it with L.
	Values []float64
	// Diagonal is that of the matrix, Pivots is D, and Reciprocals is D⁻¹.
	Diagonal, Pivots, Reciprocals []float64

	l          matrix
	work, ones []float64
	small      []float64
	row        []float64 // all zero between calls
	inverse    *inverse
}

// NewFactor makes a worker's Factor. Its methods allocate nothing, but for the first call of Invert.
func (p *Pattern) NewFactor() *Factor {
	vector := func() []float64 { return make([]float64, p.Size()) }
	f := &Factor{
		Pattern: p, Values: make([]float64, p.Slots()), Diagonal: vector(), Pivots: vector(), Reciprocals: vector(),
		work: vector(), ones: vector(), row: vector(), small: make([]float64, p.tail),
	}
	f.l = p.view(f.Values)
	vec.Fill(f.ones, 1)
	return f
}

// Decompose factors Values, and returns how many leading pivots are safely positive: Size if the matrix is
// positive definite. If it stops in the tail, the pivot and the row of L at which it stopped are still set.
func (f *Factor) Decompose() (sound int) {
	h := f.Head
	copy(f.Diagonal, f.l.diagonal)
	copy(f.Pivots, f.l.diagonal)
	if len(f.rows) > 0 || !vec.Within(f.l.diagonal, math.SmallestNonzeroFloat64, math.MaxFloat64) {
		if sound = f.decomposeHead(); sound < h {
			return sound
		}
	}
	vec.Div(f.Reciprocals[:h], f.ones, f.Pivots)
	for a, border := range f.l.border {
		row, taken := f.l.corner[a][:a+1], f.small[:a+1]
		if f.Diagonal[h+a] = row[a]; h > 0 {
			f.forwardHead(border)
			copy(f.work, border)
			vec.Mul(border, border, f.Reciprocals)
			vec.Dots(taken, f.l.border[:a+1], f.work[:h])
			vec.Sub(row, row, taken)
		}
	}
	return h + f.decomposeCorner()
}

// decomposeCorner works column by column, since the dot products of one column do not wait on one another.
func (f *Factor) decomposeCorner() (sound int) {
	const shortestVector = 4
	h, corner := f.Head, f.l.corner
	for b, row := range corner {
		scaled, below, taken := f.work[:b], corner[b:], f.small[:len(corner)-b]
		for k := range scaled {
			scaled[k] = row[k] * f.Pivots[h+k]
		}
		if b >= shortestVector && len(below) > 1 {
			vec.Dots(taken, below, scaled)
		} else {
			for i, other := range below {
				taken[i] = vec.ShortDot(scaled, other)
			}
		}
		pivot := row[b] - taken[0]
		reciprocal := 1 / pivot
		if f.Pivots[h+b], f.Reciprocals[h+b] = pivot, reciprocal; !(pivot > leastPivot*math.Abs(f.Diagonal[h+b])) {
			return b
		}
		for i := 1; i < len(below); i++ {
			below[i][b] = (below[i][b] - taken[i]) * reciprocal
		}
	}
	return len(corner)
}

// decomposeHead works column by column, taking from each the updates of those before it.
func (f *Factor) decomposeHead() (sound int) {
	below, work := f.l.below, f.work
	for j, updates := range f.updates {
		rows, column := f.column(j, below)
		for at, i := range rows {
			work[i] = column[at]
		}
		pivot := f.Diagonal[j]
		for _, e := range updates {
			scaled, end := below[e.at]*f.Pivots[e.column], f.start[e.column+1]
			pivot -= scaled * below[e.at]
			subtract(work, f.rows[e.at+1:end], scaled, below[e.at+1:end])
		}
		if f.Pivots[j] = pivot; !(pivot > leastPivot*math.Abs(f.Diagonal[j])) {
			return j
		}
		for at, i := range rows {
			column[at] = work[i] / pivot
		}
	}
	return f.Head
}

func (p *Pattern) column(j int, below []float64) (rows []int32, values []float64) {
	from, to := p.start[j], p.start[j+1]
	return p.rows[from:to], below[from:to]
}

// isLongRun reports whether rising rows are consecutive, and enough for a vector loop.
func isLongRun(rows []int32) bool {
	return len(rows) >= 8 && int(rows[len(rows)-1]-rows[0]) == len(rows)-1
}

// subtract takes scale*values from x at the rows.
func subtract(x []float64, rows []int32, scale float64, values []float64) {
	if isLongRun(rows) {
		vec.Axpy(x[rows[0]:][:len(rows)], -scale, values)
		return
	}
	for at, i := range rows {
		x[i] -= scale * values[at]
	}
}

func (f *Factor) forwardHead(x []float64) {
	if len(f.rows) == 0 {
		return
	}
	for j := range f.Head {
		if rows, column := f.column(j, f.l.below); len(rows) > 0 && x[j] != 0 {
			subtract(x, rows, x[j], column)
		}
	}
}

func (f *Factor) backHead(x []float64) {
	if len(f.rows) == 0 {
		return
	}
	for j := f.Head - 1; j >= 0; j-- {
		rows, column := f.column(j, f.l.below)
		sum := x[j]
		for at, i := range rows {
			sum -= column[at] * x[i]
		}
		x[j] = sum
	}
}

// Back overwrites x with the solution of Lᵀ y = x. An x that ends early in the tail uses only those rows of L.
func (f *Factor) Back(x []float64) {
	head, tail := x[:f.Head], x[f.Head:]
	for a := len(tail) - 1; a >= 0; a-- {
		f.small[a] = -tail[a]
		vec.Axpy(tail[:a], -tail[a], f.l.corner[a])
	}
	if f.Head > 0 {
		vec.Combine(head, f.l.border[:len(tail)], f.small[:len(tail)])
		f.backHead(head)
	}
}

// Solve overwrites x with the solution of A y = x.
func (f *Factor) Solve(x []float64) {
	head, tail := x[:f.Head], x[f.Head:]
	f.forwardHead(head)
	for a := range tail {
		tail[a] -= vec.ShortDot(head, f.l.border[a]) + vec.ShortDot(tail[:a], f.l.corner[a])
	}
	vec.Mul(x, x, f.Reciprocals)
	f.Back(x)
}

// LogDet is the log determinant of the block of the first n positions.
func (f *Factor) LogDet(n int) float64 {
	vec.Log(f.work[:n], f.Pivots)
	return vec.Sum(f.work[:n])
}

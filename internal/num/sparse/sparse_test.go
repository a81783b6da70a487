package sparse

import (
	"math"
	"slices"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/rng"
)

// randomRows has a row for each variable, and then rows that join a few, some through shared variables.
func randomRows(r *rng.Stream, n int) (rows []Row) {
	shared := r.IntN(3)
	for i := range int32(n) {
		rows = append(rows, Row{[]int32{i}, []float64{1}})
	}
	for range r.IntN(2 * n) {
		var row Row
		for at := range 2 + shared {
			if at >= shared {
				at = r.IntN(n)
			}
			row.Positions, row.Values = append(row.Positions, int32(at%n)), append(row.Values, r.Normal())
		}
		rows = append(rows, row)
	}
	return rows
}

// denseInverse is Gauss-Jordan elimination in place.
func denseInverse(a [][]float64) (logDet float64) {
	for k, lead := range a {
		pivot := lead[k]
		logDet, lead[k] = logDet+math.Log(pivot), 1
		for j := range lead {
			lead[j] /= pivot
		}
		for i, row := range a {
			if multiple := row[k]; i != k {
				row[k] = 0
				for j := range row {
					row[j] -= multiple * lead[j]
				}
			}
		}
	}
	return logDet
}

func eachPair(row Row, visit func(i, j int32, product float64)) {
	for a, i := range row.Positions {
		for b, j := range row.Positions {
			visit(i, j, row.Values[a]*row.Values[b])
		}
	}
}

func TestBothFactorsMatchDenseElimination(t *testing.T) {
	for seed := range 60 {
		r := rng.Key(seed).Stream()
		n := 1 + r.IntN(90)
		rows := randomRows(r, n)
		var from, to []int32
		for _, row := range rows {
			eachPair(row, func(i, j int32, _ float64) { from, to = append(from, i), append(to, j) })
		}
		p := Analyze(n, from, to, math.MaxInt)
		summed, rotated, inverse := p.NewFactor(), p.NewFactor(), make([][]float64, n)
		for i := range inverse {
			inverse[i] = make([]float64, n)
		}
		for _, row := range rows {
			for at, i := range row.Positions {
				row.Positions[at] = p.Position[i]
			}
			eachPair(row, func(i, j int32, product float64) {
				if inverse[i][j] += product; i >= j {
					summed.Values[p.Slot(p.Order[i], p.Order[j])] += product
				}
			})
		}
		logDet := denseInverse(inverse)
		if sound := summed.Decompose(); sound != n {
			t.Fatalf("seed %d: only %d of %d pivots are sound", seed, sound, n)
		}
		slices.SortFunc(rows, func(a, b Row) int { return int(slices.Min(a.Positions) - slices.Min(b.Positions)) })
		for _, row := range rows {
			rotated.AddRow(1, row)
		}
		rotated.Finish()
		near := func(what string, got, want float64) {
			if !(math.Abs(got-want) < 1e-10) {
				t.Fatalf("seed %d: %s is %v, want %v", seed, what, got, want)
			}
		}
		for _, f := range []*Factor{summed, rotated} {
			near("the log determinant", f.LogDet(n), logDet)
			x := make([]float64, n)
			x[n/2] = 1
			f.Solve(x)
			for i := range x {
				near("the solution", x[i], inverse[i][n/2])
			}
			selected := f.Invert()
			for _, row := range rows {
				quadratic := 0.0
				eachPair(row, func(i, j int32, product float64) {
					near("the inverse", selected[p.Slot(p.Order[i], p.Order[j])], inverse[i][j])
					quadratic += product * inverse[i][j]
				})
				near("a quadratic form", f.Quadratic(row), quadratic)
			}
		}
	}
}

func TestAChainCostsItsLength(t *testing.T) {
	const n = 5000
	var from, to []int32
	for i := range int32(n - 1) {
		from, to = append(from, i), append(to, i+1)
	}
	if cost := Analyze(n, from, to, math.MaxInt).Cost(); cost > 5*n {
		t.Errorf("the cost is %d", cost)
	}
	if Analyze(n, from, to, n/2) != nil {
		t.Error("the limit is ignored")
	}
}

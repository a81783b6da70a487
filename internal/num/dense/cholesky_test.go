package dense

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// The matrix of min(i, j), counting from 1, has a factor of ones, and its inverse is known too.
func minMatrix(n int) (a, factor []float64) {
	a, factor = make([]float64, n*n), make([]float64, n*n)
	for i := range n {
		for j := range n {
			if a[i*n+j] = float64(min(i, j) + 1); j <= i {
				factor[i*n+j] = 1
			}
		}
	}
	return a, factor
}

func TestFactorsAndSolves(t *testing.T) {
	for _, n := range []int{1, 2, 7, 20} {
		a, want := minMatrix(n)
		byRows, byColumns := slices.Clone(a), make([]float64, n*n)
		if !Cholesky(byRows, n) || !CholeskyByColumns(byColumns, a, n) || !slices.Equal(byRows, want) || !slices.Equal(byColumns, want) {
			t.Fatalf("n = %d: the factors are %v and %v", n, byRows, byColumns)
		}
		x, first := slices.Clone(a[:n]), make([]float64, n)
		first[0] = 1
		SolveLower(want, x)
		if SolveTransposed(want, x); !floats.EqualApprox(x, first, 1e-14) {
			t.Errorf("n = %d: solving for the first column gives %v", n, x)
		}
	}
}

func TestBadMatricesAreRefused(t *testing.T) {
	for _, a := range [][]float64{{1, 1, 1, 1}, {1, 2, 2, 1}, {-1, 0, 0, 1}, {math.Inf(1), 0, 0, 1}, {1, 0, 0, math.NaN()}} {
		if Cholesky(slices.Clone(a), 2) || CholeskyByColumns(make([]float64, 4), a, 2) {
			t.Errorf("%v was factored", a)
		}
	}
	if CholeskyByColumns(make([]float64, 4), []float64{1, 0.5, 0, 1}, 2) {
		t.Error("a matrix that is not symmetric was factored")
	}
}

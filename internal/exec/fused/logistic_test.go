package fused

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// randomRegression has an intercept for its first column.
func randomRegression(rows, width int) (columns [][]float64, beta, y []float64) {
	r := rand.New(rand.NewPCG(7, 8))
	uniform := func(n int) []float64 {
		x := make([]float64, n)
		for i := range x {
			x[i] = 2*r.Float64() - 1
		}
		return x
	}
	columns = [][]float64{{1.5}}
	for range width - 1 {
		columns = append(columns, uniform(rows))
	}
	return columns, uniform(width), random(r, 'B', rows)
}

func TestLogisticMatchesThePlainSum(t *testing.T) {
	for _, rows := range []int{1, 3, 18, 1008, 2021} {
		for _, width := range []int{1, 2, 4, 5, 6, 11} {
			for _, offset := range [][]float64{nil, random(rand.New(rand.NewPCG(1, 1)), 'r', rows)} {
				columns, beta, y := randomRegression(rows, width)
				want, wantGrad := 0.0, make([]float64, width)
				for i := range y {
					u := 0.0
					if offset != nil {
						u = offset[i]
					}
					for j, column := range columns {
						u += beta[j] * at(column, i)
					}
					want += y[i]*u - math.Log1p(math.Exp(u))
					for j, column := range columns {
						wantGrad[j] += (y[i] - 1/(1+math.Exp(-u))) * at(column, i)
					}
				}
				evaluate, grad := Logistic(columns, offset, y)().Evaluate, make([]float64, width)
				if alone, got := evaluate(beta, nil), evaluate(beta, grad); !near(got, want, 1e-12) || alone != got {
					t.Errorf("%d by %d: got %v and %v, want %v", rows, width, alone, got, want)
				}
				for j := range grad {
					if !near(grad[j], wantGrad[j], 1e-11) {
						t.Errorf("%d by %d: gradient %d is %v, want %v", rows, width, j, grad[j], wantGrad[j])
					}
				}
				if n := testing.AllocsPerRun(2, func() { evaluate(beta, grad) }); n != 0 {
					t.Errorf("%d by %d allocates %v times", rows, width, n)
				}
				for _, beta[0] = range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
					certain := !slices.ContainsFunc(y, func(y float64) bool { return !((2*y-1)*beta[0] > 0) })
					if got := evaluate(beta, nil); certain && got != 0 || !certain && got > math.Inf(-1) {
						t.Errorf("%d by %d: an intercept of %v gives %v", rows, width, beta[0], got)
					}
				}
			}
		}
	}
}

func BenchmarkLogistic(b *testing.B) {
	for _, shape := range [][2]int{{3020, 4}, {1000000, 20}} {
		b.Run(fmt.Sprint(shape[0], "x", shape[1]), func(b *testing.B) {
			columns, beta, y := randomRegression(shape[0], shape[1])
			evaluate := Logistic(columns, nil, y)().Evaluate
			for i, grad := range [][]float64{nil, make([]float64, len(beta))} {
				b.Run([]string{"value", "gradient"}[i], func(b *testing.B) {
					for b.Loop() {
						evaluate(beta, grad)
					}
				})
			}
		})
	}
}

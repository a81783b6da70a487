package gaussian

import (
	"math"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/rng"
)

// Each group has the prior normal(0, 1), and pseudo-observations with weights of their own.
func TestWeightsAndObservationsMayChangeAtEveryCall(t *testing.T) {
	const groups, n = 12, 100
	var rows Rows
	for j := range int32(groups) {
		rows.Add(0, Entry{j, 0, 1})
	}
	for i := int32(1); i <= n; i++ {
		rows.Add(i, Entry{i % groups, 0, 1}, Entry{Constant, i, -1})
	}
	w, r := NewBlock(&rows, groups, n+1, n+1, math.MaxInt).NewWorker(), rng.Key(1).Stream()
	weights, seen := make([]float64, n+1), make([]float64, n+1)
	mean, variance := make([]float64, groups), make([]float64, groups)
	for range 3 {
		var precision, total [groups]float64
		for i := 1; i <= n; i++ {
			weights[i], seen[i] = r.Exponential(), r.Normal()
			precision[i%groups] += weights[i]
			total[i%groups] += weights[i] * seen[i]
		}
		if !w.Set(weights, seen) {
			t.Fatal("the block is not proper")
		}
		w.Mean(mean)
		w.variances(variance)
		for j := range groups {
			near(t, "a mean", mean[j], total[j]/(1+precision[j]), 1e-12)
			near(t, "a variance", variance[j], 1/(1+precision[j]), 1e-12)
		}
	}
}

func TestRotationsAgreeWithSums(t *testing.T) {
	const size, weights, factors = 40, 4, 3
	for seed := range 10 {
		r := rng.Key(seed).Stream()
		var rows Rows
		entry := func(variable int) Entry { return Entry{int32(variable), int32(r.IntN(factors)), r.Normal()} }
		for i := range 2 * size {
			rows.Add(int32(r.IntN(weights)), entry(i%size), entry(r.IntN(size)), entry(0), entry(Constant), entry(Constant))
		}
		w := NewBlock(&rows, size, weights, factors, math.MaxInt).NewWorker()
		if !w.Set([]float64{1, 0.5, 2, 3}, []float64{1, -0.7, 1.5}) || w.rotated {
			t.Fatal("the sums are not trusted")
		}
		results := func() []float64 {
			all := make([]float64, weights+factors+size)
			w.Gradient(all[:weights], all[weights:weights+factors])
			w.Mean(all[weights+factors:])
			all[0], all[weights] = w.LogIntegral(), 0
			return all
		}
		want := results()
		w.rotate()
		w.solveMean()
		w.rotated, w.factor.Reciprocals[size] = true, 1
		for i, got := range results() {
			near(t, "a result", got, want[i], 1e-8)
		}
	}
}

// variances overwrites x with the variance of each variable.
func (w *Worker) variances(x []float64) {
	w.factor.Reciprocals[w.size] = 0
	covariance := w.factor.Invert()
	w.factor.Reciprocals[w.size] = 1
	for v := range int32(w.size) {
		x[v] = covariance[w.pattern.Slot(v, v)]
	}
}

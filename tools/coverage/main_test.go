package main

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

// A few seeds cannot measure one estimator's coverage, but they do show errors that are off by a factor of two.
func TestErrorsAreHonest(t *testing.T) {
	const seeds, chance = 12, 1e-4
	var all []float64
	for _, e := range estimators() {
		squares, count := 0.0, 0.0
		for _, p := range e.problems {
			scores, err := p.scores(seeds)
			if err != nil {
				t.Fatalf("%s on the %s model: %v", e.label, p.label, err)
			}
			for _, z := range scores {
				squares, count = squares+z*z, count+1
			}
			all = append(all, scores...)
		}
		if p := (distuv.ChiSquared{K: count}).CDF(squares); !(p > chance && p < 1-chance) {
			t.Errorf("%s misses the truth by %.2f of its errors on average, not by 1", e.label, math.Sqrt(squares/count))
		}
	}
	if share := covered(all); share < 0.92 || share > 0.98 {
		t.Errorf("the intervals of all the estimators cover the truth %.1f%% of the time", 100*share)
	}
}

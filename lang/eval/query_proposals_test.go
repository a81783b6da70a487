package eval

import (
	"flag"
	"math"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/result"
)

var proposalSeeds = flag.Int("proposal-seeds", 20, "the seeds over which the coverage of samplers with proposals is measured")

func TestSamplersErrorsCoverTheTruth(t *testing.T) {
	const (
		gamma   = "x ~ gamma(3, 2)\n"
		counts  = "y = [3, 5, 4]; B = 0.1\nmodel m { y ~ poisson(x); x ~ gamma(2, B) }\nm.with(B = 1)."
		bounded = "x ~ normal(0, 1); observe x > 2\n"
	)
	for _, c := range []struct {
		model, arguments string
		truth            float64
	}{
		{gamma, `"rejection", proposal = exponential(0.6)`, 1.5},
		{gamma, `"rejection", proposal = student_t(3, 1), bound = "empirical"`, 1.5},
		{gamma, `"importance", proposal = exponential(0.6)`, 1.5},
		{gamma, `"importance", proposal = exponential(0.6), normalize = false`, 1.5},
		{gamma, `"sir", proposal = exponential(0.2), pool = 500`, 1.5},
		{gamma, `"sir", proposal = exponential(0.2), pool = 3000`, 1.5},
		{gamma, `"sir", proposal = exponential(0.2), pool = 30000, replace = false`, 1.5},
		{gamma, `"grid"`, 1.5},
		{gamma, `"grid", points = 8`, 1.5},
		{gamma, `"metropolis"`, 1.5},
		{bounded, `"grid", points = 20`, 2.37321553},
		{bounded, `"metropolis"`, 2.37321553},
		{counts, `"rejection"`, 3.5},
		{counts, `"sir"`, 3.5},
		{counts, `"importance", proposal = m.infer(method = "metropolis")`, 3.5},
		{counts, `"rejection", proposal = m.infer(method = "metropolis")`, 3.5},
		{counts, `"sir", proposal = m.infer(method = "metropolis")`, 3.5},
	} {
		seeds, covered, bias := float64(*proposalSeeds), 0.0, 0.0
		for seed := range *proposalSeeds {
			script := Script{Text: c.model + "infer(draws = 2000, method = " + c.arguments + ")"}
			if err := NewSession(Options{Seed: uint64(seed + 1), Threads: 1}).Run(t.Context(), script, func(r result.Result) error {
				row := r.(*result.Fit).Variables[0]
				z := (row.Mean - c.truth) / row.MCSE
				if bias += z / seeds; math.Abs(z) <= 1.96 {
					covered++
				}
				return nil
			}); err != nil {
				t.Fatalf("%s: %v", c.arguments, err)
			}
		}
		t.Logf("covers %5.1f%%, mean z %+.2f: %s", 100*covered/seeds, bias, c.arguments)
		if covered/seeds < 0.95-3.5*math.Sqrt(0.95*0.05/seeds) || math.Abs(bias) > 4/math.Sqrt(seeds) {
			t.Errorf("%s: %.0f of %.0f intervals hold the truth, and the mean z is %.2f", c.arguments, covered, seeds, bias)
		}
	}
}

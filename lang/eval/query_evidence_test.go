package eval

import (
	"flag"
	"fmt"
	"math"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/result"
)

var evidenceSeeds = flag.Int("evidence-seeds", 25, "how many seeds the coverage of evidence is measured over")

// logisticEvidence integrates a logistic regression with normal(0, sd) priors by the trapezium rule.
func logisticEvidence(x, y []float64, sd float64) float64 {
	const step, reach = 0.05, 16
	total := 0.0
	for a := -float64(reach); a <= reach; a += step {
		for b := -float64(reach); b <= reach; b += step {
			density := math.Exp(-(a*a+b*b)/(2*sd*sd)) / (2 * math.Pi * sd * sd)
			for i := range x {
				density /= 1 + math.Exp((1-2*y[i])*(a+b*x[i]))
			}
			total += density * step * step
		}
	}
	return math.Log(total)
}

func TestEvidenceErrorsAreHonest(t *testing.T) {
	x, y := []float64{-2, -1, -0.3, 0.2, 0.9, 1.8}, []float64{0, 0, 1, 0, 1, 1}
	// A count of 1 under a gamma(2, rate) prior is negative binomial.
	count := func(rate float64) float64 { return math.Log(2*rate*rate) - 3*math.Log1p(rate) }
	for _, m := range []struct {
		name, model  string
		truth, other float64 // the log evidence with S = 1 and with S = 2
	}{
		{"count", "y = 1; S = 1; model m { y ~ poisson(r); r ~ gamma(2, 1 / S) }", count(1), count(0.5)},
		{"logistic", "x = [-2, -1, -0.3, 0.2, 0.9, 1.8]; y = [0, 0, 1, 0, 1, 1]; S = 1\n" +
			"model m { y ~ bernoulli(logit = a + b * x); a ~ normal(0, S); b ~ normal(0, S) }", logisticEvidence(x, y, 1), logisticEvidence(x, y, 2)},
	} {
		for _, method := range []string{"auto", "prior", "rejection", "importance", "bridge", "smc"} {
			checkEvidenceCoverage(t, m.name+" "+method, fmt.Sprintf("%s\nm.with(S = 2).evidence(method = %q, draws = 1000)", m.model, method), m.other)
		}
		checkEvidenceCoverage(t, m.name+" between posteriors", m.model+"\nbayes_factor(m, m.with(S = 2), method = \"rejection\", draws = 1000)", m.truth-m.other)
	}
}

func checkEvidenceCoverage(t *testing.T, name, script string, truth float64) {
	t.Helper()
	seeds, covered, bias := float64(*evidenceSeeds), 0.0, 0.0
	for seed := range *evidenceSeeds {
		err := NewSession(Options{Seed: uint64(seed + 1), Threads: 1}).Run(t.Context(), Script{Text: script}, func(r result.Result) error {
			e := r.(*result.Estimate)
			z := (e.Value[0] - truth) / max(e.SE[0], 1e-9)
			if bias += z / seeds; math.Abs(z) <= 1.96 {
				covered++
			}
			return nil
		})
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
	}
	t.Logf("%-28s covers %.1f%%, mean z %+.2f", name, 100*covered/seeds, bias)
	if covered/seeds < 0.95-3.5*math.Sqrt(0.95*0.05/seeds) || math.Abs(bias) > 4/math.Sqrt(seeds) {
		t.Errorf("%s: %.0f of %.0f intervals hold the truth, and the mean z is %.2f", name, covered, seeds, bias)
	}
}

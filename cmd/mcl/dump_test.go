package main

import (
	"strings"
	"testing"
)

// In this model k is summed out, theta is integrated out or standardised, and next is drawn afterwards.
const dumped = `y = [1.2, 0.4, 2.9, 1.7]
tau ~ gamma(4, 4)
k ~ bernoulli(0.3)
theta[1:4] ~ normal(0, tau)
y ~ student_t(4, theta + k, 1)
next ~ normal(0, tau)
infer(draws = 400)
infer(draws = 400)
`

func TestDumpPrintsEveryPassForEachFit(t *testing.T) {
	plain := invoke(t, dumped, "run", "-", "--method", "nuts")
	for _, name := range passNames() {
		got := invoke(t, dumped, "run", "-", "--method", "nuts", "--dump", name)
		if got.status != 0 || got.stdout != plain.stdout {
			t.Errorf("--dump %s changes the results: %+v", name, got)
		}
		if strings.Count(got.stderr, "unknown tau ~ gamma(shape=4, rate=4)\n") < 2 || strings.Contains(got.stderr, "== fault") {
			t.Errorf("--dump %s prints\n%s", name, got.stderr)
		}
	}
}

func TestDumpShowsWhatThePassDid(t *testing.T) {
	for name, want := range map[string]string{
		"draw-afterwards": "removed next = ",
		"sum-out":         "note k is summed out\n",
		"standardise":     "unknown theta#2[4] ~ normal(mean=0, sd=1)\n",
		"augment":         "== augment did not run during this fit",
	} {
		if got := invoke(t, dumped, "run", "-", "--method", "nuts", "--dump", name); strings.Count(got.stderr, want) != 2 {
			t.Errorf("--dump %s should print %q for each fit, but prints\n%s", name, want, got.stderr)
		}
	}
}

func TestUnknownPassListsThePasses(t *testing.T) {
	got := invoke(t, dumped, "run", "-", "--dump", "inline")
	if got.status != exitUsage || !strings.Contains(got.stderr, strings.Join(passNames(), ", ")) {
		t.Errorf("got %+v", got)
	}
}

package main

import (
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func TestASampleHasNoFault(t *testing.T) {
	var seeds []int
	for seed := 1; seed <= 2*len(families()); seed++ {
		if generate(seed).family != "joined" {
			seeds = append(seeds, seed)
		}
	}
	outcomes := hunt(append(seeds, 93), "")
	var text strings.Builder
	faults := report(&text, append(seeds, 93), outcomes, true)
	quiet := slices.DeleteFunc(outcomes, func(o outcome) bool { return o.verdict != right })
	if faults > 0 || len(quiet) < len(seeds)*9/10 {
		t.Error(text.String())
	}
}

func TestTheJudgeCatchesAWrongAnswer(t *testing.T) {
	m := generate(1)
	facts, _ := m.truth()
	for i := range facts {
		altered := slices.Clone(facts)
		// A fifth of an sd or so for a mean, and a twentieth for a probability.
		if altered[i].value += 0.05; i%3 == 0 {
			altered[i].value = facts[i].value + 0.2*math.Abs(cutOf(t, facts[i+2])-cutOf(t, facts[i+1]))/3
		}
		o := try(m.script, "", 1, func() ([]fact, bool) { return altered, true })
		if o.verdict != wrong || report(io.Discard, []int{1}, []outcome{o}, false) != 1 {
			t.Errorf("a false mean of %s was judged %v", facts[i].expression, o.verdict)
		}
	}
}

func TestTheJudgeTellsWarningsAndRefusalsFromAnswers(t *testing.T) {
	for script, want := range map[string]verdict{
		"x ~ cauchy(0, 1); y = x^2": warned,
		"x ~ normal(0, -1)":         refused,
		"x ~ normal(0, 1)":          unjudged,
	} {
		if o := try(script, "", 1, func() ([]fact, bool) { return nil, false }); o.verdict != want {
			t.Errorf("%s: got %v, want %v", script, o.verdict, want)
		}
	}
}

// The density is a narrow, far normal peak in x, times a gamma(3, 2) in s.
func TestQuadratureMatchesClosedForms(t *testing.T) {
	const centre, sd = 4e5, 1e-2
	p := &part{}
	p.unknown(axis{name: "x", lower: math.Inf(-1), upper: math.Inf(1), scale: 1e5}, "", func(x float64) float64 { return logNormal(x, centre, sd) })
	p.unknown(axis{name: "s", upper: math.Inf(1), scale: 100}, "", func(s float64) float64 { return 2*math.Log(s) - 2*s })
	facts, settled := p.truth(1)
	if !settled {
		t.Fatal("the quadrature did not settle")
	}
	above := 2 * cutOf(t, facts[5])
	for i, want := range map[int]float64{
		0: centre, 1: math.Exp(logNormalCDF((cutOf(t, facts[1]) - centre) / sd)),
		3: 1.5, 5: math.Exp(-above) * (1 + above + above*above/2),
	} {
		if math.Abs(facts[i].value-want) > 1e-4 {
			t.Errorf("the mean of %s is %v, want %v", facts[i].expression, facts[i].value, want)
		}
	}
}

func cutOf(t *testing.T, f fact) float64 {
	t.Helper()
	cut, err := strconv.ParseFloat(strings.Fields(f.expression)[2], 64)
	if err != nil {
		t.Fatal(err)
	}
	return cut
}

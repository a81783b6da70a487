package stdlib

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/mcl-lang/mcl/internal/ir/dist"
)

func TestRegistryReachesEveryFamily(t *testing.T) {
	reached := map[*dist.Family]bool{}
	check := func(name string, family *dist.Family, params []Param) {
		reached[family] = true
		sameName := func(p Param, q dist.Param) bool { return p.Name == q.Name }
		if family.Name != name || !slices.EqualFunc(params, family.Params, sameName) {
			t.Errorf("%s%v stands for the family %s%v", name, params, family.Name, family.Params)
		}
	}
	for _, d := range Distributions() {
		check(d.Name, d.Family, d.Params)
		for _, a := range d.Alternatives {
			if (a.Family == nil) == (a.Power == 0) {
				t.Errorf("%s(%s=) needs either a family or a power", d.Name, a.Name)
			}
			if a.Family == nil {
				continue
			}
			params := slices.Clone(d.Params)
			params[a.Replaces].Name = a.Name
			check(d.Name, a.Family, params)
			if want := a.Family.Params[a.Replaces].Domain; a.Domain != want {
				t.Errorf("%s(%s=) has domain %d, and its family %d", d.Name, a.Name, a.Domain, want)
			}
		}
	}
	for _, family := range dist.All() {
		if !reached[family] {
			t.Errorf("nothing reaches %s%v", family.Name, family.Params)
		}
	}
}

func TestEntriesAreDistinctAndDocumented(t *testing.T) {
	seen := map[string]bool{}
	check := func(name, doc, example string) {
		if seen[name] {
			t.Errorf("%s has two entries", name)
		}
		seen[name] = true
		if !strings.HasSuffix(doc, ".") || !strings.Contains(example, name+"(") {
			t.Errorf("%s has doc %q and example %q", name, doc, example)
		}
		if advice := Translation(name); advice != "" {
			t.Errorf("%s exists, yet has the advice %q", name, advice)
		}
	}
	for _, f := range Functions() {
		check(f.Name, f.Doc, f.Example)
		if e := f.Elementwise; e != nil && (e.Name != f.Name || e.Arity != len(f.Params)) {
			t.Errorf("%s is carried out by %s of %d arguments", f.Name, e.Name, e.Arity)
		}
		if f.Array != nil && f.Array.Name != f.Name {
			t.Errorf("%s is carried out by %s", f.Name, f.Array.Name)
		}
	}
	for _, d := range Distributions() {
		check(d.Name, d.Doc, d.Example)
	}
}

func TestTranslation(t *testing.T) {
	for name, want := range map[string]string{
		"dnorm": "precision =", "dbin": "binomial(n, p)", "bernoulli_logit": "logit =",
		"ifelse": "then", "plogis": "inv_logit", "TRUE": "true",
	} {
		if got := Translation(name); !strings.Contains(got, want) {
			t.Errorf("Translation(%q) = %q, which lacks %q", name, got, want)
		}
	}
	if got := Translation("mu"); got != "" {
		t.Errorf("an ordinary name got the advice %q", got)
	}
}

// Each power is checked by what its name promises of the distribution's moments.
func TestPowersMeanWhatTheyAreCalled(t *testing.T) {
	const value = 2.5
	for _, d := range Distributions() {
		for _, a := range d.Alternatives {
			if a.Family != nil {
				continue
			}
			params := slices.Repeat([]float64{1}, len(d.Params))
			params[a.Replaces] = math.Pow(value, a.Power)
			mean, variance, _ := d.Family.Moments(params)
			got := map[string]float64{"var": variance, "precision": 1 / variance, "scale": mean}[a.Name]
			if !(math.Abs(got-value) < 1e-12) {
				t.Errorf("%s(%s = %v) has mean %v and variance %v", d.Name, a.Name, value, mean, variance)
			}
		}
	}
}

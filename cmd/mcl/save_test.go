package main

import (
	"bytes"
	"context"
	"encoding/binary"
	"hash/crc32"
	"io"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mcl-lang/mcl"
	"github.com/mcl-lang/mcl/internal/files/fitfile"
)

func TestALoadedFitAnswersAsTheOriginalDid(t *testing.T) {
	const cauchy = "y = [-4, 5]; y ~ cauchy(mu, 1); mu ~ normal(0, B); B = 5\n"
	for _, c := range []struct{ script, fit, queries string }{
		{cauchy, `infer(method = "nuts")`, "sensitivity(B = [4, 6]); predict(y)"},
		{cauchy, `infer(method = "importance")`, "draws(mu)"},
		{cauchy, `with(B = 2).infer(method = "smc", draws = 1000)`, "expect(B)"},
		{cauchy, "simulate()", "summary(y)"},
		{conjugate + `old = load("old"); copy = save("copy")`, "infer()", "expect(mu, draws = 500)"},
		{"mu ~ bernoulli(0.3); z ~ bernoulli(0.2 + mu / 2); observe z == 1", "infer()", "prob(mu == z)"},
		{`data "d.csv"; import "lib.mcl"; y ~ normal(a[g], s); a[levels(g)] ~ normal(twice(mu), 1); mu ~ normal(0, 1)`,
			"infer()", `summary(a["b"], y)`},
		{`d = read("d.csv"); y = draw(normal(0, 1), 3); for i in 1:2 { e ~ normal(mu, 1); w[i] = draw(normal(0, 1)); w[i] ~ normal(e, 1) }
		  y ~ normal(mu + length(d.g), 1); mu ~ normal(0, 1)`, "infer()", "expect(sum(y) + sum(w))"},
		{`model pilot { t ~ normal(1, 1) }; m0 = pilot.expect(t^3); prior = normal(0, 1)
		  model m { data "d.csv"; y ~ normal(mu + m0, 1); mu ~ prior }`, "m.with(prior = normal(1, 3)).infer()", "expect(m0)"},
	} {
		inDirectory(t, map[string]string{"d.csv": "g,y\na,1\nb,NA\nb,2.5\n", "lib.mcl": "s = 2; twice(x) = 2 * x"})
		asked := "f\nlimit = 0.5\nf.prob(mu > limit); f.summary(exp(mu)); f." + strings.ReplaceAll(c.queries, "; ", "; f.")
		original := invoke(t, c.script+"\nf = "+c.fit+"\nf.save(\"fit\")\n"+asked, "--json")
		_, _ = os.Remove("d.csv"), os.Remove("lib.mcl")
		// It is saved a second time on the way, and the seed differs.
		loaded := invoke(t, `f = load(load("fit").save("again"))`+"\n"+asked, "--json", "--seed", "7")
		want, got := strings.Split(original.stdout, "\n")[1:], strings.Split(loaded.stdout, "\n")
		if original.status != exitOK || loaded.status != exitOK || len(want) != len(got) {
			t.Errorf("%s: %s%s", c.script, original.stderr, loaded.stderr)
			continue
		}
		for i := range want {
			// What makes new random numbers follows the script's seed.
			if got[i] != want[i] && (i != 3 || !strings.Contains(c.queries, "draws = ")) {
				t.Errorf("%s, result %d:\n%.400s\n%.400s", c.fit, i, want[i], got[i])
			}
		}
	}
}

func TestWhatCannotBeKeptIsRefused(t *testing.T) {
	inDirectory(t, nil)
	for script, want := range map[string]string{
		`y = 1; y ~ normal(mu + draw(normal(0, 1)), 1); mu ~ normal(0, 1); save("f")`:                      "give it a name",
		`s = 1; y = draw(normal(0, s)); y ~ normal(mu, 1); mu ~ normal(0, 1); load(save("f")).with(s = 2)`: "y was worked out from it",
		conjugate + `predict(y).save("f")`: "cannot be saved",
		conjugate + `save("no/such/f")`:    "cannot write",
	} {
		if got := invoke(t, script); got.status != exitError || !strings.Contains(got.stderr, want) {
			t.Errorf("%s: got %+v", script, got)
		}
	}
}

// formatOne was saved by the first release, and is never made again.
func formatOne(t testing.TB) []byte {
	content, err := os.ReadFile("testdata/format1.fit")
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func TestFormatOneStillOpens(t *testing.T) {
	inDirectory(t, map[string]string{"fit": string(formatOne(t))})
	got := invoke(t, `f = load("fit"); f; f.summary(a["b"]).rows.mean; assert(f.expect(B).value == 3)
		assert(max(abs(f.summary().rows.mean - f.variables.mean)) < 1e-12)`, "--json")
	const want = `{"kind":"fit","method":"importance"`
	if got.status != exitOK || !strings.HasPrefix(got.stdout, want) || !strings.Contains(got.stdout, `"name":"y[2]"`) || !strings.Contains(got.stdout, "low_ess") {
		t.Errorf("got %+v", got)
	}
}

// altered is the file with a change that its checksum covers.
func altered(t testing.TB, content []byte, change func(*fitfile.File)) []byte {
	file, err := fitfile.Read(content)
	if err != nil {
		t.Fatal(err)
	}
	change(file)
	var out bytes.Buffer
	if err := fitfile.Write(&out, file); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

// ask runs a script in which "fit" is the only file, and fails the test if any other is reached.
func ask(ctx context.Context, t *testing.T, content []byte, script string) error {
	options := mcl.Options{Threads: 1, ReadFile: func(path string) ([]byte, error) {
		if path != "fit" {
			t.Errorf("%s was read", path)
		}
		return content, nil
	}, WriteFile: func(path string, _ func(io.Writer) error) error {
		t.Errorf("%s was written", path)
		return nil
	}}
	return mcl.NewSession(options).Run(ctx, mcl.Script{Text: script}, func(mcl.Result) error { return nil })
}

func TestABadFileGetsAClearError(t *testing.T) {
	good := formatOne(t)
	with := func(line string) []byte { return altered(t, good, func(f *fitfile.File) { f.Program += line }) }
	flipped := bytes.Clone(good)
	flipped[len(good)-50]++
	for _, c := range []struct {
		content []byte
		want    string
	}{
		{nil, "truncated"}, {good[:11], "truncated"}, {good[:len(good)-1], "truncated"},
		{[]byte("mcl-fit 1\n9 999999999999999\n"), "truncated"}, {[]byte("a,b\n"), "not a saved fit"},
		{[]byte("mcl-fit 2\nanything"), "newer"}, {flipped, "checksum"},
		{altered(t, good, func(f *fitfile.File) { f.Fit.Draws = 1 << 50 }), "corrupt"},
		{altered(t, good, func(f *fitfile.File) { f.Fit.Unknowns[0] = "other" }), "no draws of"},
		{with(`data "other"`), "data and import"}, {with(`import "other"`), "data and import"},
		{with(`z = read("other")`), "cannot read or write"}, {with(`z = save("other")`), "cannot read or write"},
		{with(`z = read`), "cannot read or write"}, {with(`z = rep(0, 1e12)`), "limit"},
		{with(`z = report("other.html")`), "cannot read or write"},
	} {
		if err := ask(t.Context(), t, c.content, `load("fit").expect(z)`); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func FuzzLoad(f *testing.F) {
	good := formatOne(f)
	f.Add(good[:len(good)-crc32.Size], true)
	f.Add(good, false)
	f.Fuzz(func(t *testing.T, content []byte, seal bool) {
		if seal { // or nearly every input would stop at the checksum
			content = binary.BigEndian.AppendUint32(slices.Clip(content), crc32.ChecksumIEEE(content))
		}
		ctx, stop := context.WithTimeout(t.Context(), 2*time.Second)
		defer stop()
		if err := ask(ctx, t, content, `f = load("fit"); f; f.summary(); f.draws()`); err != nil && strings.Contains(err.Error(), "internal error") {
			t.Error(err)
		}
	})
}

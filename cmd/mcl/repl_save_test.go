package main

import (
	"os"
	"slices"
	"strings"
	"testing"
)

func inScratchDirectory(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, dir := range []string{"out", "lib"} {
		if err := os.Mkdir(dir, 0o700); err != nil {
			t.Fatal(err)
		}
	}
	for path, text := range map[string]string{
		"heights.csv":   "y,Sepal.Length,w\n4.9,1,7\n5.6,2,8\n",
		"lib/noise.mcl": "z = draw(normal(0, 1), 2)\nk = 3\n",
		"lib/model.mcl": "data \"../heights.csv\"\ny ~ normal(mu, 1); mu ~ cauchy(0, 5)\n",
	} {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func TestSavedScriptGivesTheStandingResults(t *testing.T) {
	const model = "y = [4.9, 5.6]|y ~ normal(mu, 1)|mu ~ cauchy(0, B)|B = 5|"
	const named = "model a { x ~ cauchy(0, s); observe x > 0 }|model b { x ~ gamma(2, 1); factor -x^3 }|s = 1|"
	// A line marked + prints a result that stands at the end, and one marked ! fails.
	for name, typed := range map[string]string{
		"plain":                      model + "+infer()|+prob(mu > 5)|+expect(mu, draws = 500)",
		"a new prior":                model + "infer()|prob(mu > 5)|B = 2|+infer()|+expect(mu, draws = 500)",
		"a query between is dropped": model + "c = 5|+infer()|expect(mu + c, draws = 300)|+expect(mu, draws = 500)|c = 6|+prob(mu > c)",
		"the dropped query fitted":   model + "n = 900|infer(draws = n)|prob(mu > 5)|n = 700|+prob(mu > 5)",
		"a named fit":                model + "c = 5|f = infer()|+expect(mu, draws = 200)|g = 1|+f.prob(mu > c)",
		"the dropped query named it": model + "c = 5|f = infer()|f.prob(mu > c)|f.expect(mu)|c = 6|+f.prob(mu > c)",
		"an error after a fit":       model + "f = infer(draws = 300)|!f.absent|!infer(draws = 200).absent|+prob(mu > 5)|+f.expect(mu)",
		"a kept fit":                 model + "f = infer()|f|B = 2|g = infer()|+prob(mu > 5)|p = f.prob(mu > 5)|p|+g|compare(f, g)|+g.expect(mu)",
		"a kept fit made another":    model + "f = infer()|B = 2|g = infer()|+B|compare(f, g)|g|prob(mu > 5)",
		"named models":               named + "a.prob(x > 1)|+b.expect(x)|s = 2|+a.prob(x > 1)|+b.prob(x > 1)",
		"draws":                      "x = draw(normal(0, 1), 2)|x|+draw(normal(0, 1))|!draw(absent)|x = draw(normal(0, 1), 3)|+x|+draw(normal(0, 1))",
		"draws in functions":         "f(m) = draw(normal(m, 1))|a = 1|f(a)|+f(2)|a = 2|+replicate(2, () -> f(a))|r = replicate(2, () -> f(1))|r = replicate(3, () -> f(1))|+r",
		"part of a loop":             "for i in 1:2 {|  u[i] = draw(normal(0, 1)) # }|  v[i] = draw(normal(0, 1)) }|u = 3|+v + u",
		"part of a data file":        "data \"heights.csv\"|w = 2|+y * w + `Sepal.Length`",
		"imports":                    "+draw(normal(0, 1))|import \"lib/noise.mcl\"|z|import \"lib/noise.mcl\"|k = 4|+z + k",
		"a loaded file":              ":load lib/model.mcl|+infer()",
		"unfinished definitions":     "a = absent + 1|b = 2 * a|c = 3; d = \"a;b\"|c = 4|+c|+d",
	} {
		t.Run(name, func(t *testing.T) {
			inScratchDirectory(t)
			a, stdout, stderr := newApp(t.Context(), "")
			a.options.Seed, a.options.ReadFile, a.json = 7, os.ReadFile, true
			c, want := a.newConversation(), ""
			for _, line := range strings.Split(strings.ReplaceAll(typed, "|  ", "\n  "), "|") {
				stdout.Reset()
				if err := c.answer(strings.TrimLeft(line, "+!")); (err != nil) != (line[0] == '!') {
					t.Fatalf("%s: %v", line, err)
				} else if line[0] == '+' {
					want += stdout.String()
				}
			}
			if err := c.answer(":save out/saved.mcl"); err != nil || !strings.Contains(stdout.String(), "mcl run out/saved.mcl --seed 7") {
				t.Fatalf("%v: %s%s", err, stdout, stderr)
			}
			script, _ := os.ReadFile("out/saved.mcl")
			if got := invoke(t, "", "run", "out/saved.mcl", "--seed", "7", "--json"); got.stdout != want || want == "" {
				t.Errorf("%s\ngives\n%s%s\nin place of\n%s", script, got.stdout, got.stderr, want)
			}
			t.Logf("\n%s", script)
		})
	}
}

func TestSaveSparesOtherFiles(t *testing.T) {
	inScratchDirectory(t)
	a, _, _ := newApp(t.Context(), "")
	c := a.newConversation()
	if err := c.answer(":save heights.csv"); err == nil {
		t.Error("a data file was overwritten")
	}
	for range 2 {
		if err := c.answer(":save mine.mcl"); err != nil {
			t.Error(err)
		}
	}
}

func TestCompletion(t *testing.T) {
	inScratchDirectory(t)
	a, _, _ := newApp(t.Context(), "")
	a.options.ReadFile = os.ReadFile
	c := a.newConversation()
	if err := c.answer(`σ_prior = 1; d = read("heights.csv"); shift(amount) = amount; model m { x ~ normal(0, 1) }; f = m.infer()`); err != nil {
		t.Fatal(err)
	}
	for typed, want := range map[string]string{
		"1 + σ_": "prior", "half_no": "rmal(", "shi": "ft(", "shift(amo": "unt = ", "m.infer(draws = f(1), meth": "od = ",
		"normal(0, prec": "ision = ", "normal(0, 1, low": "er = ", "2 * d.": "w", "d.`Se": "pal.Length`", "m.evi": "dence(",
		"f.diag": "nostics", "f.pro": "b(", "m.with(σ_prior = 2).evidence().s": "e", `data "hei`: `ghts.csv"`, ":load li": "b/",
		":load lib/mo": "del.mcl", ":sa": "ve ", ":help half_c": "auchy", "absent.": "", "1 # half_no": "", "": "  ",
	} {
		endings, _ := c.Do([]rune(typed), len([]rune(typed)))
		if found := slices.ContainsFunc(endings, func(e []rune) bool { return string(e) == want }); !found && (want != "" || endings != nil) {
			t.Errorf("%q goes on with %q, not %q", typed, endings, want)
		}
	}
}

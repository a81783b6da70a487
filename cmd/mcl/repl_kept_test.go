package main

import (
	"encoding/json"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/mcl-lang/mcl/internal/files/safefile"
)

// In this model the posterior of mu is normal with mean 4 and variance 1/2, and y has variance 2.
const keptModel = "y = 8|y ~ normal(mu, 1)|mu ~ normal(0, B)|B = 1|"

func TestANameKeepsItsFit(t *testing.T) {
	const regression = "x = [1, 2]|y = [3, 6]|y ~ normal(b * x, 1)|b ~ normal(0, 1)|" // b has mean 15/6
	const loop = "y = [2, 4]|for i in 1:2 { y[i] ~ normal(u[i], 1); u[i] ~ normal(0, B) }|B = 1|"
	evidence := -16 - math.Log(4*math.Pi)/2
	// The last entry of each prints an estimate. ? stands for an entry that may use the fit before the change.
	for name, c := range map[string]struct {
		typed string
		want  float64
	}{
		"a new prior":           {keptModel + "f = infer()|?|mu ~ normal(9, 1)|f.expect(mu)", 4},
		"a new constant":        {keptModel + "f = infer()|?|B = 9|f.expect(mu)", 4},
		"new data":              {keptModel + "f = infer()|?|y = [1, 2]|f.expect(mu)", 4},
		"an observation":        {keptModel + "f = infer()|?|observe mu < 0|f.expect(mu)", 4},
		"the present model":     {keptModel + "f = infer()|?|y = 2|f|expect(mu)", 1},
		"two changes":           {keptModel + "f = infer()|?|y = 2|g = infer()|y = 0|f.expect(mu + g.expect(mu).value)", 5},
		"defined again":         {keptModel + "f = infer()|?|y = 2|f = infer()|f.expect(mu)", 1},
		"another name for it":   {keptModel + "f = infer()|?|old = f|y = 2|f = infer()|old.expect(mu)", 4},
		"through a function":    {keptModel + "go(n) = infer(draws = n)|f = go(2000)|?|y = 2|f.expect(mu)", 4},
		"in a list":             {keptModel + "fits = [infer(), with(y = 6).infer()]|f = fits[1]|?|y = 2|fits[2].expect(mu)", 3},
		"evidence":              {keptModel + "f = infer()|?|y = 2|f.evidence()", evidence},
		"bayes_factor":          {keptModel + "f = infer()|?|mu ~ normal(8, 1)|g = infer()|bayes_factor(f, g)", -16},
		"difference":            {keptModel + "f = infer()|?|y = 2|g = infer()|difference(f, g, mu)", 3},
		"a new run":             {keptModel + "f = infer()|?|y = 2|f.expect(mu, draws = 500)", 4},
		"with":                  {keptModel + "f = infer()|?|mu ~ normal(9, B)|f.with(y = 6).expect(mu)", 3},
		"saved":                 {keptModel + `f = infer()|?|y = 2|f.save("f.fit")|load("f.fit").expect(mu)`, 4},
		"saved beside one":      {keptModel + `f = infer()|?|y = 2|infer().save("g.fit")|load("g.fit").expect(mu)`, 1},
		"saved with more names": {keptModel + `f = infer()|?|d = 2 * mu|y = 2|f.save("f.fit")|load("f.fit").expect(d)`, 8},
		"a present constant":    {keptModel + "c = 0|d = mu + c|f = infer()|?|y = 2|c = 4|f.prob(mu > c)", 0.5},
		"a later quantity":      {keptModel + "f = infer()|?|y = 2|twice(v) = 2 * v|d = twice(mu) + B|B = 5|f.expect(d)", 9},
		"an unfinished one":     {keptModel + "f = infer()|?|d = mu + z|z ~ normal(0, 1)|f.expect(mu)", 4},
		"an unfinished model":   {"f = infer()|" + keptModel + "f.expect(mu)", 4},
		"after an error":        {keptModel + "f = infer()|?|y = 2|!f.absent|!f.expect(absent)|f.expect(mu)", 4},
		"in replicates":         {keptModel + "f = infer()|?|y = 2|r = replicate(3, () -> f.expect(mu).value)|f.expect(mu + r[3])", 8},
		"a named model":         {"y = 8|model m { y ~ normal(mu, 1); mu ~ normal(0, 1) }|f = m.infer()|?|c = 1|y = 2|" + `load(f.save("f.fit")).expect(mu)`, 4},
		"a loop":                {loop + "f = infer()|?|B = 9|y = [0, 0]|f.expect(sum(u))", 3},
		"a prediction":          {regression + "f = infer()|?|y = [0, 0]|x = [4, 6, 8]|f.predict(y, x = x).expect(y[3])", 20},
		"a named prediction":    {regression + "at = [2, 4]|f = predict(y, x = at)|?|at = [0, 0]|y = [0, 0]|f.expect(y[2])", 10},
		"a file that changes":   {`d = read("y.csv")|y = d.y|y ~ normal(mu, 1)|mu ~ normal(0, 1)|f = infer()|?|EDIT|d = read("y.csv")|f.expect(mu)`, 4},
	} {
		for _, use := range []string{"1", "f"} {
			t.Run(name+" "+use, func(t *testing.T) {
				t.Chdir(t.TempDir())
				edit := func(y string) {
					if err := os.WriteFile("y.csv", []byte("y\n"+y+"\n"), 0o600); err != nil {
						t.Fatal(err)
					}
				}
				edit("8")
				a, stdout, _ := newApp(t.Context(), "")
				a.options.Seed, a.options.ReadFile, a.options.WriteFile, a.json = 7, os.ReadFile, safefile.Write, true
				session := a.newConversation()
				for _, line := range strings.Split(strings.ReplaceAll(c.typed, "?", use), "|") {
					if stdout.Reset(); line == "EDIT" {
						edit("2")
					} else if err := session.answer(strings.TrimPrefix(line, "!")); (err != nil) != (line[0] == '!') {
						t.Fatalf("%s: %v", line, err)
					}
				}
				var got struct{ Value, SE float64 }
				if err := json.Unmarshal([]byte(stdout.String()), &got); err != nil || math.Abs(got.Value-c.want) > 4.5*got.SE+1e-8 || got.SE > 0.1 {
					t.Errorf("%v: got %s, want %v", err, stdout, c.want)
				}
			})
		}
	}
}

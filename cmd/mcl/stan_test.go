package main

import (
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"
)

func stanColumns(t *testing.T, text string) map[string][]float64 {
	t.Helper()
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comment = '#'
	rows, err := reader.ReadAll()
	if err != nil || len(rows) == 0 {
		t.Fatalf("%v in %.400s", err, text)
	}
	columns := map[string][]float64{}
	for _, row := range rows[1:] {
		for j, cell := range row {
			x, err := strconv.ParseFloat(cell, 64)
			if err != nil {
				t.Fatal(err)
			}
			columns[rows[0][j]] = append(columns[rows[0][j]], x)
		}
	}
	return columns
}

// stanRun gives the output of a script, and the columns of its one chain.
func stanRun(t *testing.T, script string, flags ...string) (string, map[string][]float64) {
	t.Helper()
	got := invoke(t, script, append(flags, "--json", "--format", "stan", "--output", "d.csv", "--chains", "1")...)
	text, err := os.ReadFile("d_1.csv")
	if err != nil {
		t.Fatalf("%v after %+v", err, got)
	}
	return got.stdout, stanColumns(t, string(text))
}

func TestStanSamplerColumns(t *testing.T) {
	inDirectory(t, nil)
	const model = "x ~ logistic(0, 1); factor -x^4"
	logDensity := func(x float64) float64 { return -x - 2*math.Log1p(math.Exp(-x)) - x*x*x*x }
	for _, method := range []string{"importance", "nuts"} {
		_, c := stanRun(t, model, "--method", method)
		kinetic := 0.0
		for i, x := range c["x"] {
			if math.Abs(c["lp__"][i]-logDensity(x)) > 1e-9 {
				t.Fatalf("%s: lp__ is %v at %v", method, c["lp__"][i], x)
			}
			if method != "nuts" {
				continue
			}
			kinetic += (c["energy__"][i] + c["lp__"][i]) / float64(len(c["x"]))
			steps, least := c["n_leapfrog__"][i], math.Exp2(c["treedepth__"][i])-1
			if accept := c["accept_stat__"][i]; steps < least || steps > 2*least+1 || accept < 0 || accept > 1 || !(c["stepsize__"][i] > 0) {
				t.Fatalf("draw %d took %v steps at depth %v, and accepted %v", i, steps, c["treedepth__"][i], accept)
			}
		}
		// The kinetic energy is half a chi-square on one degree of freedom, and a quarter of the draws are effective at least.
		if method == "nuts" && math.Abs(kinetic-0.5) > 4.5*math.Sqrt(0.5/1000) {
			t.Errorf("the mean kinetic energy is %v", kinetic)
		}
	}

	printed, c := stanRun(t, "x ~ normal(0, 1); z ~ normal(0, 1); factor -1e4 * (x * z > 0.3)", "--method", "nuts", "--draws", "1000")
	var fit struct{ Diagnostics struct{ Divergences float64 } }
	if err := json.Unmarshal([]byte(printed), &fit); err != nil {
		t.Fatal(err)
	}
	marked := 0.0
	for _, flag := range c["divergent__"] {
		marked += flag
	}
	if marked == 0 || marked != fit.Diagnostics.Divergences {
		t.Errorf("%v draws are marked, for %v divergences", marked, fit.Diagnostics.Divergences)
	}
}

func TestOlderChainFilesAreNamedAndKept(t *testing.T) {
	inDirectory(t, map[string]string{"d_3.csv": "old", "d_10.csv": "old", "d_04.csv": "", "d_x.csv": "", "d_5.txt": ""})
	got := invoke(t, conjugate, "--format", "stan", "--output", "d.csv", "--chains", "2")
	if old, _ := os.ReadFile("d_3.csv"); got.status != exitOK || string(old) != "old" || !strings.Contains(got.stderr, ": d_3.csv, d_10.csv\n") {
		t.Errorf("got %+v", got)
	}
}

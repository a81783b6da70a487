package render

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/lang/ast"
)

func same(t *testing.T, got, want string) {
	t.Helper()
	if want = strings.TrimPrefix(want, "\n"); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func numbers(values ...float64) result.List {
	var list result.List
	for _, x := range values {
		list = append(list, result.Number(x))
	}
	return list
}

func TestDigitsFollowTheError(t *testing.T) {
	for want, c := range map[string][2]float64{
		"3.14 ± 0.05": {math.Pi, 0.052}, "3.142 ± 0.012": {math.Pi, 0.0123}, "0.00 ± 0.04": {-0.001, 0.04},
		"123500 ± 700": {123456, 690}, "1.23e-09 ± 4e-11": {1.234e-9, 4e-11}, "6.02e+23 ± 5e+21": {6.022e23, 5e21},
		"0.3333333 ± 0": {1.0 / 3, 0}, "Inf ± NaN": {math.Inf(1), math.NaN()}, "0.999999999 ± 0": {1 - 1e-9, 0},
	} {
		value, margin := withError(c[0], c[1])
		same(t, value+" ± "+margin, want)
	}
}

func TestRoundingIsSmallBesideTheErrorAtEveryScale(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		se := math.Pow(10, 40*random.Float64()-20)
		x := se * random.NormFloat64() * math.Pow(10, 10*random.Float64()-2)
		text, _ := withError(x, se)
		if back, err := strconv.ParseFloat(text, 64); err != nil || math.Abs(back-x) > se/5 {
			t.Fatalf("%g ± %g is shown as %s", x, se, text)
		}
	}
}

func TestFit(t *testing.T) {
	same(t, Text(&result.Fit{
		Method: "nuts", Reason: "the posterior is far from normal", Seed: 1, Draws: 4000,
		Variables: []result.Summary{
			{Name: "μ", Mean: -12.3456, MCSE: 0.052, SD: 3.21, Q5: -17.61, Q50: -12.3, Q95: -7.07, ESSBulk: 3811.4, ESSTail: 2900, RHat: 1.0012},
			{Name: "a[東京]", Mean: 0.51234, MCSE: 0.004, SD: 0.1, Q5: 0.35, Q50: 0.51, Q95: 0.68, ESSBulk: 312, ESSTail: 400, RHat: 1.02},
		},
		Diagnostics: []result.Diagnostic{{Name: "divergences"}, {Name: "pareto_k", Value: math.Inf(-1)}},
		Warnings:    []result.Warning{{Code: result.LowESS, Message: "ask for more draws"}},
	}), `
method nuts: the posterior is far from normal
4000 draws, seed 1, 0 divergences, Pareto k <0

name        mean   mcse     sd       q5      q50     q95  ess_bulk  ess_tail   rhat
μ        -12.35   0.05   3.21   -17.61   -12.30   -7.07       3811      2900  1.001
a[東京]    0.512  0.004  0.100    0.350    0.510   0.680       312       400  1.020

warning (low_ess): ask for more draws
`)
}

func TestLongFitReportsTheWorstOfWhatItOmits(t *testing.T) {
	fit := &result.Fit{}
	for i := range 200 {
		fit.Variables = append(fit.Variables, result.Summary{Name: fmt.Sprintf("a[%d]", i+1), ESSBulk: 900, ESSTail: 800, RHat: 1})
	}
	fit.Variables[150].ESSTail, fit.Variables[70].RHat = 12, 1.5
	fit.Variables = append(fit.Variables, result.Summary{Name: "tau"})
	if text := Text(fit); !strings.Contains(text, "\n… 190 more (least ess 12, greatest rhat 1.500); summary(a) lists them all\ntau ") {
		t.Error(text)
	}
}

func TestEstimatesAndValues(t *testing.T) {
	for want, r := range map[string]result.Result{
		"0.250 ± 0.007  (nuts)\n":         &result.Estimate{Value: []float64{0.25}, SE: []float64{0.007}, Method: "nuts"},
		"0.25  (exact)\n":                 &result.Estimate{Value: []float64{0.25}, SE: []float64{0}, Method: "exact"},
		"2, error unknown  (laplace)\n":   &result.Estimate{Value: []float64{2}, Method: "laplace"},
		"[[  1, 2.5],\n [-30,  NA]]\n":    &result.Value{Value: result.List{numbers(1, 2.5), numbers(-30, result.NA())}},
		"x    = [1]\nname = \"a\"\n":      &result.Value{Value: result.Record{{Name: "x", Value: numbers(1)}, {Name: "name", Value: result.Text("a")}}},
		"no \ufffd[31m terminal escape\n": &result.Value{Value: result.Text("no \x1b[31m terminal escape")},
		"(no rows)\n":                     &result.Table{},
	} {
		same(t, Text(r), want)
	}
}

func TestJSON(t *testing.T) {
	same(t, string(JSON(&result.Value{Value: numbers(0.1, 1e-300, math.Inf(1), math.Inf(-1), math.NaN(), result.NA())})),
		`{"kind":"value","value":[0.1,1e-300,"Inf","-Inf","NaN",null]}`+"\n")
	same(t, string(JSON(&result.Fit{Seed: math.MaxUint64})),
		`{"kind":"fit","method":"","reason":"","seed":18446744073709551615,"draws":0,"variables":[],"diagnostics":{},"warnings":[]}`+"\n")
	same(t, string(ErrorJSON(errors.New("no"))), `{"kind":"error","file":null,"line":null,"column":null,"message":"no"}`+"\n")

	const awkward = "\"\\\n\t\x00é\u2028"
	var back struct{ Value string }
	if err := json.Unmarshal(JSON(&result.Value{Value: result.Text(awkward)}), &back); err != nil || back.Value != awkward {
		t.Errorf("read back %q, %v", back.Value, err)
	}
}

func TestErrorPointsAtItsColumn(t *testing.T) {
	at := func(text string, line, column int) error {
		return diag.Errorf(ast.Pos{Source: &ast.Source{Name: "m.mcl", Text: text}, Line: line, Column: column}, "wrong").Hintf("mend it")
	}
	for _, end := range []string{"\n", "\r\n", "\r"} {
		same(t, Error(at("x = 1"+end+"東\t= y"+end, 2, 5)), "m.mcl:2:5: wrong\n  2 | 東 = y\n    |      ^\nhint: mend it\n")
	}
	lines := strings.Split(Error(at(strings.Repeat("a", 500)+"!"+strings.Repeat("b", 500), 1, 501)), "\n")
	if shown := []rune(lines[1]); len(shown) > pageWidth || shown[len(lines[2])-1] != '!' {
		t.Errorf("a long line:\n%s\n%s", lines[1], lines[2])
	}
}

func TestDrawsReadBackExactly(t *testing.T) {
	const n = 6000
	draws := result.Draws{Names: []string{"P[1,2]"}, Chains: 2, Columns: [][]float64{make([]float64, n)}}
	for i := range n {
		draws.Columns[0][i] = math.Sin(float64(i)) * math.Pow10(i%600-300)
	}
	var b strings.Builder
	if err := DrawsCSV(&b, draws); err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(b.String())).ReadAll()
	if err != nil || len(rows) != n+1 || !slices.Equal(rows[0], []string{".chain", ".iteration", ".draw", "P[1,2]"}) {
		t.Fatalf("%d rows, %v", len(rows), err)
	}
	same(t, strings.Join(rows[n/2+1][:3], " "), "2 1 3001")
	for i, want := range draws.Columns[0] {
		if got, _ := strconv.ParseFloat(rows[i+1][3], 64); got != want {
			t.Fatalf("draw %d: got %v, want %v", i+1, got, want)
		}
	}
}

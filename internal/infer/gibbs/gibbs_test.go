package gibbs_test

import (
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/lang/eval"
)

// A model is checked against the quadrature of a density, written by hand, over some of its unknowns.
type model struct {
	name, text string
	ways       string // what the fit's reason must say
	axes       []axis
	density    func(x []float64) float64
}

func run(t *testing.T, text string, options eval.Options) (results []result.Result) {
	t.Helper()
	session := eval.NewSession(options)
	err := session.Run(t.Context(), eval.Script{Name: "model", Text: text}, func(r result.Result) error {
		results = append(results, r)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return results
}

func (m model) check(t *testing.T) { m.checkBy(t, "gibbs") }

func (m model) checkBy(t *testing.T, method string) {
	const draws, leastESS, mostErrors = 12000, 400, 4
	script := fmt.Sprintf("%s\ninfer(method = %q, draws = %d)\n", m.text, method, draws)
	for _, a := range m.axes {
		script += fmt.Sprintf("expect([%s, %[1]s^2])\n", a.name)
	}
	results := run(t, script, eval.Options{Seed: 1, Threads: 1})
	if fit := results[0].(*result.Fit); !strings.Contains(fit.Reason, m.ways) {
		t.Errorf("reason = %q, want %q in it", fit.Reason, m.ways)
	}
	means, squares := momentsOver(m.axes, m.density)
	for i, a := range m.axes {
		got := results[i+1].(*result.Estimate)
		for k, want := range []float64{means[i], squares[i]} {
			if !(math.Abs(got.Value[k]-want) < mostErrors*got.SE[k]) {
				t.Errorf("E[%s^%d] = %.5g ± %.2g, want %.5g", a.name, k+1, got.Value[k], got.SE[k], want)
			}
		}
		if ess := (squares[i] - means[i]*means[i]) / (got.SE[0] * got.SE[0]); ess < leastESS {
			t.Errorf("%s has an ESS of only %.0f", a.name, ess)
		}
	}
}

func TestContinuousModels(t *testing.T) {
	for _, m := range continuousModels() {
		t.Run(m.name, m.check)
	}
}

func TestDiscreteModels(t *testing.T) {
	for _, m := range discreteModels() {
		t.Run(m.name, m.check)
	}
}

func TestThreadsDoNotChangeTheDraws(t *testing.T) {
	script := discreteModels()[0].text + "\ninfer(method = \"gibbs\", draws = 400)"
	one, three := run(t, script, eval.Options{Threads: 1}), run(t, script, eval.Options{Threads: 3})
	if !reflect.DeepEqual(one, three) {
		t.Errorf("one thread gives %v, and three give %v", one[0], three[0])
	}
}

// Vague priors give distant starts, and a plateau on which all the groups are alike.
func TestWarmupLeavesADistantStart(t *testing.T) {
	const script = `group = rep(1:30, 10); x = draw(normal(50, 5), 300)
	y = draw(normal(draw(normal(100, 10), 30)[group] + 2 * x, 3))
	y ~ normal(a[group] + b * x, precision = within); a[1:30] ~ normal(m, precision = among)
	m ~ normal(0, 1000); b ~ normal(0, 1000); within ~ gamma(0.001, 0.001); among ~ gamma(0.001, 0.001)
	infer(method = "gibbs", draws = 400)`
	for seed := range uint64(12) {
		rows := run(t, script, eval.Options{Seed: seed, Threads: 1})[0].(*result.Fit).Variables
		// Thirty well-measured groups make this precision nearly a gamma of shape 14.5, whose sd is 0.27 medians.
		if among := rows[len(rows)-1]; among.Name != "among" || !(among.SD < 0.4*among.Q50) {
			t.Errorf("seed %d: %s has sd %g and median %g", seed, among.Name, among.SD, among.Q50)
		}
	}
}

package report_test

import (
	"fmt"
	"html"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/output/report"
	"github.com/mcl-lang/mcl/lang/eval"
)

const label = `</th></svg></pre><img src=x onerror=console.error(1)>%s&amp;`

// largePage reports on over 1,000 variables, one of which has markup for a label.
func largePage(t *testing.T) string {
	script := `g = ['` + label + `', "b"]; w = [1, 2]; w ~ normal(effect[g], 1); effect[levels(g)] ~ normal(0, 1)
		y = draw(normal(0, 2), 1000); y ~ normal(theta, 1); theta[1:1000] ~ normal(mu, tau); mu ~ normal(0, 5); tau ~ half_normal(3)
		infer(method = "nuts", draws = 100)`
	session := eval.NewSession(eval.Options{Seed: 1, Threads: 2})
	err := session.Run(t.Context(), eval.Script{Name: "<i>.mcl", Text: strings.ReplaceAll(script, "'", `"`)}, func(result.Result) error { return nil })
	if err != nil {
		t.Fatal(err)
	}
	return must(session.LastReport(t.Context()))
}

func TestALargeReportIsSmallAndEscaped(t *testing.T) {
	page := largePage(t)
	if strings.Contains(page, "<img") || strings.Contains(page, "<i>") || !strings.Contains(page, "effect["+html.EscapeString(label)+"]") {
		t.Error("a name is not kept as text")
	}
	if len(page) > 1<<20 || !strings.Contains(page, "theta[1000]") {
		t.Errorf("the page has %d bytes, or lacks a row", len(page))
	}
}

func TestTheReportOpensCleanlyInChromium(t *testing.T) {
	b := newBrowser(t)
	b.open(`<script>console.error("fault")</script><img src="absent.png">`, 1280)
	if b.ask("1"); len(b.complaints) == 0 || len(b.requests) != 1 {
		t.Fatalf("a faulty page gave the complaints %q and the requests %q", b.complaints, b.requests)
	}
	page := largePage(t)
	for _, width := range []int{1280, 360} {
		b.open(page, width)
		for _, c := range [][2]string{
			{"[...document.querySelectorAll('details')].map(d => d.open = true).length", "1"},
			{"document.documentElement.scrollWidth <= " + strconv.Itoa(width), "true"},
			{"document.querySelectorAll('tbody tr').length", "1004"},
			{"document.querySelector('tbody th').textContent", "effect[" + label + "]"},
			{"document.querySelectorAll('img, script').length", "0"},
			{"document.querySelectorAll('svg').length > 12", "true"},
		} {
			if got := b.ask(c[0]); got != c[1] {
				t.Errorf("at %d pixels, %s is %q, want %q", width, c[0], got, c[1])
			}
		}
		if b.complaints != nil || b.requests != nil {
			t.Errorf("at %d pixels, the console has %q, and the page asked for %q", width, b.complaints, b.requests)
		}
	}
}

func TestSinglesAndTheWorstElementsAreFeatured(t *testing.T) {
	var variables []result.Summary
	for i := range 50 {
		variables = append(variables, result.Summary{Name: fmt.Sprintf("x[%d]", i+1), ESSBulk: float64(1000 - i)})
	}
	if got := report.Featured(append(variables, result.Summary{Name: "mu", ESSBulk: 4000})); !slices.Equal(got, []int32{50, 47, 48, 49}) {
		t.Errorf("got %v", got)
	}
}

package main

import (
	"os"
	"strings"
	"testing"
)

func contentOf(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func TestThePicturesManualRunsAndWritesBesideTheScript(t *testing.T) {
	_, block, _ := strings.Cut(contentOf(t, "../../docs/pictures.md"), "```mcl\n")
	script, _, _ := strings.Cut(block, "```")
	inDirectory(t, map[string]string{"sub/line.mcl": script})
	got := invoke(t, "", "sub/line.mcl", "--report", "last.html")
	if got.status != exitOK || !strings.Contains(got.stdout, "\npair.svg\n") || !strings.Contains(got.stdout, "at_ten: density") {
		t.Fatalf("got %+v", got)
	}
	for path, start := range map[string]string{"sub/pair.svg": "<svg", "sub/prior.png": "\x89PNG", "sub/line.html": "<!doctype html>"} {
		if !strings.HasPrefix(contentOf(t, path), start) {
			t.Errorf("%s does not start with %q", path, start)
		}
	}
	if contentOf(t, "last.html") != contentOf(t, "sub/line.html") {
		t.Error("--report and report() give different pages of one fit")
	}
}

func TestPicturesChangeNoLaterResult(t *testing.T) {
	inDirectory(t, nil)
	const model, after = conjugate + "infer(method = \"nuts\")\n", "\nexpect(mu^3, draws = 500)"
	plain, drawn := invoke(t, model+after), invoke(t, model+`plot(y); plot(mu); report("r.html")`+after)
	if last := plain.stdout[strings.LastIndex(strings.TrimSpace(plain.stdout), "\n"):]; drawn.status != exitOK || !strings.HasSuffix(drawn.stdout, last) {
		t.Errorf("got %+v, want it to end in %q", drawn, last)
	}
}

func TestAReportSaysWhatWasReplacedAndWarns(t *testing.T) {
	inDirectory(t, nil)
	const script = `B = 1; y = [1, 2]; model m { y ~ poisson(exp(a)); a ~ normal(0, B) }
		m.with(B = 3).infer(method = "laplace", correct = false).report("r.html")`
	if got := invoke(t, script, "--strict"); got.status != exitWarning {
		t.Errorf("got %+v, want the fit's warning", got)
	}
	for _, want := range []string{"the model m.", "Replaced for this fit: B = 3.", "Warning (approximate)", "poisson(exp(a))"} {
		if !strings.Contains(contentOf(t, "r.html"), want) {
			t.Errorf("the page lacks %q", want)
		}
	}
}

func TestEveryKindOfFitCanBeDrawn(t *testing.T) {
	inDirectory(t, nil)
	for _, fit := range []string{"infer()", `infer(method = "importance")`, "simulate()", "predict(y)"} {
		got := invoke(t, conjugate+"f = "+fit+`; plot(f); f.plot(y, kind = "predictive"); f.report("r.html")`)
		if got.status != exitOK || !strings.Contains(got.stdout, "Predictive check of y") || !strings.Contains(contentOf(t, "r.html"), "<svg") {
			t.Errorf("%s: got %+v", fit, got)
		}
	}
}

func TestTheReportOfALoadedFitShowsTheSavedModel(t *testing.T) {
	inDirectory(t, nil)
	invoke(t, conjugate+`save("a.fit")`)
	got := invoke(t, `other = 1; load("a.fit").report("r.html")`)
	if page := contentOf(t, "r.html"); !strings.Contains(page, "y ~ normal(mu, 1)") || strings.Contains(page, "other = 1") {
		t.Errorf("got %+v, and a page with the wrong source", got)
	}
}

func TestWrongPictures(t *testing.T) {
	inDirectory(t, nil)
	for _, c := range []struct{ query, flags, want string }{
		{`plot(mu, kind = "trase")`, "", "trace"},
		{`plot(mu, "a.svg")`, "", "goes by name"},
		{`plot(mu, file = "a.pdf")`, "", ".svg or .png"},
		{`plot(mu, file = "none/a.svg")`, "", "cannot write"},
		{`plot(mu, kind = "scatter")`, "", "from 2 to 6"},
		{`plot(kind = "weights")`, "", "equal weights"},
		{`plot(mu, kind = "predictive")`, "", "observed variable"},
		{`plot(mu * (1:40), kind = "density")`, "", "40 panels"},
		{`plot(explain())`, "", "cannot draw this table"},
		{`report("model.mcl")`, "", "end it in .html"},
		{"", "--report model.mcl", "ends in .html"},
		{"", "--report a.html --output a.html", "both name"},
		{"1", "--report a.html", "needs a fit"},
	} {
		if got := invoke(t, conjugate+c.query, strings.Fields(c.flags)...); got.status == exitOK || !strings.Contains(got.stderr, c.want) {
			t.Errorf("%s %s: got %+v, want an error with %q", c.query, c.flags, got, c.want)
		}
	}
}

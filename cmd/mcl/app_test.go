package main

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// outcome is all that a command line leaves for its caller.
type outcome struct {
	status         int
	stdout, stderr string
}

func newApp(ctx context.Context, stdin string) (a *app, stdout, stderr *strings.Builder) {
	stdout, stderr = new(strings.Builder), new(strings.Builder)
	return &app{
		stdin: strings.NewReader(stdin), stdout: stdout, stderr: stderr,
		interruptible: func() (context.Context, context.CancelFunc) { return context.WithCancel(ctx) },
	}, stdout, stderr
}

func invoke(t *testing.T, stdin string, args ...string) outcome {
	a, stdout, stderr := newApp(t.Context(), stdin)
	return outcome{a.main(args), stdout.String(), stderr.String()}
}

// printed has the fields of a line of JSON that the tests read.
type printed struct {
	Kind, Method, File, Message string
	Seed, Draws, Line, Column   int
	Variables                   []struct {
		Name       string
		Mean, MCSE float64
	}
	Warnings []struct{ Code string }
}

func (o outcome) results(t *testing.T, status int) []printed {
	t.Helper()
	var all []printed
	for line := range strings.Lines(o.stdout) {
		var p printed
		if err := json.Unmarshal([]byte(line), &p); err != nil {
			t.Fatalf("%s: %v", line, err)
		}
		all = append(all, p)
	}
	if o.status != status || len(all) == 0 {
		t.Fatalf("got %+v, want results and status %d", o, status)
	}
	return all
}

// inDirectory moves to a new directory that holds the given files.
func inDirectory(t *testing.T, files map[string]string) {
	t.Chdir(t.TempDir())
	for path, text := range files {
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

// The posterior of mu is normal, with mean 1.5 and sd 0.5.
const conjugate = "y = [1, 2, 3]; y ~ normal(mu, 1); mu ~ normal(0, 1)\n"

func TestCommandLines(t *testing.T) {
	inDirectory(t, map[string]string{
		"sub/a.mcl": `data "d.csv"; k = 10; k * sum(x)`, "sub/d.csv": "x\n1\n2\n", "k.json": `{"k": 100}`,
		"model.mcl": conjugate, "typo.mcl": "sigma = 1\nx = sigam + 1\n",
	})
	const doubtful = `y = [1, 2]; y ~ poisson(exp(a)); a ~ normal(0, 1); infer(method = "laplace", correct = false)`
	for _, c := range []struct {
		line, stdin    string
		status         int
		stdout, stderr string // a part of each; empty means that nothing is written there
	}{
		{"run sub/a.mcl", "", exitOK, "30\n", ""},
		{"sub/a.mcl - sub/a.mcl", "7", exitOK, "30\n7\n30\n", ""},
		{"", "1 + 1", exitOK, "2\n", ""},
		{"--data k.json run sub/a.mcl", "", exitOK, "300\n", ""},
		{"run --set k=2^3 sub/a.mcl --data=k.json", "", exitOK, "24\n", ""},
		{"run model.mcl --strict", "", exitOK, "method exact", ""},
		{"run -", doubtful, exitOK, "warning (approximate)", ""},
		{"run - --strict", doubtful, exitWarning, "warning (approximate)", "--strict"},
		{"run -", `5; assert(1 > 2, "too small"); 6`, exitError, "5\n", "too small"},
		{"run typo.mcl", "", exitError, "", "  2 | x = sigam + 1\n    |     ^\n"},
		{"run absent.mcl", "", exitError, "", "cannot read absent.mcl"},
		{"run sub/a.mcl --output o.csv", "", exitError, "30", "no draws"},
		{"run model.mcl --output absent/o.csv", "", exitError, "", "cannot write absent/o.csv"},
		{"run model.mcl --output model.mcl", "", exitUsage, "", "would overwrite"},
		{"run sub/a.mcl --output sub/d.csv", "", exitUsage, "", "would overwrite"},
		{"run model.mcl --sed 1", "", exitUsage, "", "no flag --sed"},
		{"run model.mcl --seed", "", exitUsage, "", "needs a value"},
		{"run model.mcl --seed -1", "", exitUsage, "", "whole number"},
		{"run model.mcl --draws 0", "", exitUsage, "", "whole number"},
		{"run model.mcl --method hmc", "", exitUsage, "", "nuts"},
		{"run model.mcl --set k", "", exitUsage, "", "NAME=EXPR"},
		{"rnu model.mcl", "", exitUsage, "", "neither a command nor a file"},
		{"check model.mcl sub/a.mcl", "", exitOK, "", ""},
		{"check typo.mcl model.mcl", "", exitError, "", "typo.mcl:2:5: "},
		{"check -", "x = [1, 2] + [1, 2, 3]", exitError, "", "<stdin>:1:"},
		{"check model.mcl --draws 10", "", exitUsage, "", "does not take --draws"},
		{"check -", "x ~ normal(0, 1); B = 2", exitOK, "", "<stdin>:1:19: warning (unused): B is"},
		{"check - --strict --json", "x ~ normal(0, 1); B = 2", exitWarning, `{"kind":"lint","file":"<stdin>","line":1,"column":19,`, "(unused)"},
		{"version", "", exitOK, "mcl " + version, ""},
		{"--version", "", exitOK, "mcl " + version, ""},
		{"help", "", exitOK, "Distributions:", ""},
		{"run --help", "", exitOK, "--seed N", ""},
		{"help normal", "", exitOK, "normal(mean, sd)", ""},
		{"help infer()", "", exitOK, "infer(method", ""},
		{"help dnorm", "", exitError, "", "normal"},
	} {
		got := invoke(t, c.stdin, strings.Fields(c.line)...)
		shows := func(text, part string) bool { return strings.Contains(text, part) && (text == "") == (part == "") }
		if got.status != c.status || !shows(got.stdout, c.stdout) || !shows(got.stderr, c.stderr) {
			t.Errorf("got %+v\nwant %+v", got, c)
		}
	}
}

func TestErrorIsALineOfJSON(t *testing.T) {
	all := invoke(t, "1\n  assert(0, \"no\")", "--json").results(t, exitError)
	if e := all[len(all)-1]; len(all) != 2 || e.Kind != "error" || e.File != "<stdin>" || e.Line != 2 || e.Column != 3 {
		t.Errorf("got %+v", all)
	}
}

func TestOutputHoldsTheDrawsOfTheFit(t *testing.T) {
	inDirectory(t, nil)
	fit := invoke(t, conjugate, strings.Fields("run - --json --method nuts --draws 2e3 --chains 2 --seed 7 --output o.csv")...).results(t, exitOK)[0]
	mu := fit.Variables[0]
	if fit.Method != "nuts" || fit.Draws != 2000 || fit.Seed != 7 || math.Abs(mu.Mean-1.5) > 4*mu.MCSE {
		t.Errorf("got %+v", fit)
	}
	text, _ := os.ReadFile("o.csv")
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil || len(rows) != 2001 {
		t.Fatalf("%d rows, %v", len(rows), err)
	}
	if !slices.Equal(rows[0], []string{".chain", ".iteration", ".draw", "mu"}) || !slices.Equal(rows[2000][:3], []string{"2", "1000", "2000"}) {
		t.Errorf("the rows run from %v to %v", rows[0], rows[2000])
	}
	mean := 0.0
	for _, row := range rows[1:] {
		x, _ := strconv.ParseFloat(row[3], 64)
		mean += x / 2000
	}
	if math.Abs(mean-mu.Mean) > 1e-12 {
		t.Errorf("the file has mean %v, and the fit %v", mean, mu.Mean)
	}
}

func TestOnlyTheSeedChangesTheBytes(t *testing.T) {
	for _, method := range []string{"auto", "rejection", "importance", "laplace", "gibbs", "nuts"} {
		run := func(seed, threads string) outcome {
			const script = "y = [1, 2, 4]; y ~ normal(mu, sigma); mu ~ normal(2, 2); sigma ~ lognormal(0, 0.5); infer(); prob(mu > 2)"
			return invoke(t, script, "--json", "--output", "-", "--method", method, "--seed", seed, "--threads", threads)
		}
		if one := run("1", "1"); one.status != exitOK {
			t.Errorf("%s: %s", method, one.stderr)
		} else if one != run("1", "3") {
			t.Errorf("%s: the threads change the output", method)
		} else if other := run("2", "1"); other.stdout[len(other.stdout)-15:] == one.stdout[len(one.stdout)-15:] {
			t.Errorf("%s: the seed does not change the last draw", method)
		}
	}
}

func TestInterruption(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, command := range []string{"run", "check"} {
		a, _, stderr := newApp(ctx, conjugate)
		if status := a.main([]string{command}); status != exitInterrupted || !strings.Contains(stderr.String(), "interrupted") {
			t.Errorf("%s: status %d, %s", command, status, stderr)
		}
	}
}

func TestExamplesRunAlikeOnAnyThreads(t *testing.T) {
	paths, _ := filepath.Glob("../../examples/*.mcl")
	if len(paths) == 0 {
		t.Fatal("there are no examples")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			one := invoke(t, "", path, "--json", "--threads", "1")
			one.results(t, exitOK)
			source, _ := os.ReadFile(path)
			for _, warning := range regexp.MustCompile(`"code":"(\w+)"`).FindAllStringSubmatch(one.stdout, -1) {
				if !strings.Contains(string(source), "`"+warning[1]+"`") {
					t.Errorf("it warns %s, which its comments do not explain", warning[1])
				}
			}
			if one != invoke(t, "", path, "--json", "--threads", "3") {
				t.Error("the threads change the output")
			}
		})
	}
}

func TestCheckReportsEveryError(t *testing.T) {
	for script, lines := range map[string][]int{
		"y ~ normal(mu, sigma)\nz = mu + 1\nw = lgo(z)\n":                 {1, 1, 3},
		"model m { a ~ normal(0, 1) }\nm.expect(a + b)\na\nf(x) = f(x)\n": {2, 3, 4},
		"a = 1 2\nb = 3\nc = (4\nd <- 5\n":                                {1, 3, 4},
	} {
		var got []int
		for _, e := range invoke(t, script, "check", "--json").results(t, exitError) {
			got = append(got, e.Line)
		}
		if !slices.Equal(got, lines) {
			t.Errorf("%q: errors on lines %v, want %v", script, got, lines)
		}
		if all := invoke(t, script, "run", "--json").results(t, exitError); len(all) != 1 || all[0].Line != lines[0] {
			t.Errorf("%q: run gives %+v, want only the first error", script, all)
		}
	}
}

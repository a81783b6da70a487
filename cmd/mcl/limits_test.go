package main

import (
	"archive/zip"
	"bytes"
	_ "embed"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mcl-lang/mcl/internal/base/limits"
)

//go:embed testdata/past_limits.txt
var pastLimits string

// excess is a run that must be refused.
type excess struct {
	message string // a part of the error
	script  string
	flags   string
	// costly marks one that takes a gigabyte or a second on its way to the limit, and runs only under the cap.
	costly bool
}

func past(limit, script string) excess {
	return excess{message: "--limit " + limit + "=N", script: script}
}

func (e excess) with(flags string) excess { e.flags = flags; return e }
func (e excess) capped() excess           { e.costly = true; return e }

// chained defines each of n names by the one before: in step, # is its number and % the one before.
func chained(first, step string, n int, last string) string {
	lines := []string{first}
	for i := 1; i <= n; i++ {
		lines = append(lines, strings.NewReplacer("#", fmt.Sprint(i), "%", fmt.Sprint(i-1)).Replace(step))
	}
	return strings.Join(append(lines, last), "\n")
}

func excesses() []excess {
	const deep = 200_000
	nested := func(before, core, after string) string {
		return strings.Repeat(before, deep) + core + strings.Repeat(after, deep)
	}
	backwards := strings.Split(chained("a0 = 1", "a# = a% + 1", 30_000, "a30000"), "\n")
	slices.Reverse(backwards)
	all := []excess{
		past("nesting", nested("(", "1", ")")), past("nesting", nested("[", "1", "]")), past("nesting", nested("exp(", "1", ")")),
		past("nesting", nested("x[", "1", "]")), past("nesting", nested("for i in 1:1 {", "1", "}")), past("nesting", nested("model m {", "1", "}")),
		past("nesting", nested("if 1 then 1 else ", "1", "")), past("nesting", nested("x -> ", "1", "")),
		past("nesting", strings.Repeat("-", 5000)+"1"), past("nesting", strings.Repeat("1^", 5000)+"1"),
		{message: "--limit ", script: nested("-", "1", "")}, {message: "--limit ", script: nested("not ", "1", "")}, {message: "--limit ", script: nested("1^", "1", "")},
		past("depth", nested("", "1", "+1")), past("depth", nested("", "f", "()")), past("depth", nested("", "x", "[1]")), past("depth", nested("", "x", ".a")),
		past("depth", strings.Join(backwards, "\n")),
		past("depth", chained("f0(x) = x", "f#(x) = f%(x)", 21_000, "f21000(1)")),
		past("calls", chained("f0(x) = x + 1", "f#(x) = f%(f%(x))", 60, "f60(0)")),
		past("calls", chained("f0(x) = exp(x)", "f#(x) = f%(x) + f%(x)", 60, "x ~ normal(0, 1); expect(f60(x))")),
		past("items", chained("a0 = normal(0, 1)", "a# = [a%, a%]", 60, "a60")),
		past("items", chained("u ~ normal(0, 1); v ~ normal(0, 1); a0 = [u, v]", "a# = concat(a%, a%)", 60, "")),
		past("elements", chained("a0 = 1", "a# = [a%, a%]", 60, "a60")).with("--limit elements=1e5"),
		past("elements", chained("a0 = 1", "a# = [a%, a%]", 60, "a60")).or("memory").capped(),
		past("elements", chained("a0 = 1", "a# = concat(a%, a%)", 60, "a60")).or("memory").capped(),
		past("memory", chained("a0 = 1:2e7", "a# = a% + 1", 1000, "")).capped(),
		past("memory", "sum(1:9e7)").with("--limit memory=1e9"),
		past("memory", conjugate+"infer(draws = 1e8)").with("--limit memory=1e9"),
		past("source", strings.Repeat("1\n", 6e6)),
		past("tokens", chained("a0 = 1", "a# = a% + 1", deep, "a0")), past("tokens", strings.Repeat("1\n", 1e6)),
		past("imports", `import "0.mcl"`),
		past("draws", conjugate).with("--draws 1e15"), past("chains", conjugate).with("--chains 1e15"), past("threads", conjugate).with("--threads 1e15"),
		past("workbook", `data "bomb.xlsx"`), past("workbook", `read("bomb.xlsx")`), past("workbook", "1").with("--data bomb.xlsx"),
		past("elements", `data "range.R"`),
		past("file", `data "deep.json"`).with("--limit file=1000"), past("file", `load("deep.json")`).with("--limit file=1000"),
		{message: "imports itself", script: `import "self.mcl"`},
		{message: "imports itself", script: `import "ping.mcl"`},
		{message: "no recursion", script: "f(n) = f(n + 1); f(1)"},
		{message: "more than 32 deep", script: `data "deep.json"`},
		{message: "nested", script: `data "deep.R"`},
		{message: "value of n%d is 1e+12, past", script: "`n%d` = 1; y = [1]; y[1:`n%d`] ~ normal(mu, 1); mu ~ normal(0, 1); predict(y, `n%d` = 1e12)"},
		{message: "from 1 to 4096", script: "R ~ lkj(1e6, 1)"},
		{message: "the limit is", script: "logpdf(mixture(rep(1e-4, 1e4), normal(1:1e4, 1)), 1)"},
	}
	if runtime.GOOS != "windows" {
		for _, script := range []string{`data "/dev/zero"`, `import "/dev/zero"`, `load("/dev/zero")`} {
			all = append(all, past("file", script).with("--limit file=1e6"), past("file", script).or("memory").capped())
		}
		all = append(all, past("source", "").with("/dev/zero"))
	}
	for line := range strings.Lines(pastLimits) {
		if limit, script, _ := strings.Cut(strings.TrimSpace(line), " "); limit != "#" {
			all = append(all, past(limit, strings.ReplaceAll(script, "MODEL", "y = [1, 2]; y ~ cauchy(mu, 1); mu ~ normal(0, 1)")))
		}
	}
	return all
}

// or allows another limit to be met first.
func (e excess) or(limit string) excess { e.message += "|--limit " + limit + "=N"; return e }

func excessiveFiles(t *testing.T) map[string]string {
	var bomb bytes.Buffer
	archive := zip.NewWriter(&bomb)
	// Reading a part fails if it is larger than its header says, so the header alone decides.
	if _, err := archive.CreateRaw(&zip.FileHeader{Name: "xl/workbook.xml", Method: zip.Deflate, UncompressedSize64: 1 << 40}); err != nil || archive.Close() != nil {
		t.Fatal(err)
	}
	files := map[string]string{
		"bomb.xlsx": bomb.String(), "range.R": "x <- 1:1e12", "deep.R": "x <- " + strings.Repeat("c(", 200_000),
		"deep.json": `{"x": ` + strings.Repeat("[", 200_000), "self.mcl": `import "self.mcl"`, "ping.mcl": `import "pong.mcl"`, "pong.mcl": `import "ping.mcl"`,
	}
	for i := range 70 {
		files[fmt.Sprint(i, ".mcl")] = fmt.Sprintf(`import "%d.mcl"`, i+1)
	}
	return files
}

// With MCL_CAPPED set to a built command, this runs that under a cap of 4 GB, and logs its times.
func TestWhatIsPastALimitIsRefused(t *testing.T) {
	inDirectory(t, excessiveFiles(t))
	binary := os.Getenv("MCL_CAPPED")
	for _, e := range excesses() {
		name, args := fmt.Sprintf("%.70q %s", e.script, e.flags), append(strings.Fields(e.flags), "-")
		var got outcome
		switch {
		case binary != "":
			got = runCapped(t, name, binary, e.script, args)
		case e.costly:
			continue
		default:
			got = invoke(t, e.script, args...)
		}
		says := func(part string) bool { return strings.Contains(got.stderr, part) }
		if got.status != exitError || !slices.ContainsFunc(strings.Split(e.message, "|"), says) {
			t.Errorf("%s: got status %d and %.300q, want 1 and %q", name, got.status, got.stderr, e.message)
		} else if e.flags == "" && !says("<stdin>:") && !says(".mcl:") {
			t.Errorf("%s: the error has no place: %.300q", name, got.stderr)
		}
	}
}

func runCapped(t *testing.T, name, binary, script string, args []string) outcome {
	command := exec.CommandContext(t.Context(), "sh", append([]string{"-c", `ulimit -v 4000000; ulimit -t 10; exec "$@"`, "sh", binary}, args...)...)
	var stderr strings.Builder
	command.Stdin, command.Stderr = strings.NewReader(script), &stderr
	began := time.Now()
	if err := command.Run(); command.ProcessState == nil {
		t.Fatal(err)
	}
	state := command.ProcessState
	t.Logf("status %d wall %.2f cpu %.2f %s", state.ExitCode(), time.Since(began).Seconds(), (state.UserTime() + state.SystemTime()).Seconds(), name)
	return outcome{status: state.ExitCode(), stderr: stderr.String()}
}

type endless struct{}

func (endless) Read(p []byte) (int, error) { clear(p); return len(p), nil }

func TestDataPastTheMemoryIsRefused(t *testing.T) {
	const cells = 3_000_000
	words := strings.Repeat(`"a",`, cells) + `"a"`
	files := map[string]string{"d.csv": "x\n" + strings.Repeat("a\n", cells), "d.json": `{"x": [` + words + "]}", "d.R": "x <- c(" + words + ")"}
	inDirectory(t, files)
	for name := range files {
		var before runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&before)
		got := invoke(t, `data "`+name+`"`, "--limit", fmt.Sprint("memory=", before.HeapAlloc+40<<20), "-")
		if got.status != exitError || !strings.Contains(got.stderr, "past the limit memory") {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

func TestEndlessInputIsRefused(t *testing.T) {
	for _, command := range []string{"run", "check", "fmt"} {
		a, _, stderr := newApp(t.Context(), "")
		a.stdin = io.Reader(endless{})
		if status := a.main([]string{command, "-"}); status != exitError || !strings.Contains(stderr.String(), "--limit source=N") {
			t.Errorf("%s: got status %d and %q", command, status, stderr)
		}
	}
}

func TestEachLimitIsMetExactlyAndCanBeRaised(t *testing.T) {
	inDirectory(t, map[string]string{"a.mcl": `import "b.mcl"`, "b.mcl": "b = 1", "d.csv": "x\n1\n2\n"})
	const model = "y = 1; y ~ cauchy(sum(mu), B); B = 1; mu[1:2] ~ normal(0, 1); "
	for _, c := range []struct {
		limit, script string
		needs         int
	}{
		{"source", "1 + 2", 5}, {"tokens", "1 + 2", 3}, {"nesting", strings.Repeat("(", 1500) + "1" + strings.Repeat(")", 1500), 1500},
		{"depth", "1" + strings.Repeat("+1", 25_000), 25_001}, {"calls", "f(x) = x; g(x) = f(f(x)); g(1); g(2)", 3},
		{"imports", `import "a.mcl"`, 2}, {"elements", "identity(5)", 25}, {"items", "length([sin, [sin, cos]])", 4},
		{"passes", "for i in 1:3 { for j in 1:4 { x[i, j] = 1 } }", 12}, {"passes", "replicate(3, () -> replicate(4, () -> 1))", 12},
		{"unknowns", model + "z ~ normal(0, 1)", 3}, {"draws", model + "infer(draws = 500)", 500},
		{"stored", model + `infer(method = "nuts", draws = 500)`, 1000}, {"computed", model + "infer(draws = 500).expect(mu[1] * (1:7))", 3500},
		{"chains", model + "infer(chains = 5)", 5}, {"grid", model + `infer(method = "grid", points = 30)`, 900},
		{"settings", model + "sensitivity(B = [1, 1.1, 1.2])", 3}, {"file", `data "d.csv"`, 6},
	} {
		at := func(n int) outcome { return invoke(t, c.script, "--limit", fmt.Sprint(c.limit, "=", n), "-") }
		if got := at(c.needs); got.status != exitOK {
			t.Errorf("%s=%d: %.300s", c.limit, c.needs, got.stderr)
		}
		if got := at(c.needs - 1); got.status != exitError || !strings.Contains(got.stderr, fmt.Sprint("limit ", c.limit, "=", c.needs-1)) {
			t.Errorf("%s=%d: got status %d and %.300q", c.limit, c.needs-1, got.status, got.stderr)
		}
	}
	for _, setting := range []string{"elements", "elements=0", "elements=1.5", "elements=1e10", "depth=1e6", "size=3"} {
		if got := invoke(t, "1", "--limit", setting, "-"); got.status != exitUsage {
			t.Errorf("--limit %s: got %+v", setting, got)
		}
	}
}

func TestTheManualGivesEachLimit(t *testing.T) {
	manual, err := os.ReadFile("../../docs/limits.md")
	if err != nil {
		t.Fatal(err)
	}
	var usual limits.Set
	for l := range limits.Count {
		row := fmt.Sprintf("| `%s` | %d |", l, usual.Of(l))
		if l == limits.Memory {
			row = "| `memory` |"
		}
		if !strings.Contains(strings.ReplaceAll(string(manual), ",", ""), row) {
			t.Errorf("docs/limits.md lacks %s", row)
		}
	}
}

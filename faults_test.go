package mcl_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/mcl-lang/mcl"
)

const hooked = "y = [1, 2]; y ~ cauchy(hook(mu), B); B = 1; mu ~ normal(0, 1); "

// hookedWork has every kind of work, and each calls hook thousands of times or, if it is marked, dozens.
func hookedWork() map[string]int64 {
	work := map[string]int64{
		"x ~ normal(0, 1); h = hook(x); infer()":                                    3000,
		"integrate(x -> hook(sin(1 / x)), 0, 1)":                                    300,
		`integrate(x -> hook(x), 0, 1, method = "monte_carlo", draws = 1e6)`:        30_000,
		"fixed_point(x -> hook(x + 1), 0)":                                          300,
		"replicate(1e6, () -> hook(draw(normal(0, 1))))":                            3000,
		"for i in 1:1e5 { x[i] = hook(x0 + i) }; x0 = 1; sum(x)":                    3000,
		hooked + "maximize(mu)":                                                     3,
		hooked + "mode()":                                                           3,
		hooked + "evidence()":                                                       3000,
		hooked + "calibrate()":                                                      3000,
		hooked + "replicate(100, () -> with(y = draw(normal(0, 1), 2)).expect(mu))": 30_000,
	}
	for _, method := range []string{"rejection", "importance", "sir", "grid", "laplace", "augmentation", "gibbs", "metropolis", "nuts", "smc"} {
		work[hooked+`infer(draws = 1e5, method = "`+method+`")`] = 50_000
	}
	for _, query := range []string{"loo()", "sensitivity()", "sensitivity(B = [1.1, 50])", "predict()"} {
		work[hooked+"infer(); "+query] = -100 // counted from the first result
	}
	return work
}

// runHooked runs a script whose function hook calls trip once it has been called that often.
func runHooked(ctx context.Context, script string, calls int64, trip func()) (last mcl.Result, err error) {
	var left atomic.Int64
	if left.Store(calls); calls < 0 {
		left.Store(1 << 60)
	}
	hook := mcl.Function{Name: "hook", Params: []string{"x"}, Value: func(x []float64) float64 {
		if left.Add(-1) < 0 {
			trip()
		}
		return x[0]
	}}
	err = mcl.NewSession(mcl.Options{Threads: 3, Functions: []mcl.Function{hook}}).Run(ctx, mcl.Script{Text: script}, func(r mcl.Result) error {
		if last = r; calls < 0 {
			left.Store(-calls)
		}
		return nil
	})
	return last, err
}

func isInterrupted(w mcl.Warning) bool { return w.Code == "interrupted" }

func TestEveryKindOfWorkHeedsItsContext(t *testing.T) {
	for script, calls := range hookedWork() {
		ctx, cancel := context.WithCancel(t.Context())
		var late atomic.Int64
		last, err := runHooked(ctx, script, calls, func() { cancel(); late.Add(1) })
		if !errors.Is(err, context.Canceled) && (err != nil || !slices.ContainsFunc(last.Warnings(), isInterrupted)) {
			t.Errorf("%s: got %v, and no sign of the interruption", script, err)
		}
		if late.Load() > 150_000 {
			t.Errorf("%s: went on for %d calls", script, late.Load())
		}
		cancel()
	}
}

func TestAPanicInEveryKindOfWorkIsAnError(t *testing.T) {
	for script, calls := range hookedWork() {
		_, err := runHooked(t.Context(), script, calls, func() { panic("boom") })
		if err == nil || !strings.Contains(err.Error(), "the Go code of hook panicked: boom") {
			t.Errorf("%s: got %v", script, err)
		}
	}
}

func TestAnInterruptedFitKeepsItsDrawsAndHonestErrors(t *testing.T) {
	for _, method := range []string{"importance", "metropolis"} {
		ctx, cancel := context.WithCancel(t.Context())
		var calls atomic.Int64
		hook := mcl.Function{Name: "hook", Params: []string{"x"}, Value: func(x []float64) float64 {
			if calls.Add(1) == 300_000 {
				cancel()
			}
			return x[0]
		}}
		// The posterior mean of the sum is 1, and so that of each element is 0.1.
		model := compile("y = 1.1; y ~ normal(hook(sum(mu)), 1); mu[1:10] ~ normal(0, 1)", mcl.Options{Functions: []mcl.Function{hook}})
		fit, err := model.Infer(ctx, mcl.InferOptions{Method: method, Draws: 2e6})
		if cancel(); !errors.Is(err, context.Canceled) || fit == nil {
			t.Fatalf("%s: got %v and %v", method, fit, err)
		}
		warning := fit.Warnings()[slices.IndexFunc(fit.Warnings(), isInterrupted)]
		if kept := len(must(fit.Draws()).Columns[0]); kept < 60_000 || !strings.Contains(warning.Message, "the table is from") {
			t.Errorf("%s kept %d draws, and says %q", method, kept, warning.Message)
		}
		for _, v := range fit.Variables {
			wantNear(t, method+" "+v.Name, v.Mean, 0.1, 4.5*v.MCSE)
		}
	}
}

func TestAnInterruptedEstimateKeepsWhatIsComplete(t *testing.T) {
	const model = "y = 1; y ~ normal(hook(mu), 1); mu ~ normal(0, 1); "
	const logEvidence = -1.5155121 // of normal(0, sqrt(2)) at 1
	for script, want := range map[string]float64{
		model + `evidence(method = "prior", draws = 1e6)`:              logEvidence,
		model + `evidence(method = "importance", draws = 1e6)`:         logEvidence,
		model + `infer(method = "importance").expect(mu, draws = 1e6)`: 0.5,
		"mean(replicate(1e6, () -> hook(draw(normal(3, 1)))))":         3,
	} {
		ctx, cancel := context.WithCancel(t.Context())
		last, err := runHooked(ctx, script, 100_000, cancel)
		if cancel(); err != nil || !slices.ContainsFunc(last.Warnings(), isInterrupted) {
			t.Fatalf("%s: got %v and %v", script, last, err)
		}
		if estimate, err := last.Estimate(); err == nil {
			wantNear(t, script, estimate.Value, want, 4*estimate.SE+1e-6)
		} else {
			wantNear(t, script, must(last.Numbers())[0], want, 4.0/300)
		}
	}
}

func TestAStepThatNeverEndsIsLeftBehind(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	release := make(chan struct{})
	stuck := mcl.Function{Name: "stuck", Params: []string{"x"}, Value: func([]float64) float64 { cancel(); <-release; return 1 }}
	session := mcl.NewSession(mcl.Options{Functions: []mcl.Function{stuck}})
	err := session.Run(ctx, mcl.Script{Text: "stuck(1)"}, func(mcl.Result) error { t.Error("a result came after Run returned"); return nil })
	if close(release); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	if err := session.Run(t.Context(), mcl.Script{Text: "assert(1 + 1 == 2)"}, nil); err != nil {
		t.Errorf("the session is spoilt: %v", err)
	}
}

func TestAReadThatNeverEndsIsInterrupted(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var release sync.WaitGroup
	release.Add(1)
	defer release.Done()
	session := mcl.NewSession(mcl.Options{ReadFile: func(string) ([]byte, error) { cancel(); release.Wait(); return nil, nil }})
	if err := session.Run(ctx, mcl.Script{Text: `data "pipe"`}, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	if err := session.Run(t.Context(), mcl.Script{Text: "1"}, nil); err != nil {
		t.Errorf("the session waits for the read: %v", err)
	}
}

func TestEveryRouteToAFileIsDeniedByDefault(t *testing.T) {
	t.Chdir(t.TempDir())
	const model = "y = 1; y ~ normal(mu, 1); mu ~ normal(0, 1); "
	run := func(script string, o mcl.Options) error {
		return mcl.NewSession(o).Run(t.Context(), mcl.Script{Text: script}, nil)
	}
	granted := mcl.Options{ReadFile: mcl.Limits{}.ReadFile, WriteFile: mcl.WriteFile}
	must(0, errors.Join(os.WriteFile("d.csv", []byte("x\n1\n"), 0o644), os.WriteFile("a.mcl", []byte("a = 1"), 0o644), run(model+`save("a.fit")`, granted)))
	reads := []string{
		`read("d.csv")`, `data "d.csv"`, `import "a.mcl"`, `load("a.fit")`, `model m { data "d.csv" }`,
		`f = read; f("d.csv")`, `replicate(4, () -> read("d.csv").x)`,
	}
	writes := []string{`save("new.fit")`, `plot(mu, file = "new.svg")`, `plot(mu, file = "new.png")`, `report("new.html")`, `replicate(2, () -> save("new.fit"))`}
	for _, script := range reads {
		wantError(t, run(script, mcl.Options{WriteFile: mcl.WriteFile}), "no access to files")
	}
	wantError(t, run("x", mcl.Options{Data: []string{"d.csv"}}), "no access to files")
	wantError(t, run("x", mcl.Options{Set: []string{`x=read("d.csv").x`}}), "no access to files")
	for _, script := range writes {
		wantError(t, run(model+script, mcl.Options{ReadFile: os.ReadFile}), "may not write files")
	}
	if made := must(filepath.Glob("new*")); made != nil {
		t.Errorf("%v were written", made)
	}
	for _, script := range slices.Concat(reads, writes) {
		if err := run(model+script, granted); err != nil {
			t.Errorf("%s, once granted: %v", script, err)
		}
	}
}

func TestLimitsAreSetInGo(t *testing.T) {
	ask := func(l mcl.Limits) error {
		return failure(compile("n = 11", mcl.Options{Limits: l}).Query(t.Context(), "1:n"))
	}
	err := ask(mcl.Limits{Elements: 10})
	if wantError(t, err, "Options.Limits.Elements"); !errors.Is(err, mcl.ErrLimit) || ask(mcl.Limits{Elements: 11}) != nil {
		t.Errorf("got %v", err)
	}
	wantError(t, failure(mcl.Compile(mcl.Script{}, mcl.Options{Limits: mcl.Limits{Depth: -1}})), "the limit depth may be from 1")
	small := compile("x ~ normal(0, 1)", mcl.Options{Limits: mcl.Limits{Draws: 5000}})
	wantError(t, failure(small.Infer(t.Context(), mcl.InferOptions{Draws: 5001})), "limit draws=5000")
}

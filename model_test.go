package mcl_test

import (
	"context"
	"errors"
	"io/fs"
	"math"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/mcl-lang/mcl"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func failure[T any](_ T, err error) error { return err }

func compile(text string, o mcl.Options) *mcl.Model {
	return must(mcl.Compile(mcl.Script{Text: text}, o))
}

func wantError(t *testing.T, err error, words string) {
	t.Helper()
	if _, ok := errors.AsType[*mcl.Error](err); !ok || !strings.Contains(err.Error(), words) {
		t.Errorf("got the error %v, want an *Error with %q", err, words)
	}
}

func wantNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %v, want %v within %v", what, got, want, tolerance)
	}
}

const robust = "y ~ student_t(4, mu, s); mu ~ normal(0, B); s ~ half_normal(2); B = 5"

func TestInferGivesTheNumbersOfAScript(t *testing.T) {
	var printed []string
	script := mcl.Script{Text: robust + "; y = [1, 2.5, 0.3]; infer(); prob(mu > 1)"}
	err := mcl.NewSession(mcl.Options{Seed: 7}).Run(t.Context(), script, func(r mcl.Result) error {
		printed = append(printed, r.String())
		return nil
	})
	y := []float64{1, 2.5, 0.3}
	model := must(compile(robust, mcl.Options{Seed: 1}).Bind(mcl.Data{"y": y}))
	y[0] = 100 // the model has its own copy
	fit := must(model.Infer(t.Context(), mcl.InferOptions{Seed: 7}))
	if got := []string{fit.String(), must(fit.Query(t.Context(), "prob(mu > 1)")).String()}; err != nil || !slices.Equal(got, printed) {
		t.Errorf("got\n%s\nbut the script gave %v and\n%s", got, err, printed)
	}
}

func TestQueriesLeaveAFitAsItWas(t *testing.T) {
	fit := must(compile(robust+"; y = [1, 2.5]", mcl.Options{}).Infer(t.Context(), mcl.InferOptions{Draws: 400}))
	state := func() (all string) {
		for _, query := range []string{"expect(mu)", "expect(mu, draws = 200)", "draw(normal(0, 1))", "with(B = 1).expect(mu)"} {
			all += must(fit.Query(t.Context(), query)).String()
		}
		return all
	}
	before, draws := state(), must(fit.Draws())
	must(fit.Query(t.Context(), "infer(draws = 200)"))
	must(fit.Query(t.Context(), "with(B = 1).infer(draws = 200)"))
	wantError(t, failure(fit.Query(t.Context(), "B = 2")), "one expression")
	wantError(t, failure(fit.Query(t.Context(), "expect(muu)")), "<query>:1:8: muu is not defined; did you mean mu?")
	if after := state(); after != before || !slices.Equal(draws.Columns[0], must(fit.Draws()).Columns[0]) {
		t.Errorf("the answers were\n%s\nand became\n%s", before, after)
	}
}

func TestTypedResults(t *testing.T) {
	model := compile("y = [1, 3]; y ~ normal(mu, 1); mu[1:2] ~ normal(0, 1)", mcl.Options{})
	ask := func(query string) mcl.Result { return must(model.Query(t.Context(), query)) }
	for _, query := range []string{"expect(mu)", "mode()"} {
		second := must(ask(query).Estimates())[1]
		wantNear(t, query, second.Value, 1.5, 1e-4)
		if second.Name != "mu[2]" {
			t.Errorf("%s names its second element %q", query, second.Name)
		}
	}
	wantNear(t, "the evidence", must(ask("evidence()").Estimate()).Value, -math.Log(4*math.Pi)-2.5, 1e-9)
	for _, query := range []string{"infer()", "summary(mu)"} {
		wantNear(t, query, must(ask(query).Summaries())[1].SD, math.Sqrt(0.5), 1e-9)
	}
	wantError(t, failure(ask("expect(mu)").Estimate()), "2 elements")
	wantError(t, failure(ask("explain()").Summaries()), `kind "table"`)
	wantError(t, failure(ask("infer()").Numbers()), `kind "fit"`)
	wantError(t, failure(ask("y").Estimates()), `kind "value"`)
}

func TestBindTakesGoValues(t *testing.T) {
	model, one, word := compile("x = 0", mcl.Options{}), 1, "a"
	for want, value := range map[string]any{
		`3`: uint8(3), `[1,0]`: []bool{true, false}, `[[1,2],[3,4]]`: [][2]float32{{1, 2}, {3, 4}}, `[]`: []int(nil),
		`[1,null]`: []*int{&one, nil}, `[null,"a",null]`: []*string{nil, &word, nil}, `""`: "", `[null,2]`: []any{mcl.NA(), 2},
	} {
		got := must(must(must(model.Bind(mcl.Data{"x": value})).Query(t.Context(), "x")).MarshalJSON())
		if string(got) != `{"kind":"value","value":`+want+`}` {
			t.Errorf("%#v is bound as %s", value, got)
		}
	}
	cycle := []any{nil}
	cycle[0] = cycle
	for words, value := range map[string]any{
		"x[1]: its rows differ": [][]int{{1}, {2, 3}}, "x[1]: it is NaN": []float64{1, math.NaN()}, "mixes": []any{1, "a"},
		"too large": int64(1<<53 + 1), "complex128": 1i, "nested": cycle, "rectangular": []any{1, []int{2}}, "depth": []any{[]int{}, 1},
	} {
		wantError(t, failure(model.Bind(mcl.Data{"x": value})), words)
	}
}

func TestFaultsAreErrors(t *testing.T) {
	model, ctx := compile("height ~ normal(mu, s); mu ~ normal(0, 1); twice = 2 * mu", mcl.Options{}), t.Context()
	wantError(t, failure(mcl.Compile(mcl.Script{Text: "x ~ "}, mcl.Options{})), "<model>:1:")
	wantError(t, failure(model.Bind(mcl.Data{"heigth": 1})), "did you mean height?")
	wantError(t, failure(model.Infer(ctx, mcl.InferOptions{})), "s is not defined")
	wantError(t, failure(must(model.Bind(mcl.Data{"s": 1, "twice": 1})).Infer(ctx, mcl.InferOptions{})), "derived quantity")
	wantError(t, failure(model.Infer(ctx, mcl.InferOptions{Method: "hmc"})), "no method")
	wantError(t, failure(model.Infer(ctx, mcl.InferOptions{Draws: -1})), "negative")
	wantError(t, failure(compile("x = 1", mcl.Options{}).Infer(ctx, mcl.InferOptions{})), "no random variables")
	wantError(t, mcl.NewSession(mcl.Options{Threads: -1}).Check(ctx, mcl.Script{}), "negative")
}

func TestFilesAreDeniedUnlessGranted(t *testing.T) {
	wantError(t, failure(compile("x = 1", mcl.Options{}).Query(t.Context(), `read("go.mod")`)), "no access to files")
	wantError(t, failure(mcl.Compile(mcl.Script{Text: `import "go.mod"`}, mcl.Options{})), "no access to files")
	reads := 0
	granted := mcl.Options{ReadFile: func(path string) ([]byte, error) {
		if reads++; path != "d.csv" {
			return nil, fs.ErrNotExist
		}
		return []byte("y\n1\n2\n"), nil
	}}
	model := compile(`data "d.csv"`, granted)
	for range 2 {
		wantNear(t, "the sum", must(must(model.Query(t.Context(), "sum(y)")).Numbers())[0], 3, 0)
	}
	if reads != 1 {
		t.Errorf("the data were read %d times", reads)
	}
	if err := failure(mcl.Compile(mcl.Script{Text: `data "e.csv"`}, granted)); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("got %v for a missing file", err)
	}
}

func TestAFitWithBoundDataIsSavedOnlyWhereGranted(t *testing.T) {
	dir := t.TempDir()
	infer := func(o mcl.Options) *mcl.Fit {
		model := must(must(mcl.Compile(mcl.Script{Text: robust, Dir: dir}, o)).Bind(mcl.Data{"y": []int{1, 2}}))
		return must(model.Infer(t.Context(), mcl.InferOptions{Draws: 400}))
	}
	wantError(t, failure(infer(mcl.Options{ReadFile: os.ReadFile}).Query(t.Context(), `save("a.fit")`)), "cannot write")
	fit := infer(mcl.Options{WriteFile: mcl.WriteFile})
	must(fit.Query(t.Context(), `save("a.fit")`))
	reader := must(mcl.Compile(mcl.Script{Dir: dir}, mcl.Options{ReadFile: os.ReadFile}))
	loaded := must(must(reader.Query(t.Context(), `load("a.fit").expect(mu)`)).Estimate())
	wantNear(t, "the loaded mean", loaded.Value, fit.Variables[0].Mean, 1e-12)
}

func TestAnEndedContextIsAnError(t *testing.T) {
	for _, after := range []int64{1, 200_000} {
		ctx, cancel := context.WithCancel(t.Context())
		var calls atomic.Int64
		slow := mcl.Function{Name: "same", Params: []string{"x"}, Value: func(x []float64) float64 {
			if calls.Add(1) == after {
				cancel()
			}
			return x[0]
		}}
		model := compile("y = 1; y ~ normal(same(mu), 1); mu ~ normal(0, 1)", mcl.Options{Functions: []mcl.Function{slow}})
		fit, err := model.Infer(ctx, mcl.InferOptions{Method: "nuts", Draws: 1_000_000})
		if cancel(); !errors.Is(err, context.Canceled) {
			t.Errorf("after %d calls, got the error %v", after, err)
		}
		if fit != nil && !slices.ContainsFunc(fit.Warnings(), func(w mcl.Warning) bool { return w.Code == "interrupted" }) {
			t.Errorf("after %d calls, the partial fit is not marked:\n%s", after, fit)
		}
	}
}

package mcl

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/lang/eval"
)

// Model is a compiled script with its data. It never changes, and any number of goroutines may use it at once.
type Model struct {
	compiled *eval.Compiled
	dir      string
}

// Compile parses a script, and reads its imports and data files. The script's expression statements are never run.
// It may use names that [Model.Bind] gives later, so an undefined name or a wrong shape is found by the first query.
func Compile(script Script, o Options) (*Model, error) {
	inner, err := o.checked()
	if err != nil {
		return nil, err
	}
	script.Name = cmp.Or(script.Name, "<model>")
	compiled, err := eval.Compile(eval.Script(script), inner)
	if err != nil {
		return nil, publicError(err)
	}
	return &Model{compiled, script.Dir}, nil
}

// Bind returns the model with a copy of more data, which replace any constants of the same names.
// A name that the script does not mention is an error, since a misspelt one would leave a variable unobserved.
func (m *Model) Bind(data Data) (*Model, error) {
	columns, err := data.columns()
	if err != nil {
		return nil, err
	}
	bound, err := m.compiled.Bind(columns)
	if err != nil {
		return nil, publicError(err)
	}
	return &Model{bound, m.dir}, nil
}

// InferOptions adjust one inference. A zero field keeps the value of the model's [Options].
type InferOptions struct {
	Seed   uint64
	Method string // one of [Methods]
	// Draws counts all chains together. Left at zero, the run goes on until its estimates are precise enough.
	Draws  int
	Chains int
}

// Infer fits the model, and gives the numbers that the command's infer() would with the same seed.
// If ctx ends first, the error wraps ctx.Err(), and the fit, unless it is nil, has the draws that were complete.
func (m *Model) Infer(ctx context.Context, o InferOptions) (*Fit, error) {
	return promptly(ctx, func(ctx context.Context) (*Fit, error) { return m.infer(ctx, o) })
}

func (m *Model) infer(ctx context.Context, o InferOptions) (*Fit, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	session, err := m.compiled.Start(ctx, eval.Options{Seed: o.Seed, Method: o.Method, Draws: o.Draws, Chains: o.Chains})
	if err != nil {
		return nil, publicError(err)
	}
	fitted, err := session.Infer(ctx)
	if err != nil {
		return nil, publicError(err)
	}
	return newFit(fitted, session, m.dir), cutShort(ctx, fitted)
}

func (o InferOptions) check() error {
	switch {
	case o.Draws < 0 || o.Chains < 0:
		return &Error{Message: fmt.Sprintf("Draws and Chains may not be negative, but they are %d and %d", o.Draws, o.Chains)}
	case o.Method != "" && !slices.Contains(Methods(), o.Method):
		return &Error{Message: fmt.Sprintf("there is no method called %q", o.Method), Hint: fmt.Sprintf("the methods are %v", Methods())}
	}
	return nil
}

// Query evaluates one expression of the language, such as "evidence()" or "mode()".
// One that needs draws makes a new fit each time: to ask several, use [Model.Infer] and [Fit.Query].
func (m *Model) Query(ctx context.Context, expression string) (Result, error) {
	return promptly(ctx, func(ctx context.Context) (Result, error) {
		session, err := m.compiled.Start(ctx, eval.Options{})
		if err != nil {
			return Result{}, publicError(err)
		}
		return ask(ctx, session, m.dir, expression)
	})
}

func ask(ctx context.Context, session *eval.Session, dir, expression string) (Result, error) {
	answer, err := session.Ask(ctx, eval.Script{Name: "<query>", Text: expression, Dir: dir})
	if err != nil {
		return Result{}, publicError(err)
	}
	return Result{answer}, cutShort(ctx, answer)
}

// cutShort is the error of a result that the end of ctx has left partial.
func cutShort(ctx context.Context, r result.Result) error {
	isInterrupted := func(w result.Warning) bool { return w.Code == result.Interrupted }
	if ctx.Err() != nil && slices.ContainsFunc(result.WarningsOf(r), isInterrupted) {
		return interruption(ctx)
	}
	return nil
}

func interruption(ctx context.Context) error { return &Error{Message: "interrupted", cause: ctx.Err()} }

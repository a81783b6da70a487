package mcl

import (
	"context"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/each"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/lang/eval"
)

// Fit is draws from a posterior. Its methods may be called from several goroutines, and take turns.
type Fit struct {
	// Result gives the fit's warnings, and its text and JSON forms.
	Result
	// Method is the method that ran, and Reason says why it was picked.
	Method, Reason string
	// Variables are every element of the continuous unknowns, and the scalar discrete and derived quantities.
	Variables []Summary
	// Diagnostics are figures about the run, such as "divergences" or "pareto_k", where they apply.
	Diagnostics map[string]float64

	dir string
	// idle holds the session while no method uses it. Unlike a mutex, it lets a waiting query heed its context.
	idle chan *eval.Session
}

// Summary describes the distribution of one number. A figure that does not apply is NaN.
type Summary struct {
	Name                   string // such as mu, theta[1] or alpha[Aitkin]
	Mean, MCSE, SD         float64
	Q5, Q50, Q95           float64
	ESSBulk, ESSTail, RHat float64
}

func newFit(fitted *result.Fit, session *eval.Session, dir string) *Fit {
	f := &Fit{
		Result: Result{fitted}, Method: fitted.Method, Reason: fitted.Reason, Variables: summariesOf(fitted),
		Diagnostics: map[string]float64{}, dir: dir, idle: make(chan *eval.Session, 1),
	}
	for _, d := range fitted.Diagnostics {
		f.Diagnostics[d.Name] = d.Value
	}
	f.idle <- session
	return f
}

func summariesOf(fitted *result.Fit) []Summary {
	return each.Map(fitted.Variables, func(s result.Summary) Summary { return Summary(s) })
}

// Variable finds one of Variables by its name.
func (f *Fit) Variable(name string) (Summary, bool) {
	if at := slices.IndexFunc(f.Variables, func(s Summary) bool { return s.Name == name }); at >= 0 {
		return f.Variables[at], true
	}
	return Summary{}, false
}

// Draws returns the equally weighted draws of Variables.
func (f *Fit) Draws() (Draws, error) {
	session := <-f.idle
	defer func() { f.idle <- session }()
	draws, err := session.Draws()
	return Draws(draws), publicError(err)
}

// Query evaluates one expression of the language, such as "prob(mu > 0)", with this as the model's latest fit.
// It leaves the fit as it was.
func (f *Fit) Query(ctx context.Context, expression string) (Result, error) {
	select {
	case session := <-f.idle:
		return promptly(ctx, func(ctx context.Context) (Result, error) {
			defer func() { f.idle <- session }()
			return ask(ctx, session, f.dir, expression)
		})
	case <-ctx.Done():
		return Result{}, interruption(ctx)
	}
}

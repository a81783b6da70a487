package mcl

import (
	"context"
	"errors"
	"sync"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/lang/ast"
	"github.com/mcl-lang/mcl/lang/eval"
	"github.com/mcl-lang/mcl/lang/parser"
)

// Script is source text.
type Script struct {
	Name string // as messages call it
	Text string
	Dir  string // that its relative paths start from
}

// Session holds definitions and fits, as the command and the REPL do.
// Calls from several goroutines take turns, so an emit function must not call its own session.
type Session struct {
	turn  sync.Mutex
	inner *eval.Session
	fault error // in the options
}

// NewSession makes a session with no definitions. A fault in the options is the error of every script that it is given.
func NewSession(o Options) *Session {
	inner, fault := o.checked()
	return &Session{inner: eval.NewSession(inner), fault: fault}
}

// do runs work in its turn.
func (s *Session) do(work func() error) error {
	if s.fault != nil {
		return s.fault
	}
	s.turn.Lock()
	defer s.turn.Unlock()
	return publicError(work())
}

// Run runs a whole file, in place of any earlier definitions, and passes each result to emit, which may be nil.
// An error from emit ends the run, and is returned as it is.
func (s *Session) Run(ctx context.Context, script Script, emit func(Result) error) error {
	return s.emitting(ctx, emit, func(ctx context.Context, emit func(result.Result) error) error {
		return s.inner.Run(ctx, eval.Script(script), emit)
	})
}

// Enter is Run for one entry of a REPL. A new definition replaces the old one, and drops only the results that
// depended on it; a name that holds a fit keeps that fit. Definitions may be incomplete until something needs them.
// A faulty definition changes nothing.
func (s *Session) Enter(ctx context.Context, script Script, emit func(Result) error) error {
	return s.emitting(ctx, emit, func(ctx context.Context, emit func(result.Result) error) error {
		return s.inner.Enter(ctx, eval.Script(script), emit)
	})
}

// Check finds the errors in a file that can be found without inference. It leaves the session as it was.
func (s *Session) Check(ctx context.Context, script Script) error {
	return s.emitting(ctx, nil, func(ctx context.Context, _ func(result.Result) error) error {
		return s.inner.Check(ctx, eval.Script(script))
	})
}

// LastDraws returns the draws of the fit that was made last, if there is one.
func (s *Session) LastDraws() (Draws, bool) {
	s.turn.Lock()
	defer s.turn.Unlock()
	draws, ok := s.inner.LastDraws()
	return Draws(draws), ok
}

// LastSample is LastDraws with the reason for a failure. The draws have no chains if there is no fit.
// With withStats, stats has the sampler's columns for those draws, under Stan's names: lp__, and for NUTS divergent__ and the rest.
func (s *Session) LastSample(withStats bool) (draws, stats Draws, err error) {
	err = s.do(func() error {
		d, st, err := s.inner.LastSample(withStats)
		draws, stats = Draws(d), Draws(st)
		return err
	})
	return draws, stats, err
}

// LastReport returns the fit that was made last as one self-contained HTML page, or "" if there is no fit.
func (s *Session) LastReport(ctx context.Context) (string, error) {
	return promptly(ctx, func(ctx context.Context) (page string, err error) {
		err = s.do(func() (err error) {
			page, err = s.inner.LastReport(ctx)
			return err
		})
		return page, err
	})
}

// Incomplete reports whether text stops in the middle of a statement, so that a REPL should read on.
func Incomplete(text string) bool {
	_, err := parser.Parse(&ast.Source{Text: text})
	e, ok := errors.AsType[*diag.Error](err)
	return ok && e.Incomplete
}

package mcl

import (
	"context"

	"github.com/mcl-lang/mcl/internal/base/progress"
	"github.com/mcl-lang/mcl/lang/eval"
)

// ErrDefinedTwice is the cause of the Error at a script's second definition of a name.
var ErrDefinedTwice = eval.ErrDefinedTwice

// Progress says what is running and how far it is. Any part may be empty.
type Progress struct {
	Query, Method string // such as "infer" and "nuts"
	Stage         string // such as "warming up" or "draws"
	Done, Total   int    // of the stage; Total is 0 if it is not known, and may grow
}

// WithProgress returns a context whose work calls report as it goes on: one call at a time, from any goroutine,
// and often, so report should be quick. The results do not depend on it.
func WithProgress(ctx context.Context, report func(Progress)) context.Context {
	return progress.With(ctx, func(r progress.Report) { report(Progress(r)) })
}

// Definitions returns the source of the entered definitions that have not been replaced.
func (s *Session) Definitions() string {
	s.turn.Lock()
	defer s.turn.Unlock()
	return s.inner.Definitions()
}

// Transcript returns a script, to be kept in dir, that gives the entered results again under the same seed and
// defaults of infer. A result that a later definition dropped is there as a comment.
func (s *Session) Transcript(dir string) string {
	s.turn.Lock()
	defer s.turn.Unlock()
	return s.inner.Transcript(dir)
}

// Names lists the variables and the functions. A function's name ends in "(".
func (s *Session) Names() []string {
	s.turn.Lock()
	defer s.turn.Unlock()
	return s.inner.Names()
}

// Parameters lists the names that a function's arguments may have.
func (s *Session) Parameters(function string) []string {
	s.turn.Lock()
	defer s.turn.Unlock()
	return s.inner.Parameters(function)
}

// Members lists the fields and the queries that may follow an expression and a dot. It runs no inference.
func (s *Session) Members(ctx context.Context, expression string) []string {
	s.turn.Lock()
	defer s.turn.Unlock()
	return s.inner.Members(ctx, expression)
}

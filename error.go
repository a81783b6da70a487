package mcl

import (
	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/lang/ast"
)

// Error says where a script or its data went wrong, why, and what to do.
// errors.Is finds its cause, such as context.Canceled or fs.ErrNotExist.
type Error struct {
	File         string
	Line, Column int // from 1, or 0 if the error has no place
	Message      string
	Hint         string // may be empty

	cause error
}

func (e *Error) Error() string {
	placed := diag.Error{Message: e.Message, Hint: e.Hint}
	if e.Line > 0 {
		placed.Pos = ast.Pos{Source: &ast.Source{Name: e.File}, Line: e.Line, Column: e.Column}
	}
	return placed.Error()
}

func (e *Error) Unwrap() error { return e.cause }

// publicError turns the evaluator's errors into an *Error, and leaves the caller's own as they are.
func publicError(err error) error {
	if e, ok := err.(*diag.Error); ok { //nolint:errorlint // an error that wraps one is the caller's own
		return newError(e)
	}
	return err
}

func newError(e *diag.Error) *Error {
	public := &Error{Message: e.Message, Hint: e.Hint, cause: e}
	if e.Pos.Source != nil {
		public.File, public.Line, public.Column = e.Pos.Source.Name, e.Pos.Line, e.Pos.Column
	}
	return public
}

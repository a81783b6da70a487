package mcl

import "github.com/mcl-lang/mcl/internal/diag"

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
	if e.cause == nil {
		return e.Message
	}
	return e.cause.Error()
}

func (e *Error) Unwrap() error { return e.cause }

// publicError turns the evaluator's errors into an *Error, and leaves the caller's own as they are.
func publicError(err error) error {
	e, ok := err.(*diag.Error)
	if !ok {
		return err
	}
	public := &Error{Message: e.Message, Hint: e.Hint, cause: e}
	if e.Pos.Source != nil {
		public.File, public.Line, public.Column = e.Pos.Source.Name, e.Pos.Line, e.Pos.Column
	}
	return public
}

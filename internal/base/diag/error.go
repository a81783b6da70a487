// Package diag holds errors that have a place in a script.
package diag

import (
	"errors"
	"fmt"

	"github.com/mcl-lang/mcl/lang/ast"
)

// Error says where a script went wrong, why, and what to do.
type Error struct {
	Pos     ast.Pos
	Message string
	Hint    string
	// Incomplete marks a syntax error that more input could mend, so that the REPL reads on.
	Incomplete bool
	Cause      error
	// Others, if set, finds the script's further errors of the same stage, for a caller that wants them all.
	Others func() []*Error
}

// All is err, and then the errors that it says there are besides.
func All(err error) []error {
	all := []error{err}
	if first, ok := errors.AsType[*Error](err); ok && first.Others != nil {
		for _, other := range first.Others() {
			all = append(all, other)
		}
	}
	return all
}

// Errorf makes an error at pos. The zero position leaves the place to Place.
func Errorf(pos ast.Pos, format string, args ...any) *Error {
	return &Error{Pos: pos, Message: fmt.Sprintf(format, args...)}
}

// Hintf adds what the user can do about the error.
func (e *Error) Hintf(format string, args ...any) *Error {
	e.Hint = fmt.Sprintf(format, args...)
	return e
}

// Place returns err as an Error, at pos unless it has a place already.
func Place(pos ast.Pos, err error) *Error {
	var known *Error
	if !errors.As(err, &known) {
		return &Error{Pos: pos, Message: err.Error(), Cause: err}
	}
	if known.Pos.Source != nil {
		return known
	}
	placed := *known
	placed.Pos = pos
	return &placed
}

// About makes an error at pos that says what failed, and then why, with the hint of the cause if it has one.
func About(pos ast.Pos, what string, cause error) *Error {
	known := Place(pos, cause)
	return &Error{Pos: pos, Message: what + ": " + known.Message, Hint: known.Hint, Cause: cause}
}

// Text is the message with its hint, without the place.
func (e *Error) Text() string {
	if e.Hint == "" {
		return e.Message
	}
	return e.Message + "; " + e.Hint
}

func (e *Error) Error() string {
	if e.Pos.Source == nil {
		return e.Text()
	}
	return fmt.Sprintf("%s:%d:%d: %s", e.Pos.Source.Name, e.Pos.Line, e.Pos.Column, e.Text())
}

func (e *Error) Unwrap() error { return e.Cause }

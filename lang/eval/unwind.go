package eval

import (
	"context"
	"fmt"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/ir/host"
)

// Evaluation is recursive, and stops early by panicking. The evaluator itself throws five kinds of value:
//
//	*diag.Error     the script is at fault                   caught by attempt, where there is something else to try
//	*unknownShape   a name is needed too early               caught by blockedBy, to put the definition off
//	needsInference  a query is reached where none may run    caught by stopsAtQuery, to pass over the work
//	*needsParent    a fork needs a name that takes a query   handled by study.recoverFrom
//	abort           the context ended, or the output failed  caught by nothing
//
// catching is the only function that recovers. Session.guard is the boundary: every exported method that
// evaluates runs within it, and it turns whatever reaches it into an error, a fault in mcl included.

// unknownShape is thrown when a name is needed before its shape is known. A name whose own shape is known
// catches it, hands out a Ref and tries again later. If none does, the definitions are a cycle.
type unknownShape struct {
	cell  *cell
	cycle *diag.Error
}

// needsInference is thrown by a query in a dry run, and by a shard that has done its part of a statement.
type needsInference struct{}

// needsParent is thrown by a fork that needs a name whose value takes inference. The parent works it out once for all.
type needsParent struct{ cell *cell }

// abort ends the run with an error. It is no *diag.Error, so that no attempt swallows it.
type abort struct{ err error }

// catching runs work, and returns what it panics with if that is a T. Any other panic goes on.
func catching[T any](work func()) (thrown T, caught bool) {
	defer func() {
		if cause := recover(); cause != nil {
			if thrown, caught = cause.(T); !caught {
				panic(cause)
			}
		}
	}()
	work()
	return thrown, false
}

// guard runs work, and turns whatever stops it into an error.
func (s *Session) guard(ctx context.Context, work func()) error {
	s.ctx = ctx
	thrown, _ := catching[any](func() {
		s.limiter.checkOptions(&s.options)
		work()
	})
	s.agenda.discardUnfinished()
	s.ctx, s.inherited = nil, nil
	switch thrown := thrown.(type) {
	case nil:
		return nil
	case *diag.Error:
		return thrown
	case *unknownShape:
		return thrown.cycle
	case abort:
		return thrown.err
	case *host.Panic:
		return &diag.Error{Message: thrown.Error(), Cause: thrown}
	}
	return diag.Errorf(s.at, "internal error: %s", fmt.Sprint(thrown)).Hintf("this is a fault in mcl: please report it")
}

// poll aborts the run if its context has ended.
func (s *Session) poll() {
	if err := s.ctx.Err(); err != nil {
		panic(abort{&diag.Error{Pos: s.at, Message: "interrupted", Cause: err}})
	}
}

// send aborts the run if the caller's emit fails.
func send(emit func(result.Result) error, r result.Result) {
	if err := emit(r); err != nil {
		panic(abort{err})
	}
}

// attempt runs work, and returns the error that stops it, if any.
func attempt(work func()) *diag.Error {
	err, _ := catching[*diag.Error](work)
	return err
}

// blockedBy runs work, and returns the cell that blocks it, if any.
func blockedBy(work func()) *cell {
	blocked, caught := catching[*unknownShape](work)
	if !caught {
		return nil
	}
	if !blocked.cell.isWaitedFor() {
		panic(blocked.cycle) // the whole cycle lay within the work
	}
	return blocked.cell
}

// stopsAtQuery runs work, and reports whether it was stopped by a query that may not run.
func stopsAtQuery(work func()) bool {
	_, caught := catching[needsInference](work)
	return caught
}

// withoutInference is a dry run: it runs work as far as its first query.
func (s *Session) withoutInference(work func()) {
	defer func(dry bool) { s.dry = dry }(s.dry)
	if s.dry = true; stopsAtQuery(work) {
		s.agenda.discardUnfinished()
	}
}

// tentatively is withoutInference for work that may fail.
func (s *Session) tentatively(work func()) (err *diag.Error) {
	if blocked, caught := catching[*unknownShape](func() { err = attempt(func() { s.withoutInference(work) }) }); caught {
		err = blocked.cycle
	}
	if err != nil {
		s.agenda.discardUnfinished()
	}
	return err
}

package mcl

import (
	"context"
	"sync"

	"github.com/mcl-lang/mcl/internal/base/parallel"
	"github.com/mcl-lang/mcl/internal/base/result"
)

// promptly returns soon after ctx ends, even if work is caught in one long step, such as the factoring of a huge
// matrix. The step then ends on its own goroutine, so work must itself take and release any lock that it needs.
func promptly[T any](ctx context.Context, work func(context.Context) (T, error)) (T, error) {
	value, finished, err := parallel.Linger(ctx, work)
	if !finished {
		return value, interruption(ctx)
	}
	return value, err
}

// emitting runs a script in its turn. emit is never called once it has returned.
func (s *Session) emitting(ctx context.Context, emit func(Result) error, run func(context.Context, func(result.Result) error) error) error {
	var gate sync.Mutex
	returned := false
	defer func() {
		gate.Lock()
		defer gate.Unlock()
		returned = true
	}()
	receive := func(r result.Result) error {
		gate.Lock()
		defer gate.Unlock()
		if emit == nil || returned {
			return nil
		}
		return emit(Result{r})
	}
	_, err := promptly(ctx, func(ctx context.Context) (struct{}, error) {
		return struct{}{}, s.do(func() error { return run(ctx, receive) })
	})
	return err
}

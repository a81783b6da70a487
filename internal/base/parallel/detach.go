package parallel

import (
	"context"
	"sync/atomic"
	"time"
)

// Detach runs work that cannot heed a context, and stops waiting for it when ctx ends. Abandoned work runs on to
// its end, so it may change nothing that others see. A panic in it is raised again on the caller's goroutine.
func Detach[T any](ctx context.Context, work func() (T, error)) (T, error) {
	if ctx.Done() == nil {
		return work()
	}
	select {
	case outcome := <-start(work):
		return outcome()
	case <-ctx.Done():
		var none T
		return none, ctx.Err()
	}
}

// grace is how long work has to notice that its context has ended.
const grace = 700 * time.Millisecond

type finishingKey struct{}

// Linger is Detach for work that heeds its context between steps, and may then have a partial result.
// It is abandoned only if it is caught in a long step. finished says that it was not.
func Linger[T any](ctx context.Context, work func(context.Context) (T, error)) (value T, finished bool, err error) {
	if ctx.Done() == nil {
		value, err = work(ctx)
		return value, true, err
	}
	var finishing atomic.Bool
	done := start(func() (T, error) { return work(context.WithValue(ctx, finishingKey{}, &finishing)) })
	var overdue <-chan time.Time
	for ended := ctx.Done(); ; {
		select {
		case outcome := <-done:
			value, err = outcome()
			return value, true, err
		case <-ended:
			ended, overdue = nil, time.After(grace)
		case <-overdue:
			if !finishing.Load() {
				return value, false, ctx.Err()
			}
		}
	}
}

// Finishing tells Linger that little is left to do for a partial result, so that a busy machine does not lose it.
func Finishing(ctx context.Context) {
	if finishing, ok := ctx.Value(finishingKey{}).(*atomic.Bool); ok {
		finishing.Store(true)
	}
}

// start runs work on a goroutine of its own. What the channel gives returns its results, or raises its panic.
func start[T any](work func() (T, error)) <-chan func() (T, error) {
	done := make(chan func() (T, error), 1)
	go func() {
		outcome := func() (T, error) { panic("the work ended its own goroutine") }
		defer func() {
			if cause := recover(); cause != nil {
				outcome = func() (T, error) { panic(cause) }
			}
			done <- outcome
		}()
		value, err := work()
		outcome = func() (T, error) { return value, err }
	}()
	return done
}

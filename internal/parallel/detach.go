package parallel

import "context"

// Detach runs work that cannot heed a context, and stops waiting for it when ctx ends. Abandoned work runs on to
// its end, so it may change nothing that others see. A panic in it is raised again on the caller's goroutine.
func Detach[T any](ctx context.Context, work func() (T, error)) (T, error) {
	if ctx.Done() == nil {
		return work()
	}
	done := make(chan func() (T, error), 1)
	go func() {
		defer func() {
			if cause := recover(); cause != nil {
				done <- func() (T, error) { panic(cause) }
			}
		}()
		value, err := work()
		done <- func() (T, error) { return value, err }
	}()
	select {
	case outcome := <-done:
		return outcome()
	case <-ctx.Done():
		var none T
		return none, ctx.Err()
	}
}

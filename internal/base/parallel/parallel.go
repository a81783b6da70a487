// Package parallel spreads numbered pieces of work over threads.
package parallel

import (
	"context"
	"sync"
	"sync/atomic"
)

// For calls work(worker, i) for each i in [0, n), on at most threads goroutines numbered from 0.
// What a piece computes must depend on i alone; worker only selects scratch space.
// Once ctx is done no further piece starts. For returns the number of leading pieces that ran.
// A panic in a piece is raised again on the caller's goroutine.
func For(ctx context.Context, threads, n int, work func(worker, i int)) int {
	var (
		next    atomic.Int64
		failed  atomic.Pointer[func()]
		running sync.WaitGroup
	)
	loop := func(worker int) {
		defer func() {
			if cause := recover(); cause != nil {
				raise := func() { panic(cause) }
				failed.CompareAndSwap(nil, &raise)
			}
		}()
		for ctx.Err() == nil && failed.Load() == nil {
			i := int(next.Add(1)) - 1
			if i >= n {
				return
			}
			work(worker, i)
		}
	}
	for worker := 1; worker < min(threads, n); worker++ {
		running.Go(func() { loop(worker) })
	}
	loop(0)
	running.Wait()
	if raise := failed.Load(); raise != nil {
		(*raise)()
	}
	return min(n, int(next.Load()))
}

// Scratch holds one lazily made value for each worker of For.
type Scratch[T any] struct {
	create func() T
	values []*T
}

// NewScratch makes room for the workers of a For with that many threads.
func NewScratch[T any](threads int, create func() T) *Scratch[T] {
	return &Scratch[T]{create: create, values: make([]*T, max(threads, 1))}
}

// Of returns the worker's own value.
func (s *Scratch[T]) Of(worker int) T {
	if s.values[worker] == nil {
		value := s.create()
		s.values[worker] = &value
	}
	return *s.values[worker]
}

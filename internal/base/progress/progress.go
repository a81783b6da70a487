// Package progress tells a listener, which a context carries, what is running and how far it is.
// Reports never affect results, and without a listener they cost one look-up for each batch of work.
package progress

import (
	"context"
	"sync"
	"sync/atomic"
)

// Report is the state of the work. Total is 0 if the length of the stage is not known.
type Report struct {
	Query, Method, Stage string
	Done, Total          int
}

type listener struct {
	mu     sync.Mutex
	report Report
	hear   func(Report)
}

type key struct{}

// With returns a context whose work reports to hear, one call at a time.
func With(ctx context.Context, hear func(Report)) context.Context {
	return context.WithValue(ctx, key{}, &listener{hear: hear})
}

// Muted returns a context for inner work whose reports would hide those of the outer.
func Muted(ctx context.Context) context.Context {
	if listenerOf(ctx) == nil {
		return ctx
	}
	return context.WithValue(ctx, key{}, (*listener)(nil))
}

func listenerOf(ctx context.Context) *listener {
	l, _ := ctx.Value(key{}).(*listener)
	return l
}

func (l *listener) update(change func(*Report)) {
	if l != nil {
		l.mu.Lock()
		defer l.mu.Unlock()
		change(&l.report)
		l.hear(l.report)
	}
}

// Query reports that a query has begun.
func Query(ctx context.Context, name string) {
	listenerOf(ctx).update(func(r *Report) { *r = Report{Query: name} })
}

// Method reports that the query has turned to a method.
func Method(ctx context.Context, name string) {
	listenerOf(ctx).update(func(r *Report) { *r = Report{Query: r.Query, Method: name} })
}

// Counter counts the work of one stage, from any goroutine. A nil one does nothing.
type Counter struct {
	listener *listener
	done     atomic.Int64
	step     int64 // between reports
}

// Stage reports that a stage has begun, with some of its total already done.
func Stage(ctx context.Context, name string, done, total int) *Counter {
	l := listenerOf(ctx)
	if l == nil {
		return nil
	}
	l.update(func(r *Report) { r.Stage, r.Done, r.Total = name, done, total })
	c := &Counter{listener: l, step: int64(total/500 + 1)}
	c.done.Store(int64(done))
	return c
}

// Add counts n more pieces as done.
func (c *Counter) Add(n int) {
	if c == nil {
		return
	}
	if done := c.done.Add(int64(n)); done/c.step != (done-int64(n))/c.step {
		c.listener.update(func(r *Report) { r.Done = min(max(r.Done, int(done)), r.Total) })
	}
}

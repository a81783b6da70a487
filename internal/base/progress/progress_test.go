package progress

import (
	"slices"
	"sync"
	"testing"
)

func TestReportsRiseToTheTotal(t *testing.T) {
	var done []int
	var last Report
	ctx := With(t.Context(), func(r Report) { done, last = append(done, r.Done), r })
	Query(ctx, "infer")
	Method(ctx, "nuts")
	counter := Stage(ctx, "draws", 100, 4200)
	var workers sync.WaitGroup
	for range 4 {
		workers.Go(func() {
			for range 1100 {
				counter.Add(1)
			}
		})
	}
	workers.Wait()
	Query(Muted(ctx), "inner")
	if want := (Report{"infer", "nuts", "draws", 4200, 4200}); last != want || !slices.IsSorted(done) || len(done) > 600 {
		t.Errorf("the last of %d reports is %v, not %v", len(done), last, want)
	}
}

func TestNoListenerAllocatesNothing(t *testing.T) {
	ctx := t.Context()
	if n := testing.AllocsPerRun(10, func() { Query(ctx, "infer"); Stage(Muted(ctx), "draws", 0, 9).Add(1) }); n > 0 {
		t.Errorf("%v allocations", n)
	}
}

package main

import (
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"testing"
	"time"
)

func metric(name string) uint64 {
	samples := []metrics.Sample{{Name: name}}
	metrics.Read(samples)
	return samples[0].Value.Uint64()
}

func TestOnlyTheFirstCollectionIsDelayed(t *testing.T) {
	t.Setenv("GOGC", "")
	defer debug.SetGCPercent(debug.SetGCPercent(100))
	delayCollection()
	if goal := metric("/gc/heap/goal:bytes"); goal < 48<<20 {
		t.Errorf("the first collection is due at %d bytes", goal)
	}
	for try := 0; metric("/gc/gogc:percent") != 100; try++ {
		if try == 1000 {
			t.Fatal("the collector never went back to its usual pace")
		}
		runtime.GC()
		time.Sleep(time.Millisecond) // cleanups run on a goroutine of their own
	}
}

//go:build cgo

package main

import (
	"math"
	"os"
	"syscall"
)

// A plain go build links the C library, for a part of the line editor that mcl does not use. That library sets aside
// 64 MB of addresses for each thread, which under ulimit -v leaves the heap little or nothing. It reads the setting
// against this only as a process starts, so the command starts again.
func init() {
	const setting = "MALLOC_ARENA_MAX"
	var space syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_AS, &space) != nil || space.Cur > math.MaxInt64 || os.Getenv(setting) != "" {
		return
	}
	if self, err := os.Executable(); err == nil && os.Setenv(setting, "1") == nil {
		_ = syscall.Exec(self, os.Args, os.Environ()) // this process can still do the work
	}
}

package prefault

import (
	"syscall"
	"unsafe"
)

const hugePage, hugePages = 2 << 20, 16

// ballast fills the huge page that small ones have already broken up. It is never touched, so it takes no memory.
var ballast [2][]byte

func init() {
	ballast[0] = make([]byte, 64<<10) // large enough to be placed at the end of the heap
	end := uintptr(unsafe.Pointer(&ballast[0][0])) + uintptr(len(ballast[0]))
	next := (end + hugePage - 1) &^ (hugePage - 1)
	ballast[1] = make([]byte, next-end+1) // one byte more makes the runtime map what follows
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, next, hugePages*hugePage, syscall.MADV_HUGEPAGE)
}

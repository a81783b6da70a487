package vec

import (
	"syscall"
	"unsafe"
)

// Make allocates n numbers that will all be written. For a large array it asks for huge pages,
// since the first touch of each small page costs more than the writing does.
func Make(n int) []float64 {
	const hugePage = 2 << 20
	x := make([]float64, n)
	if size := uintptr(8 * n); size >= hugePage {
		start := uintptr(unsafe.Pointer(&x[0]))
		_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, start&^(hugePage-1), size+start%hugePage, syscall.MADV_HUGEPAGE)
	}
	return x
}

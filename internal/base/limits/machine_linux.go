package limits

import (
	"os"
	"path"
	"strconv"
	"strings"
	"sync"
	"syscall"
)

// machineMemory is the least of the machine's memory and what ulimit -v and the control group allow.
var machineMemory = sync.OnceValue(func() int64 {
	most := uint64(Unbounded)
	var info syscall.Sysinfo_t
	if syscall.Sysinfo(&info) == nil {
		most = min(most, (uint64(info.Totalram)+uint64(info.Totalswap))*uint64(info.Unit)) //nolint:unconvert // 32 bits on some systems
	}
	var space syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_AS, &space) == nil {
		// The runtime reserves addresses that it never fills, and gives none back.
		const reserved = 1400 << 20
		most = min(most, max(space.Cur, reserved+256<<20)-reserved)
	}
	return int64(min(most, groupMemory()))
})

// addressesLeft is how much more the heap can take under ulimit -v, which the stacks of threads count against too.
func addressesLeft() float64 {
	const arena = 64 << 20 // the heap grows by whole ones, and needs one more to align them
	var space syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_AS, &space) != nil || space.Cur >= Unbounded {
		return Unbounded
	}
	sizes, _ := os.ReadFile("/proc/self/statm")
	size, _, _ := strings.Cut(string(sizes), " ")
	pages, _ := strconv.ParseFloat(size, 64) // 0 if it cannot be read
	return max(float64(space.Cur)-pages*float64(os.Getpagesize())-2*arena, arena/2)
}

// groupMemory is the cap that a container or a batch scheduler has set, through version 2 of control groups.
func groupMemory() uint64 {
	most := uint64(Unbounded)
	groups, _ := os.ReadFile("/proc/self/cgroup")
	_, group, _ := strings.Cut("\n"+string(groups), "\n0::")
	for group = path.Join("/", strings.TrimSpace(group)); ; group = path.Dir(group) {
		text, _ := os.ReadFile(path.Join("/sys/fs/cgroup", group, "memory.max"))
		if n, err := strconv.ParseUint(strings.TrimSpace(string(text)), 10, 64); err == nil {
			most = min(most, n)
		}
		if group == "/" {
			return most
		}
	}
}

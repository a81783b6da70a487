package limits

import (
	"runtime"
	"sync/atomic"
)

// A request below negligible bytes is not counted, and the heap is looked at once requests add up to noticeable.
const negligible, noticeable = 4 << 10, 4 << 20

// unchecked counts the bytes asked for since the last look. Like the heap, it belongs to the whole process.
var unchecked atomic.Int64

// Reserve gives an error if so many more bytes would take the process's heap past the limit on memory.
// The other limits bound one thing each. This one bounds their sum, since Go cannot recover from running out.
func (s *Set) Reserve(bytes float64) error {
	if bytes < negligible || bytes < noticeable && unchecked.Add(int64(bytes)) < noticeable {
		return nil
	}
	unchecked.Store(0)
	used, most := s.heap()
	if bytes <= most && used+bytes > most {
		runtime.GC()
		used, most = s.heap()
	}
	if used+bytes <= most {
		return nil
	}
	return s.Refuse(Memory, "this needs about %s bytes of memory in all", spell(used+bytes+float64(s.Of(Memory))-most))
}

// heap gives the bytes in use, and the most that there may be.
func (s *Set) heap() (used, most float64) {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	if most = float64(s.Of(Memory)); s[Memory] == 0 {
		most = min(most, float64(stats.HeapSys)+addressesLeft())
	}
	return float64(stats.HeapAlloc), most
}

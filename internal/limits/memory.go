package limits

import "runtime"

// A request below this many bytes is not worth a look at the heap.
const negligible = 4 << 20

// Reserve gives an error if so many more bytes would take the process's heap past the limit on memory.
// The other limits bound one thing each. This one bounds their sum, since Go cannot recover from running out.
func (s *Set) Reserve(bytes float64) error {
	if bytes < negligible {
		return nil
	}
	most := float64(s.Of(Memory))
	if bytes <= most {
		if heap()+bytes <= most {
			return nil
		}
		if runtime.GC(); heap()+bytes <= most {
			return nil
		}
	}
	return s.Refuse(Memory, "this needs about %s bytes of memory in all", spell(heap()+bytes))
}

func heap() float64 {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

package stats

import (
	"math"
	"math/bits"
)

const (
	insertionLimit = 24
	maxDigitBits   = 11
)

// sorter sorts by a two-digit radix sort on coarse keys, then mends the runs that share a key.
type sorter struct {
	values []float64 // ascending
	order  []uint32  // where each value came from
	// An item is a key above an index.
	items, spare []uint64
}

// sort fills values and order from x, which is not empty and holds no NaN.
func (s *sorter) sort(x []float64) {
	n := len(x)
	s.values, s.order = resized(s.values, n), resized(s.order, n)
	s.items, s.spare = resized(s.items, n), resized(s.spare, n)
	items, digit := s.items[:n], digitBits(n)
	low, high := bounds(x)
	if slope, ok := gridSlope(low, high, 1<<(2*digit)); ok && n > insertionLimit {
		for i, v := range x {
			items[i] = uint64(int64((v-low)*slope))<<32 | uint64(i)
		}
		radixSort(items, s.spare, digit)
	} else {
		for i := range items {
			items[i] = uint64(i)
		}
	}
	s.collect(x, 0, n)
}

// gridSlope maps [low, high] linearly into [0, cells), if floating point allows.
func gridSlope(low, high float64, cells int) (slope float64, ok bool) {
	slope = (float64(cells) - 0.5) / (high - low)
	return slope, slope > 1e-300 && slope < 1e300
}

func digitBits(n int) uint { return uint(min(maxDigitBits, (bits.Len(uint(n))+7)/2)) }

// collect writes out items[from:to], which are in order of key, and sorts each run that is out of order.
func (s *sorter) collect(x []float64, from, to int) {
	items := s.items[from:to]
	values, order := s.values[from:to][:len(items)], s.order[from:to][:len(items)]
	for i, item := range items {
		order[i] = uint32(item)
		values[i] = x[uint32(item)]
	}
	for i := 1; i < len(values); i++ {
		if values[i] >= values[i-1] {
			continue
		}
		key, start, end := items[i]>>32, i-1, i+1
		for start > 0 && items[start-1]>>32 == key {
			start--
		}
		for end < len(items) && items[end]>>32 == key {
			end++
		}
		if end-start <= insertionLimit {
			insertionSort(values[start:end], order[start:end])
		} else {
			s.sortByBits(x, from+start, from+end)
		}
		i = end - 1
	}
}

// sortByBits sorts a long run on the leading bits in which its values differ.
// That bounds the recursion however the values are spread.
func (s *sorter) sortByBits(x []float64, from, to int) {
	values, items, digit := s.values[from:to], s.items[from:to], digitBits(to-from)
	low, high := bounds(values)
	base := orderedBits(low)
	shift := max(0, bits.Len64(orderedBits(high)-base)-2*int(digit))
	for i, v := range values {
		items[i] = (orderedBits(v)-base)>>shift<<32 | items[i]&math.MaxUint32
	}
	radixSort(items, s.spare[from:to], digit)
	s.collect(x, from, to)
}

// orderedBits maps floats to integers in the same order, and both zeros to one integer.
func orderedBits(v float64) uint64 {
	magnitude := math.Float64bits(math.Abs(v))
	if v < 0 {
		return 1<<63 - magnitude
	}
	return 1<<63 + magnitude
}

// radixSort orders items by keys of two digits.
func radixSort(items, spare []uint64, digit uint) {
	const cells = 1 << maxDigitBits
	var lower, upper [cells]uint32
	mask, shift := uint64(1<<digit-1)&(cells-1), (32+digit)&63
	for _, item := range items {
		lower[item>>32&mask]++
		upper[item>>shift&(cells-1)]++
	}
	var lowerSum, upperSum uint32
	for d := range mask + 1 {
		lower[d], lowerSum = lowerSum, lowerSum+lower[d]
		upper[d], upperSum = upperSum, upperSum+upper[d]
	}
	for _, item := range items {
		d := item >> 32 & mask
		at := lower[d]
		spare[at], lower[d] = item, at+1
	}
	for _, item := range spare {
		d := item >> shift & (cells - 1)
		at := upper[d]
		items[at], upper[d] = item, at+1
	}
}

func insertionSort(values []float64, order []uint32) {
	for i := 1; i < len(values); i++ {
		value, index, j := values[i], order[i], i
		for ; j > 0 && values[j-1] > value; j-- {
			values[j], order[j] = values[j-1], order[j-1]
		}
		values[j], order[j] = value, index
	}
}

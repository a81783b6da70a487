package integral

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/num/vec"
)

const (
	// An intermediate result with more breakpoints than this oscillates, and they say nothing of where the mass is.
	maxBreakpoints = 8
	// Points closer than this share of their size are one breakpoint.
	breakpointTolerance = 0x1p-40
)

// probePoints lists points strictly between two limits, in order: the constants, powers of 4, and an even grid.
func (f Integrand) probePoints(lower, upper float64) []float64 {
	points := append([]float64{0}, f.Constants...)
	for exponent := -40; exponent <= 100; exponent += 2 {
		x := math.Ldexp(1, exponent)
		points = append(points, x, -x)
	}
	if width := upper - lower; vec.Finite(width) {
		for i := 1.0; i < 16; i++ {
			points = append(points, lower+width*i/16)
		}
		points = append(points, lower+width*0x1p-30, upper-width*0x1p-30)
	} else {
		points = append(points, lower+math.Abs(lower)*0x1p-30, upper-math.Abs(upper)*0x1p-30)
	}
	points = slices.DeleteFunc(points, func(x float64) bool { return !(lower < x && x < upper) })
	slices.Sort(points)
	return slices.Compact(points)
}

// breakpoints finds where the intermediate results change sign, jump or have an extremum, along one axis through x.
func (t *task) breakpoints(x []float64, axis int) []float64 {
	x = slices.Clone(x)
	intermediates := func(at float64) []float64 {
		x[axis] = at
		t.evaluations++
		return t.Intermediates(x)
	}
	points := t.probePoints(t.Lower[axis], t.Upper[axis])
	if len(points) == 0 {
		return nil
	}
	count := len(intermediates(points[0]))
	table := make([]float64, count*len(points))
	for i, at := range points {
		for j, value := range intermediates(at) {
			table[j*len(points)+i] = value
		}
	}
	var crossings, extrema []float64
	for j := 0; j < count && t.ctx.Err() == nil; j++ {
		p := profile{points, table[j*len(points):][:len(points)], func(at float64) float64 { return intermediates(at)[j] }}
		crossings, extrema = append(crossings, p.crossings()...), append(extrema, p.extrema()...)
	}
	return append(crossings, extrema...) // crossings are the more exact, so they come first
}

// cuts gives the limits and the distinct breakpoints between them, in order.
func (t *task) cuts(axis int, breaks []float64) []float64 {
	lower, upper := t.Lower[axis], t.Upper[axis]
	cuts := []float64{lower, upper}
	for _, x := range append([]float64{0}, breaks...) {
		at, _ := slices.BinarySearch(cuts, x)
		if near := max(breakpointTolerance*math.Abs(x), 1e-30); lower < x && x < upper && x-cuts[at-1] > near && cuts[at]-x > near {
			cuts = slices.Insert(cuts, at, x)
		}
	}
	return cuts
}

// profile is one intermediate result along a line.
type profile struct {
	points, values []float64
	at             func(float64) float64
}

// where lists the positions, from 1 to before end, that pass a test, unless there are too many.
func where(end int, test func(i int) bool) (found []int) {
	for i := 1; i < end; i++ {
		if test(i) {
			if found = append(found, i); len(found) > maxBreakpoints {
				return nil
			}
		}
	}
	return found
}

// jumps reports whether a and b lie either side of the edge of a condition or a support, rather than of an underflow.
func jumps(a, b float64) bool {
	return a == 0 && b == 1 || math.IsInf(a, -1) && math.Abs(b) < 700
}

func (p profile) crossings() (breaks []float64) {
	v := p.values
	for _, i := range where(len(v)-1, func(i int) bool { return v[i] == 0 && math.Abs(v[i-1]) > 0 && math.Abs(v[i+1]) > 0 }) {
		breaks = append(breaks, p.points[i])
	}
	for _, i := range where(len(v), func(i int) bool { return min(v[i-1], v[i]) < 0 && max(v[i-1], v[i]) > 0 }) {
		breaks = append(breaks, p.bisect(i, func(value float64) bool { return value*math.Copysign(1, v[i-1]) > 0 }))
	}
	for _, i := range where(len(v), func(i int) bool { return jumps(v[i-1], v[i]) || jumps(v[i], v[i-1]) }) {
		floor := min(v[i-1], v[i])
		breaks = append(breaks, p.bisect(i, func(value float64) bool { return (value == floor) == (v[i-1] == floor) }))
	}
	return breaks
}

// bisect finds the first point after points[i-1] whose value fails the test.
func (p profile) bisect(i int, unchanged func(value float64) bool) float64 {
	low, high := p.points[i-1], p.points[i]
	for range 100 {
		middle := low + (high-low)/2
		if middle == low || middle == high {
			break
		}
		if unchanged(p.at(middle)) {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}

func (p profile) extrema() (breaks []float64) {
	v := p.values
	for _, sign := range []float64{1, -1} {
		for _, i := range where(len(v)-1, func(i int) bool {
			left, right := sign*(v[i]-v[i-1]), sign*(v[i]-v[i+1])
			return left > 0 && right >= 0 && max(left, right) > 1e-9*math.Abs(v[i]) && (right > 0 || i+2 < len(v) && sign*(v[i]-v[i+2]) > 0)
		}) {
			breaks = append(breaks, p.goldenSection(i, sign))
		}
	}
	return breaks
}

// goldenSection searches around points[i] for the maximum of sign times the profile.
func (p profile) goldenSection(i int, sign float64) float64 {
	low, best, high, top := p.points[i-1], p.points[i], p.points[i+1], sign*p.values[i]
	for range 90 {
		x := best + (high-best)/(math.Phi*math.Phi)
		if best-low > high-best {
			x = best - (best-low)/(math.Phi*math.Phi)
		}
		if x == best {
			break
		}
		if value := sign * p.at(x); value > top {
			best, x, top = x, best, value
		}
		if x < best {
			low = x
		} else {
			high = x
		}
	}
	return best
}

// peak looks for the point where |f| is largest, one coordinate at a time.
func (t *task) peak() []float64 {
	x := make([]float64, len(t.Lower))
	for axis := range x {
		lower, upper := t.Lower[axis], t.Upper[axis]
		inset := min(1, (upper-lower)/2)
		x[axis] = min(max(0.5, lower+inset), upper-inset)
	}
	for range min(3*len(x)-2, 10) {
		for axis := range x {
			breaks, best, top := t.breakpoints(x, axis), x[axis], 0.0
			if len(breaks) > 0 { // the best guess while the function is 0 all along the line
				best = breaks[len(breaks)-1]
			}
			for _, x[axis] = range append(breaks, t.probePoints(t.Lower[axis], t.Upper[axis])...) {
				if height := math.Abs(t.at(x)); height > top && vec.Finite(height) {
					best, top = x[axis], height
				}
			}
			x[axis] = best
		}
	}
	return x
}

// widths measures, along each axis, how far from a peak the function has fallen by half on its wider side.
func (t *task) widths(peak []float64) []float64 {
	widths, top := make([]float64, len(peak)), math.Abs(t.at(peak))
	for axis, centre := range peak {
		x := slices.Clone(peak)
		isHigh := func(at float64) bool {
			x[axis] = at
			return t.Lower[axis] < at && at < t.Upper[axis] && math.Abs(t.at(x)) >= top/2
		}
		width := max(math.Abs(centre)*0x1p-50, 0x1p-100)
		for width < 0x1p100 && (isHigh(centre-width) || isHigh(centre+width)) {
			width *= 2
		}
		widths[axis] = width
	}
	return widths
}

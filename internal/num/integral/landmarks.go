package integral

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/num/vec"
)

const (
	// A part with more landmarks than this oscillates, and they say nothing of where the mass is.
	mostPerPart = 8
	// Points closer than this share of their size are one landmark.
	sameLandmark = 0x1p-40
)

// Survey lists points strictly between two limits, in order, at every scale from 0 and evenly spaced.
func (f Integrand) Survey(lower, upper float64) []float64 {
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

// landmarks finds where the parts of the formula change sign, jump or turn, along one axis through x.
func (t *task) landmarks(x []float64, axis int) []float64 {
	x = slices.Clone(x)
	parts := func(at float64) []float64 {
		x[axis] = at
		t.evaluations++
		return t.Parts(x)
	}
	points := t.Survey(t.Lower[axis], t.Upper[axis])
	if len(points) == 0 {
		return nil
	}
	count := len(parts(points[0]))
	table := make([]float64, count*len(points))
	for i, at := range points {
		for j, value := range parts(at) {
			table[j*len(points)+i] = value
		}
	}
	var crossings, turns []float64
	for j := 0; j < count && t.ctx.Err() == nil; j++ {
		p := profile{points, table[j*len(points):][:len(points)], func(at float64) float64 { return parts(at)[j] }}
		crossings, turns = append(crossings, p.crossings()...), append(turns, p.turns()...)
	}
	return append(crossings, turns...) // crossings are the more exact, so they come first
}

// cuts gives the limits and the distinct landmarks between them, in order.
func (t *task) cuts(axis int, marks []float64) []float64 {
	lower, upper := t.Lower[axis], t.Upper[axis]
	cuts := []float64{lower, upper}
	for _, x := range append([]float64{0}, marks...) {
		at, _ := slices.BinarySearch(cuts, x)
		if near := max(sameLandmark*math.Abs(x), 1e-30); lower < x && x < upper && x-cuts[at-1] > near && cuts[at]-x > near {
			cuts = slices.Insert(cuts, at, x)
		}
	}
	return cuts
}

// profile is one part of the formula along a line.
type profile struct {
	points, values []float64
	at             func(float64) float64
}

// where lists the positions, from 1 to before end, that pass a test, unless there are too many.
func where(end int, test func(i int) bool) (found []int) {
	for i := 1; i < end; i++ {
		if test(i) {
			if found = append(found, i); len(found) > mostPerPart {
				return nil
			}
		}
	}
	return found
}

// jumps tells the edge of a condition or of a support from an underflow.
func jumps(a, b float64) bool {
	return a == 0 && b == 1 || math.IsInf(a, -1) && math.Abs(b) < 700
}

func (p profile) crossings() (marks []float64) {
	v := p.values
	for _, i := range where(len(v)-1, func(i int) bool { return v[i] == 0 && math.Abs(v[i-1]) > 0 && math.Abs(v[i+1]) > 0 }) {
		marks = append(marks, p.points[i])
	}
	for _, i := range where(len(v), func(i int) bool { return min(v[i-1], v[i]) < 0 && max(v[i-1], v[i]) > 0 }) {
		marks = append(marks, p.bisect(i, func(value float64) bool { return value*math.Copysign(1, v[i-1]) > 0 }))
	}
	for _, i := range where(len(v), func(i int) bool { return jumps(v[i-1], v[i]) || jumps(v[i], v[i-1]) }) {
		floor := min(v[i-1], v[i])
		marks = append(marks, p.bisect(i, func(value float64) bool { return (value == floor) == (v[i-1] == floor) }))
	}
	return marks
}

// bisect finds the first point after points[i-1] at which the part is no longer as it was there.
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

func (p profile) turns() (marks []float64) {
	v := p.values
	for _, sign := range []float64{1, -1} {
		for _, i := range where(len(v)-1, func(i int) bool {
			left, right := sign*(v[i]-v[i-1]), sign*(v[i]-v[i+1])
			return left > 0 && right >= 0 && max(left, right) > 1e-9*math.Abs(v[i]) && (right > 0 || i+2 < len(v) && sign*(v[i]-v[i+2]) > 0)
		}) {
			marks = append(marks, p.climb(i, sign))
		}
	}
	return marks
}

// climb is a golden-section search for the top of sign times the part, around points[i].
func (p profile) climb(i int, sign float64) float64 {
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
			marks, best, top := t.landmarks(x, axis), x[axis], 0.0
			if len(marks) > 0 { // the best guess while the function is 0 all along the line
				best = marks[len(marks)-1]
			}
			for _, x[axis] = range append(marks, t.Survey(t.Lower[axis], t.Upper[axis])...) {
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

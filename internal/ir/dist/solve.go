package dist

import "math"

// solveTail finds the t at which a log tail probability equals target, by Newton's method within a
// bracket. tail gives that log and the size of its slope. It falls with t if falling, and otherwise rises.
// t is the log or logit of the draw, so beyond reach the draw is an end of its support.
func solveTail(target, t float64, falling bool, tail func(t float64) (logTail, slope float64)) float64 {
	const reach = 750
	low, high, stride := math.Inf(-1), math.Inf(1), 1.0
	t = min(max(t, -reach), reach)
	for range 200 {
		value, slope := tail(t)
		gap := target - value
		if falling {
			gap = -gap
		}
		switch {
		case gap > 0:
			low = t
		case gap < 0:
			high = t
		default:
			return t + gap
		}
		if low >= reach || high <= -reach {
			return t
		}
		step := gap / slope
		if math.Abs(gap) <= 1e-9*math.Abs(target) && math.Abs(step) < 1e-7 {
			return t + step
		}
		if step == 0 || !(math.Abs(step) <= stride) {
			step = math.Copysign(stride, gap)
			stride *= 2
		}
		next := t + step
		if next == t {
			return t
		}
		// Far out in a tail that is exponential in the draw, Newton's steps are short and halving is faster.
		if !(next > low && next < high) || value < 8*target && !math.IsInf(high-low, 0) {
			if next = (low + high) / 2; next == low || next == high {
				return t
			}
		}
		t = next
	}
	return t
}

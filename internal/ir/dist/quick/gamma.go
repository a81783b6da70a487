package quick

import (
	"math"

	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/special"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// These densities are sums of log gammas. Their vector forms give values only, which is all that weighted draws need.

// moderateShape bounds the arguments. Beyond it the terms would cancel too many digits.
const moderateShape = 1000

func allShapes(x []float64) bool { return vec.Within(x, 1e-50, moderateShape) }

func allCounts(x []float64) bool {
	for _, k := range x {
		if k != math.Floor(k) {
			return false
		}
	}
	return vec.Within(x, 0, moderateShape)
}

// gammaSum adds log gammas to out.
type gammaSum struct{ out, x, spare []float64 }

func newGammaSum(out []float64, s *ops.Scratch) gammaSum {
	clear(out)
	x, spare := s.Pair(len(out))
	return gammaSum{out, x, spare}
}

// sumOf leaves the sum of the terms in x, which has one element if they all have.
func (g gammaSum) sumOf(terms ...[]float64) []float64 {
	x := g.x[:1]
	for _, term := range terms {
		x = g.x[:max(len(x), len(term))]
	}
	clear(x)
	for _, term := range terms {
		vec.Accumulate(x, ops.Spread(g.spare[:len(x)], term))
	}
	return x
}

// add takes the log gamma of the sum of the terms.
func (g gammaSum) add(sign float64, terms ...[]float64) {
	special.AddLgammas(g.out, g.spare, g.sumOf(terms...), sign)
}

func (g gammaSum) addLogFactorials(sign float64, counts []float64) {
	table := LogFactorials()
	for i, k := range ops.Spread(g.spare, counts) {
		g.out[i] += sign * table[int(k)]
	}
}

// addTimesLog adds (power + shift) times the logs, which are in x.
func (g gammaSum) addTimesLog(power []float64, shift float64) {
	vec.AddScalar(g.spare, ops.Spread(g.spare, power), shift)
	vec.MulAdd(g.out, g.spare, g.x)
}

// Beta adds the beta density.
func Beta(f Functions) {
	f.LogPDF.QuickForward = func(out []float64, args [][]float64, s *ops.Scratch) bool {
		x, a, b := args[0], args[1], args[2]
		if !vec.Within(x, 1e-300, 1-0x1p-53) || !allShapes(a) || !allShapes(b) {
			return false
		}
		g := newGammaSum(out, s)
		g.add(1, a, b)
		g.add(-1, a)
		g.add(-1, b)
		vec.Log(g.x, ops.Spread(g.x, x))
		g.addTimesLog(a, -1)
		vec.Scale(g.x, ops.Spread(g.x, x), -1)
		vec.Log1p(g.x, g.x)
		g.addTimesLog(b, -1)
		return true
	}
}

// BetaBinomial adds the beta-binomial density.
func BetaBinomial(f Functions) {
	f.LogPDF.QuickForward = func(out []float64, args [][]float64, s *ops.Scratch) bool {
		k, n, a, b := args[0], args[1], args[2], args[3]
		if !allCounts(k) || !allCounts(n) || !allShapes(a) || !allShapes(b) {
			return false
		}
		g := newGammaSum(out, s)
		failures := g.x
		if vec.Sub(failures, ops.Spread(g.x, n), ops.Spread(g.spare, k)); !vec.Within(failures, 0, moderateShape) {
			return false
		}
		g.addLogFactorials(1, n)
		g.addLogFactorials(-1, k)
		g.addLogFactorials(-1, failures)
		vec.Add(g.x, failures, ops.Spread(g.spare, b))
		special.AddLgammas(out, g.spare, g.x, 1)
		g.add(1, k, a)
		g.add(-1, n, a, b)
		g.add(1, a, b)
		g.add(-1, a)
		g.add(-1, b)
		return true
	}
}

// NegBinomial adds the negative binomial density, by the mean or, if logged, by its log.
func NegBinomial(f Functions, logged bool) {
	f.LogPDF.QuickForward = func(out []float64, args [][]float64, s *ops.Scratch) bool {
		k, mean, size := args[0], args[1], args[2]
		if !allCounts(k) || !allShapes(size) || logged && !vec.Within(mean, -200, 200) || !logged && !vec.Within(mean, 1e-100, 1e100) {
			return false
		}
		g := newGammaSum(out, s)
		g.add(1, k, size)
		g.add(-1, size)
		g.addLogFactorials(-1, k)
		// With the log odds t = log(mean / size), the rest is k t - (k + size) softplus(t).
		if copy(g.x, ops.Spread(g.x, mean)); !logged {
			vec.Log(g.x, g.x)
		}
		vec.Log(g.spare[:len(size)], size)
		vec.Sub(g.x, g.x, ops.Spread(g.spare, g.spare[:len(size)]))
		g.addTimesLog(k, 0)
		vec.Softplus(g.x, g.x)
		vec.Scale(g.x, g.x, -1)
		g.addTimesLog(k, 0)
		g.addTimesLog(size, 0)
		return true
	}
}

package dist

import (
	"math"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

var memberLevels = []float64{1e-200, 1e-30, 1e-9, 1e-3, 0.1, 0.3, 0.5, 0.7, 0.9, 0.999, 1 - 1e-9, 1 - 1e-15}

func closeTo(got, want, tolerance float64) bool {
	return got == want || math.Abs(got-want) <= min(tolerance, math.MaxFloat64)
}

// blur is the distance from x that rounding can account for.
func (m member) blur(x float64) float64 {
	blur := 1e-13*min(math.Abs(x), math.MaxFloat64) + 1e-300
	if low, _ := m.Support.scalarEnds(m.params); low < 0 {
		blur += 1e-14 * (m.quantile(0.6) - m.quantile(0.4))
	}
	return blur
}

func TestQuantilesInvertTheCDF(t *testing.T) {
	eachMember(t, func(t *testing.T, m member) {
		for _, u := range memberLevels {
			x := m.quantile(u)
			before, after := x-1, x
			if !m.Discrete {
				finite := min(max(x, -math.MaxFloat64), math.MaxFloat64)
				before, after = finite-m.blur(x), finite+m.blur(x)
			}
			least, most, want := m.cdf(before), m.cdf(after), u
			if u > 0.5 {
				least, most, want = m.ccdf(after), m.ccdf(before), 1-u
			}
			slack := 1e-9 * want
			if m.Discrete && u > 0.5 {
				slack += 0x1p-53
			}
			if !(least <= want+slack && most >= want-slack) {
				t.Errorf("quantile(%v) = %v, where the tail is from %v to %v", u, x, least, most)
			}
			if total := m.cdf(x) + m.ccdf(x); !closeTo(total, 1, 1e-10) {
				t.Errorf("the tails at %v sum to %v", x, total)
			}
			if cdf := m.cdf(x); m.Discrete && cdf < 0.9999 && m.quantile(cdf) != x {
				t.Errorf("quantile(cdf(%v)) = %v", x, m.quantile(cdf))
			}
		}
	})
}

var gaussRule = sync.OnceValues(func() (nodes, weights []float64) {
	nodes, weights = make([]float64, 20), make([]float64, 20)
	quad.Legendre{}.FixedLocations(nodes, weights, 0, 1)
	return nodes, weights
})

func gauss(f func(float64) float64, from, to float64) (sum float64) {
	nodes, weights := gaussRule()
	for i, node := range nodes {
		sum += weights[i] * f(from+node*(to-from))
	}
	return sum * (to - from)
}

// integral halves its range, on the log scale if it is wide, until the pieces agree.
func integral(f func(float64) float64, from, to, tolerance float64, depth int) float64 {
	middle, wide := from/2+to/2, to/from > 50 || from/to > 50
	if wide && from != 0 && to != 0 {
		middle = math.Copysign(math.Sqrt(math.Abs(from))*math.Sqrt(math.Abs(to)), from)
	} else if halves := gauss(f, from, middle) + gauss(f, middle, to); depth > 40 || !(math.Abs(halves-gauss(f, from, to)) > tolerance) {
		return halves
	}
	return integral(f, from, middle, tolerance, depth+1) + integral(f, middle, to, tolerance, depth+1)
}

// Since the tails beyond the outer levels are negligible, this also shows that each density is normalised.
func TestDensitiesAddUpToTheCDF(t *testing.T) {
	eachMember(t, func(t *testing.T, m member) {
		if m.Improper { // its density is 1 whatever its bounds
			return
		}
		density := func(x float64) float64 { return math.Exp(m.at(m.LogPDF, x)) }
		for i, u := range memberLevels[1:] {
			from, to := m.quantile(memberLevels[i]), m.quantile(u)
			if m.Discrete {
				from = max(from-1, to-500)
			} else if from, to = max(from, -1e100), min(to, 1e100); from >= 0 {
				from = max(from, 1e-290)
			}
			if from >= to {
				continue
			}
			tail, want := m.cdf(to), m.cdf(to)-m.cdf(from)
			if u > 0.5 {
				tail, want = m.ccdf(from), m.ccdf(from)-m.ccdf(to)
			}
			got, tolerance := 0.0, 1e-8*want+1e-11*tail
			if m.Discrete {
				tolerance += 1e-14 * math.Abs(to) * density(to) // what rounding the mean does to the cdf
				if m.Base != nil {
					tolerance += 1e-12 // its cdf is a difference of the base's
				}
				for k := from + 1; k <= to; k++ {
					got += density(k)
				}
			} else {
				tolerance += density(from)*m.blur(from) + density(to)*m.blur(to)
				if tolerance > want { // the piece is only a few numbers wide, or ends at a pole
					continue
				}
				got = integral(density, from, to, tolerance/100, 0)
			}
			if !closeTo(got, want, tolerance) {
				t.Errorf("the density from %v to %v adds up to %v, and the cdf rises by %v", from, to, got, want)
			}
		}
	})
}

func TestNothingLiesOffTheSupport(t *testing.T) {
	eachMember(t, func(t *testing.T, m member) {
		low, high := m.Support.scalarEnds(m.params)
		below, above := math.Nextafter(low, math.Inf(-1)), math.Nextafter(high, math.Inf(1))
		outside := []float64{below, above, math.Inf(-1), math.Inf(1)}
		if m.Discrete {
			outside = append(outside, m.quantile(0.5)+0.5)
		}
		for _, x := range outside {
			if got := m.at(m.LogPDF, x); !math.IsInf(got, -1) {
				t.Errorf("logpdf(%v) = %v", x, got)
			}
		}
		if got := []float64{m.cdf(below), m.ccdf(below), m.cdf(high), m.ccdf(high)}; !slices.Equal(got, []float64{0, 1, 1, 0}) {
			t.Errorf("the tails at the ends are %v", got)
		}
	})
}

func TestDrawsFollowTheCDF(t *testing.T) {
	eachMember(t, func(t *testing.T, m member) {
		n := 20000
		if m.Base == BetaBinomial {
			n = 20
		} else if m.Base != nil {
			n = 300
		}
		r, draws := rng.Key(1).Named(m.String()).Stream(), make([]float64, n)
		for i := range draws {
			draws[i] = m.Draw(r, m.params)
			if i < 100 && !vec.Finite(m.at(m.LogPDF, draws[i])) {
				t.Fatalf("the draw %v has log density %v", draws[i], m.at(m.LogPDF, draws[i]))
			}
		}
		for _, u := range []float64{0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99} {
			x, count := m.quantile(u), 0.0
			if !m.Discrete && math.Abs(x) < leastDraw {
				x = leastDraw
			}
			for _, draw := range draws {
				if draw <= x {
					count++
				}
			}
			want := float64(n) * m.cdf(x)
			if se := math.Sqrt(want * m.ccdf(x)); !closeTo(count, want, 4.5*se+2) {
				t.Errorf("%v of %d draws are at most %v, want %v ± %v", count, n, x, want, se)
			}
		}
	})
}

// expectation integrates f over the quantiles, out to tails of exp(-reach), or sums it over the counts.
func (m member) expectation(f func(x float64) float64, reach float64) (total float64) {
	if m.Discrete {
		from, to := m.quantile(1e-20), m.quantile(1-1e-15)
		stride := math.Ceil((to - from + 1) / 50000)
		for k := from + math.Floor(stride/2); k <= to; k += stride {
			total += stride * f(k) * math.Exp(m.at(m.LogPDF, k))
		}
		return total
	}
	for from := math.Ln2; from < reach; from *= 1.5 {
		total += gauss(func(t float64) float64 {
			return (f(m.curve.invert(-t, m.params, false)) + f(m.curve.invert(-t, m.params, true))) * math.Exp(-t)
		}, from, 1.5*from)
	}
	return total
}

func TestMomentsMatchTheDistribution(t *testing.T) {
	eachMember(t, func(t *testing.T, m member) {
		mean, variance, ok := m.Moments(m.params)
		if m.Base != nil {
			if ok {
				t.Error("a truncated family claims to know its moments")
			}
			return
		}
		diverges := func(f func(float64) float64) bool { return !(m.expectation(f, 200) < 1.5*m.expectation(f, 50)) }
		square, tolerance := func(x float64) float64 { return (x - mean) * (x - mean) }, 1e-6
		if m.Discrete && variance > 1e7 {
			tolerance = 1e-3 // the sum skips counts
		}
		switch {
		case !ok || math.IsInf(mean, 1):
			if !diverges(func(x float64) float64 { return math.Abs(x - m.quantile(0.5)) }) {
				t.Errorf("the mean exists, but is given as %v", mean)
			}
		case math.IsInf(variance, 1):
			if got := m.expectation(func(x float64) float64 { return x }, 200); !closeTo(got, mean, 1e-6*math.Abs(mean)) || !diverges(square) {
				t.Errorf("the mean is %v and the variance infinite, but the mean integrates to %v", mean, got)
			}
		default:
			if got := m.expectation(func(x float64) float64 { return x - mean }, 200); !closeTo(got, 0, tolerance*math.Sqrt(variance)+1e-14*(1+math.Abs(mean))) {
				t.Errorf("the mean %v is off by %v", mean, got)
			}
			if got := m.expectation(square, 200); !closeTo(got, variance, tolerance*variance+1e-14) {
				t.Errorf("the variance is %v, want %v", variance, got)
			}
		}
	})
}

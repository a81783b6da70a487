package stats

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// LeftOut is what the other observations say of one.
type LeftOut struct {
	ELPD float64 // its log predictive density
	LPD  float64 // the same had it not been left out
	K    float64 // the Pareto k of the importance ratios
	MCSE float64 // of ELPD
}

// LeaveOut estimates by Pareto-smoothed importance sampling (Vehtari, Gelman and Gabry, 2017), from
// an observation's log likelihood in each draw. The influences are each draw's part of the error of the ELPD.
func LeaveOut(logLikelihood []float64, d Design) (out LeftOut, influences []float64) {
	n := len(logLikelihood)
	ratios, terms := make([]float64, n), make([]float64, n)
	for i, l := range logLikelihood {
		logWeight := -math.Log(float64(n))
		if d.Weights != nil {
			logWeight = math.Log(d.Weights[i])
		}
		if ratios[i], terms[i] = logWeight, logWeight; !math.IsInf(logWeight, -1) {
			ratios[i], terms[i] = logWeight-l, logWeight+l
		}
	}
	out.LPD = LogSumExp(terms)
	efficiency := relativeEfficiency(terms, d.Chains)
	out.K = smoothRatios(ratios, efficiency)
	total := LogSumExp(ratios)
	for i, ratio := range ratios {
		if terms[i] = ratio - total; !math.IsInf(ratio, -1) {
			terms[i] += logLikelihood[i]
		}
	}
	out.ELPD = LogSumExp(terms)
	shares := Weights(terms)
	vec.Sub(shares, shares, Weights(ratios))
	out.MCSE = math.Sqrt(vec.SumSquares(shares) / efficiency)
	return out, shares
}

// relativeEfficiency is the ESS of a likelihood over the number of draws. As in R's loo, chains are not split.
func relativeEfficiency(logLikelihood []float64, chains int) float64 {
	n := len(logLikelihood)
	if chains == 0 || n%chains != 0 {
		return 1
	}
	chains = max(chains, 2)
	h := halves{count: chains, length: n / chains, means: make([]float64, chains)}
	h.series = Weights(logLikelihood)[:h.count*h.length]
	h.centre()
	if ess := h.ess(); ess > 0 {
		return ess / float64(n)
	}
	return 1
}

// smoothRatios replaces the largest log ratios by quantiles of their fitted tail, and returns its k.
func smoothRatios(logRatios []float64, efficiency float64) float64 {
	n := float64(len(logRatios))
	length := int(math.Ceil(min(0.2*n, 3*math.Sqrt(n/efficiency))))
	if !vec.Finite(LogSumExp(logRatios)) {
		return hopelessK
	} else if length < minTail {
		return result.NA()
	}
	fit := fitLargest(logRatios, length, func(float64) float64 { return tieTolerance })
	fit.smooth(logRatios)
	return fit.k
}

// PowerSensitivity is how fast the distribution of x moves as a density is raised to powers near 1
// (Kallioinen and others, 2023). Each of lower and upper has the weights under the power of that name.
//
// The measure shrinks as the range of x grows. So it leaves out the tails that as many equal draws would not reach,
// where a wide proposal leaves draws of almost no weight.
func PowerSensitivity(x, weights, lower, upper []float64) float64 {
	x = slices.Clone(x)
	for i := range x {
		if math.IsNaN(x[i]) && weights[i] > 0 {
			return math.NaN()
		} else if math.IsNaN(x[i]) {
			x[i] = 0 // a draw of no weight may lie anywhere
		}
	}
	var s sorter
	s.sort(x)
	unreached := 0.5 / float64(len(x))
	distance := func(other []float64) float64 {
		// The second direction is that of -x.
		var divergence, bound [2]float64
		p, q := 0.0, 0.0
		for rank, i := range s.order[:len(x)-1] {
			p, q = p+weights[i], q+other[i]
			width := s.values[rank+1] - s.values[rank]
			if !vec.Finite(width) || min(p, 1-p) < unreached {
				continue
			}
			for side, pair := range [2][2]float64{{p, q}, {max(0, 1-p), max(0, 1-q)}} {
				divergence[side] += width * jensenShannon(pair[0], pair[1])
				bound[side] += width * (pair[0] + pair[1])
			}
		}
		if bound[0] == 0 || bound[1] == 0 {
			return 0
		}
		return math.Sqrt(max(0, divergence[0]/bound[0], divergence[1]/bound[1]))
	}
	return (distance(lower) + distance(upper)) / (2 * math.Log2(UpperPower))
}

// The powers that PowerSensitivity compares with 1.
const (
	LowerPower = 0.99
	UpperPower = 1.01
)

// jensenShannon is p log₂(p/m) + q log₂(q/m), where m is their mean.
func jensenShannon(p, q float64) float64 {
	if p == 0 || q == 0 {
		return p + q
	}
	d := (p - q) / (p + q)
	if math.Abs(d) < 0.01 { // The series keeps the digits that the logarithms would cancel.
		return (p + q) / 2 * d * d * (1 + d*d/6) / math.Ln2
	}
	return p*math.Log2(2*p/(p+q)) + q*math.Log2(2*q/(p+q))
}

// WeightedDraws are values with weights that sum to 1, or nil if they are equal.
type WeightedDraws struct{ Values, Weights []float64 }

func (d WeightedDraws) weight(i int) float64 {
	if d.Weights == nil {
		return 1 / float64(len(d.Values))
	}
	return d.Weights[i]
}

// Bridged is the log of the ratio of two normalising constants.
type Bridged struct {
	LogRatio float64
	// With and Without are each draw's part of its error.
	With, Without []float64
	// Shared is the effective number of draws that lie where the two distributions overlap, in the sample that has fewer.
	Shared float64
}

// BridgeRatio is the density of some data given the rest, from their log likelihood in draws of the posteriors with and
// without them (Bennett, 1976; Meng and Wong, 1996). Every term is bounded, and the likelihood may be 0 without them.
func BridgeRatio(with, without WeightedDraws) Bridged {
	const tolerance, mostSteps = 1e-10, 200
	b := Bridged{With: make([]float64, len(with.Values)), Without: make([]float64, len(without.Values))}
	// overlap is the mean chance that a draw came from the other posterior, if LogRatio is right.
	overlap := func(d WeightedDraws, sign float64, terms []float64) float64 {
		for i, v := range d.Values {
			terms[i] = d.weight(i) / (1 + math.Exp(sign*(v-b.LogRatio)))
		}
		return vec.Sum(terms)
	}
	for i, v := range with.Values {
		if vec.Finite(v) {
			b.LogRatio += with.weight(i) * v
		}
	}
	// The gap falls with a slope between 0 and 2, and of about 1 near its root.
	var first, second float64
	for range mostSteps {
		first, second = overlap(with, 1, b.With), overlap(without, -1, b.Without)
		gap := math.Log(second / first)
		if !vec.Finite(gap) {
			return Bridged{LogRatio: math.NaN()}
		} else if math.Abs(gap) < tolerance {
			b.Shared = min(KishESS(b.With), KishESS(b.Without))
			break
		}
		b.LogRatio += gap / 2
	}
	for i := range b.With {
		b.With[i] = with.weight(i) - b.With[i]/first
	}
	for i := range b.Without {
		b.Without[i] = b.Without[i]/second - without.weight(i)
	}
	return b
}

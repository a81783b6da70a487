package stats

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

// fixedDraws are 400 normal scores of a quadratic sequence, with that much of each carried into the next. In R:
//
//	i <- 1:400; stats::filter(qnorm(((i * i * 7919 + i * 104729) %% 10007 + 0.5) / 10007), carry, "recursive")
func fixedDraws(carry float64) []float64 {
	x, previous := make([]float64, 400), 0.0
	for i := 1; i <= len(x); i++ {
		previous = carry*previous + distuv.UnitNormal.Quantile((float64((i*i*7919+i*104729)%10007)+0.5)/10007)
		x[i-1] = previous
	}
	return x
}

func sameAsR(t *testing.T, label string, got, want [3]float64) {
	t.Helper()
	for i := range got {
		if !(math.Abs(got[i]-want[i]) < 1e-7*math.Abs(want[i])) {
			t.Errorf("%s: got %v, R gives %v", label, got, want)
			return
		}
	}
}

// The answers are rhat, ess_bulk and ess_tail of posterior 1.4.0.
func TestDiagnosticsAgreeWithPosterior(t *testing.T) {
	s := NewSummarizer(400, Design{WrittenChains: 4}).Summarize(fixedDraws(0))
	sameAsR(t, "independent", [3]float64{s.RHat, s.ESSBulk, s.ESSTail}, [3]float64{0.9994997331, 407.4034465786, 368.9429491694})
	s = NewSummarizer(400, Design{Chains: 4}).Summarize(fixedDraws(0.6))
	sameAsR(t, "chains", [3]float64{s.RHat, s.ESSBulk, s.ESSTail}, [3]float64{1.019746778, 147.799865551, 262.393962871})
}

// The answers are elpd_loo, p_loo and k of loo 2.5.1, for dnorm(y, draws / 2, log = TRUE).
func TestLeaveOutAgreesWithLoo(t *testing.T) {
	for _, c := range []struct {
		carry, y float64
		chains   int
		want     [3]float64
	}{
		{0, 0.3, 0, [3]float64{-1.123770424, 0.05820709231, 0.1472741414}},
		{0, 3, 0, [3]float64{-6.897296383, 2.18581548266, 0.4658300721}},
		{0.6, 0.3, 4, [3]float64{-1.198717966, 0.0908733961, 0.3106032227}},
		{0.6, 3, 4, [3]float64{-7.523517542, 3.0086698310, 0.8114788565}},
	} {
		logLikelihood := fixedDraws(c.carry)
		for i, x := range logLikelihood {
			logLikelihood[i] = distuv.UnitNormal.LogProb(c.y - x/2)
		}
		got, _ := LeaveOut(logLikelihood, Design{Chains: c.chains})
		sameAsR(t, "loo", [3]float64{got.ELPD, got.LPD - got.ELPD, got.K}, c.want)
	}
}

// Raising exp(x) to a power near 1 shifts a normal, so the divergence is an integral of its cdfs.
func TestPowerSensitivityOfAShift(t *testing.T) {
	const points, reach = 4001, 8.0
	x, want := make([]float64, points), 0.0
	for i := range x {
		x[i] = reach * (2*float64(i)/(points-1) - 1)
	}
	shifted := func(by float64) []float64 {
		logWeights := make([]float64, points)
		for i, v := range x {
			logWeights[i] = by*v - v*v/2
		}
		return Weights(logWeights)
	}
	for _, by := range []float64{LowerPower - 1, UpperPower - 1} {
		divergence, bound := 0.0, 0.0
		for _, v := range x {
			p, q := distuv.UnitNormal.CDF(v), distuv.UnitNormal.CDF(v-math.Abs(by))
			if min(p, 1-p) >= 0.5/points {
				divergence, bound = divergence+p*math.Log2(2*p/(p+q))+q*math.Log2(2*q/(p+q)), bound+p+q
			}
		}
		want += math.Sqrt(divergence/bound) / (2 * math.Log2(1.01))
	}
	if got := PowerSensitivity(x, shifted(0), shifted(LowerPower-1), shifted(UpperPower-1)); !(math.Abs(got/want-1) < 0.002) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestPowerSensitivityDoesNotDependOnTheProposal(t *testing.T) {
	const count = 4000
	// from gives the sensitivity of a standard normal to its own density, at evenly spaced quantiles of a proposal.
	from := func(quantile, logDensity func(float64) float64) float64 {
		x := make([]float64, count)
		for i := range x {
			x[i] = quantile((float64(i) + 0.5) / count)
		}
		raised := func(power float64) []float64 {
			logWeights := make([]float64, count)
			for i, v := range x {
				logWeights[i] = -power*v*v/2 - logDensity(v)
			}
			return Weights(logWeights)
		}
		return PowerSensitivity(x, raised(1), raised(LowerPower), raised(UpperPower))
	}
	wide := distuv.StudentsT{Sigma: 1, Nu: 2}
	if got, want := from(wide.Quantile, wide.LogProb), from(distuv.UnitNormal.Quantile, distuv.UnitNormal.LogProb); !(math.Abs(got/want-1) < 0.02) {
		t.Errorf("weighted draws give %v, and equal ones %v", got, want)
	}
}

func TestPowerSensitivityPassesOverAnUndefinedDrawOfNoWeight(t *testing.T) {
	const n = 2000
	x, logs := make([]float64, n), [3][]float64{make([]float64, n), make([]float64, n), make([]float64, n)}
	for i := range x {
		x[i] = math.Sin(float64(i))
		logs[1][i], logs[2][i] = -0.01*x[i], 0.01*x[i]
	}
	for _, l := range logs {
		l[7] = math.Inf(-1)
	}
	measure := func() float64 { return PowerSensitivity(x, Weights(logs[0]), Weights(logs[1]), Weights(logs[2])) }
	want := measure()
	if x[7] = math.NaN(); !(math.Abs(measure()-want) < 1e-9*want) {
		t.Errorf("got %g, want %g", measure(), want)
	}
	if x[8] = math.NaN(); !math.IsNaN(measure()) {
		t.Errorf("an undefined draw that has weight gives %g", measure())
	}
}

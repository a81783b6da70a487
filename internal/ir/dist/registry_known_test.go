package dist

import (
	"math"
	"slices"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/rng"
)

func memberOf(family *Family, params ...float64) member { return member{family, params} }

// The other tests show that a family agrees with itself. This one shows that it is the family that its name promises.
func TestDensitiesMatchTheirFormulas(t *testing.T) {
	exp, pow, sqrt, pi := math.Exp, math.Pow, math.Sqrt, math.Pi
	logit, probit := math.Log(0.3/0.7), -0.5244005127080407
	untested := memberParams()
	for _, test := range []struct {
		member
		x, want float64
	}{
		{memberOf(Normal, 1, 2), 4, exp(-9.0/8) / sqrt(8*pi)},
		{memberOf(HalfNormal, 2), 3, 2 * exp(-9.0/8) / sqrt(8*pi)},
		{memberOf(Cauchy, 1, 2), 4, 2 / (13 * pi)},
		{memberOf(HalfCauchy, 2), 3, 4 / (13 * pi)},
		{memberOf(LogNormal, 1, 2), exp(4), exp(-9.0/8-4) / sqrt(8*pi)},
		{memberOf(StudentT, 4, 1, 2), 4, 3.0 / 16 * pow(1+9.0/16, -2.5)},
		{memberOf(Laplace, 1, 2), 4, exp(-1.5) / 4},
		{memberOf(Logistic, 1, 2), 4, exp(-1.5) / 2 / pow(1+exp(-1.5), 2)},
		{memberOf(Gumbel, 1, 2), 4, exp(-1.5-exp(-1.5)) / 2},
		{memberOf(Slash), 2, (1 - exp(-2)) / sqrt(2*pi) / 4},
		{memberOf(Uniform, 1, 5), 5, 0.25},
		{memberOf(Beta, 2, 3), 0.2, 12 * 0.2 * 0.64},
		{memberOf(Beta, 1, 3), 0, 3},
		{memberOf(ChiSquare, 4), 3, 0.75 * exp(-1.5)},
		{memberOf(Exponential, 2), 3, 2 * exp(-6)},
		{memberOf(Gamma, 3, 2), 5, 100 * exp(-10)},
		{memberOf(Gamma, 1, 2), 0, 2},
		{memberOf(InvGamma, 3, 2), 5, 4.0 / 625 * exp(-0.4)},
		{memberOf(LogLogistic, 3, 2), 1, 8.0 / 27},
		{memberOf(LogLogistic, 1, 2), 0, 0.5},
		{memberOf(Weibull, 3, 2), 1, 3.0 / 8 * exp(-1.0/8)},
		{memberOf(Weibull, 1, 2), 0, 0.5},
		{memberOf(Pareto, 2, 3), 5, 24.0 / 625},
		{memberOf(Flat).within(-1, 3), 2, 1},
		{memberOf(Bernoulli, 0.3), 1, 0.3},
		{memberOf(BernoulliLogit, logit), 1, 0.3},
		{memberOf(BernoulliProbit, probit), 1, 0.3},
		{memberOf(Binomial, 5, 0.3), 2, 0.3087},
		{memberOf(BinomialLogit, 5, logit), 2, 0.3087},
		{memberOf(BinomialProbit, 5, probit), 2, 0.3087},
		{memberOf(Poisson, 3), 2, 4.5 * exp(-3)},
		{memberOf(PoissonLog, math.Log(3)), 2, 4.5 * exp(-3)},
		{memberOf(Poisson, 3).within(1, 2), 2, 0.6},
		{memberOf(NegBinomial, 3, 2), 4, 5 * 0.16 * pow(0.6, 4)},
		{memberOf(NegBinomialLog, math.Log(3), 2), 4, 5 * 0.16 * pow(0.6, 4)},
		{memberOf(NegBinomial, 3, 1e300), 2, 4.5 * exp(-3)},
		{memberOf(Binomial, 1e300, 3e-300), 2, 4.5 * exp(-3)},
		{memberOf(Geometric, 0.3), 2, 0.147},
		{memberOf(DiscreteUniform, -1, 3), 3, 0.2},
		{memberOf(BetaBinomial, 3, 2, 1), 2, 0.3},
		{memberOf(BetaBinomial, 1e300, 1, 1), 20, 1e-300},
		{memberOf(BetaBinomial, 1e12, 1, 1), 7e11, 1 / (1e12 + 1)},
	} {
		if got := exp(test.at(test.LogPDF, test.x)); !closeTo(got, test.want, 1e-12*test.want) {
			t.Errorf("%v has density %v at %v, want %v", test.member, got, test.x, test.want)
		}
		delete(untested, test.Family)
	}
	for family := range untested {
		t.Errorf("%s%v has no known density", family.Name, family.Params)
	}
}

func TestCertainCounts(t *testing.T) {
	r := rng.Key(1).Stream()
	for _, test := range []struct {
		member
		value     float64
		parameter int
		slope     float64 // of the log probability of the value, by that parameter
	}{
		{memberOf(Bernoulli, 0), 0, 0, -1},
		{memberOf(Bernoulli, 1), 1, 0, 1},
		{memberOf(Binomial, 9, 0), 0, 1, -9},
		{memberOf(Binomial, 1e15, 1), 1e15, 1, 1e15},
		{memberOf(Binomial, 0, 1), 0, 1, 0},
		{memberOf(Poisson, 0), 0, 0, -1},
		{memberOf(NegBinomial, 0, 2), 0, 0, -1},
		{memberOf(NegBinomial, 0, 2), 0, 1, 0},
		{memberOf(Geometric, 1), 0, 0, 1},
		{memberOf(BetaBinomial, 0, 2, 3), 0, 1, 0},
		{memberOf(Poisson, 3).within(2, 2), 2, 0, 0},
	} {
		m, k := test.member, test.value
		d := make([]float64, 1+len(m.params))
		m.LogPDF.Partials(m.args(k), m.at(m.LogPDF, k), 1<<len(d)-1, d)
		got := []float64{
			m.Draw(r, m.params), m.quantile(1e-300), m.quantile(0.5), m.quantile(1), m.at(m.LogPDF, k),
			math.Exp(m.at(m.LogPDF, k-1)), math.Exp(m.at(m.LogPDF, k+1)), m.cdf(k - 1), m.cdf(k), d[1+test.parameter],
		}
		if want := []float64{k, k, k, k, 0, 0, 0, 0, 1, test.slope}; !slices.EqualFunc(got, want, func(a, b float64) bool { return closeTo(a, b, 1e-14) }) {
			t.Errorf("%v gives %v, want %v", m, got, want)
		}
	}
}

func TestHugeBetaBinomialsApproachTheirBeta(t *testing.T) {
	beta := memberOf(Beta, 0.5, 3)
	for _, n := range []float64{1e13, 1e18, 1e300} {
		m := memberOf(BetaBinomial, n, 0.5, 3)
		for _, share := range []float64{0.01, 0.3, 0.9} {
			if got, want := m.ccdf(n*share), beta.ccdf(share); !closeTo(got, want, 1e-10*want) {
				t.Errorf("%v exceeds %v with probability %v, want %v", m, n*share, got, want)
			}
		}
	}
}

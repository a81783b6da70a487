package dist

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// memberParams holds the parameters at which each scalar family is tested: ordinary ones first, then awkward ones.
// A family that is not listed is tested at values that suit the domains of its parameters.
func memberParams() map[*Family][][]float64 {
	shifted, scaled := [][]float64{{0.3, 1.7}, {-2e4, 0.01}, {1, 1e9}}, [][]float64{{1.7}, {1e-9}, {1e9}}
	params := map[*Family][][]float64{
		Normal: shifted, Cauchy: shifted, Laplace: shifted, Logistic: shifted, Gumbel: shifted,
		HalfNormal: scaled, HalfCauchy: scaled, Exponential: scaled,
		Slash:     {{}},
		LogNormal: {{0.3, 0.8}, {-20, 4}, {5, 1e-3}},
		StudentT:  {{4, 0.3, 1.7}, {0.3, 0, 1}, {1, 0, 1}, {1.5, -3, 0.01}, {300, 0, 1}, {1e9, 1, 2}},
		Uniform:   {{-1, 3}, {1e3, 1e3 + 0.01}},
		Beta:      {{2, 3.5}, {1, 1}, {0.5, 0.5}, {0.02, 40}, {6, 0.3}, {3, 1e8}, {2e4, 5e4}, {1e8, 3e8}},
		ChiSquare: {{3}, {0.1}, {2}, {1e6}},
		InvGamma:  {{3.5, 2}, {0.05, 0.01}, {1.5, 1}, {1e6, 1e5}},
		Weibull:   {{1.5, 2}, {0.2, 1e-3}, {1, 1}, {200, 1e4}},
		Pareto:    {{2, 3.5}, {1e-3, 0.2}, {1, 1.5}, {50, 300}},
		Gamma:     {{2.5, 1.5}, {1e-3, 1e-3}, {0.3, 1e5}, {1, 1}, {9000, 2}, {1e9, 1e3}},

		Bernoulli:       {{0.3}, {0}, {1}, {1e-12}},
		BernoulliLogit:  {{0.4}, {-40}, {800}},
		BernoulliProbit: {{-0.4}, {9}, {-50}},
		Binomial:        {{12, 0.3}, {0, 0.3}, {9, 0}, {9, 1}, {1, 0.5}, {21, 0.5}, {500, 0.99}, {1e7, 0.4}, {1e15, 2e-14}, {1e15, 0.3}},
		BinomialLogit:   {{12, 0.4}, {300, -2}, {1e12, 26}, {20, -800}},
		BinomialProbit:  {{12, 0.4}, {300, -1}, {1e9, -5.5}, {20, 50}},
		Poisson:         {{3.5}, {0}, {1e-12}, {9.99}, {10}, {400}, {1e6}, {1e15}},
		PoissonLog:      {{1.2}, {-800}, {6}, {30}},
		NegBinomial:     {{4, 2.5}, {0, 2}, {3, 0.01}, {200, 1}, {30, 1e12}, {1e-9, 3}, {1e9, 50}},
		NegBinomialLog:  {{1.2, 2.5}, {-800, 1}, {5, 0.4}, {25, 3}},
		Geometric:       {{0.3}, {1}, {0.999}, {1e-3}, {1e-12}},
		DiscreteUniform: {{-2, 7}, {3, 3}, {1, 1e12}},
		BetaBinomial:    {{12, 2, 3.5}, {0, 1, 1}, {30, 1, 1}, {40, 0.01, 0.02}, {300, 1e9, 2e9}, {400, 0.5, 30}, {12000, 2, 0.7}, {1e9, 2, 3}},
	}
	for _, family := range All() {
		if params[family] == nil && family.Joint == nil && !family.Improper {
			params[family] = paramsByDomain(family)
		}
	}
	return params
}

// paramsByDomain gives ordinary parameters, and then makes each in turn small and large.
func paramsByDomain(family *Family) [][]float64 {
	var values [][3]float64
	var ordinary []float64
	for i, param := range family.Params {
		v := [3]float64{0.3, -20, 300}
		switch param.Domain {
		case Positive, NonNegative:
			v = [3]float64{3.5 + float64(i), 0.2, 200}
		case Probability:
			v = [3]float64{0.3, 1e-6, 0.999}
		case Integer, Count:
			v = [3]float64{12, 1, 500}
		}
		values, ordinary = append(values, v), append(ordinary, v[0])
	}
	all := [][]float64{ordinary}
	for i, v := range values {
		for _, awkward := range v[1:] {
			all = append(all, slices.Replace(slices.Clone(ordinary), i, i+1, awkward))
		}
	}
	return all
}

// member is one distribution of a scalar family.
type member struct {
	*Family
	params []float64
}

func (m member) String() string {
	name := m.Name
	for i, param := range m.Params {
		name += fmt.Sprintf(",%s=%v", param.Name, m.params[i])
	}
	return name
}

func (m member) args(x float64) []float64                  { return append([]float64{x}, m.params...) }
func (m member) at(op *ops.Elementwise, x float64) float64 { return op.Value(m.args(x)) }
func (m member) quantile(u float64) float64                { return m.at(m.Quantile, u) }
func (m member) cdf(x float64) float64                     { return math.Exp(m.at(m.LogCDF, x)) }
func (m member) ccdf(x float64) float64                    { return math.Exp(m.at(m.LogCCDF, x)) }

func (m member) within(lower, upper float64) member {
	return member{m.Truncated(), slices.Concat(m.params, []float64{lower, upper})}
}

// truncations cut the member in its middle, on each side, and far into each tail.
func (m member) truncations() (cut []member) {
	inf, q := math.Inf(1), m.quantile
	for _, b := range [][2]float64{{q(0.2), q(0.7)}, {q(0.6), inf}, {-inf, q(0.8)}, {q(1 - 1e-12), inf}, {q(1e-14), q(1e-12)}} {
		resolved := min(math.Abs(b[0]), math.Abs(b[1])) > 1e-100 && min(b[1], q(1))-b[0] > 1e-6*min(math.Abs(b[0]), math.Abs(b[1]))
		if m.Discrete || resolved {
			cut = append(cut, m.within(b[0], b[1]))
		}
	}
	return cut
}

// eachMember runs a check on every proper scalar family at each of its parameters, whole and truncated.
func eachMember(t *testing.T, check func(t *testing.T, m member)) {
	inf, params := math.Inf(1), memberParams()
	members := []member{
		member{Flat, nil}.within(-1, 3),
		member{Normal, []float64{0, 1}}.within(50, inf),
		member{Normal, []float64{0, 1}}.within(-41, -40),
		member{Normal, []float64{0, 1}}.within(1, 1+1e-6),
		member{Gamma, []float64{2, 1}}.within(1, 1+1e-7),
		member{Gamma, []float64{1e-3, 1}}.within(0, 1e-200),
		member{Exponential, []float64{2}}.within(-5, 1),
		member{Gamma, []float64{2, 1}}.within(2000, inf),
		member{Weibull, []float64{2, 1}}.within(40, inf),
		member{Poisson, []float64{2}}.within(400.5, inf),
		member{Poisson, []float64{1e-9}}.within(1, inf),
		member{Binomial, []float64{5000, 0.9}}.within(-inf, 3.5),
	}
	for _, family := range All() {
		for _, p := range params[family] {
			m := member{family, p}
			members = append(append(members, m), m.truncations()...)
		}
	}
	for _, m := range members {
		t.Run(m.String(), func(t *testing.T) { check(t, m) })
	}
}

func TestEveryFamilyHasParametersToTestAt(t *testing.T) {
	params := memberParams()
	for _, family := range All() {
		joint := slices.ContainsFunc(jointCases(), func(c jointCase) bool { return c.family == family })
		if len(params[family]) == 0 && !joint && !family.Improper {
			t.Errorf("add %s%v to jointCases", family.Name, family.Params)
		}
	}
}

package conjugate_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/pass/conjugate"
)

func numbers(values ...float64) *graph.Node { return graph.Const(values) }

func scalarSite(name string, family *dist.Family, params ...*graph.Node) *model.Site {
	leaf := graph.NewLeaf(1)
	return &model.Site{Variable: &model.Quantity{Name: name, Value: leaf}, Elements: []int32{0}, Leaf: leaf,
		Dist: model.Dist{Family: family, Params: params}}
}

func observed(y *graph.Node, family *dist.Family, params ...*graph.Node) []model.Term {
	return []model.Term{{Value: y, Dist: model.Dist{Family: family, Params: params}}}
}

func integral(f func(float64) float64, lower, upper float64) float64 {
	return quad.Fixed(f, lower, upper, 300, nil, 0)
}

func near(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) < 1e-7*(1+math.Abs(want))) {
		t.Errorf("%s = %.10g, want %.10g", what, got, want)
	}
}

func TestProductAgreesWithQuadrature(t *testing.T) {
	for _, c := range []struct {
		name         string
		site         *model.Site
		terms        func(x *graph.Node) []model.Term
		joint        func(x float64) float64
		lower, upper float64
	}{
		{"normal", scalarSite("x", dist.Normal, numbers(1), numbers(2)),
			func(x *graph.Node) []model.Term {
				return observed(numbers(3), dist.Normal, graph.Add(x, x), numbers(0.5))
			},
			func(x float64) float64 {
				return distuv.Normal{Mu: 1, Sigma: 2}.Prob(x) * distuv.Normal{Mu: 2 * x, Sigma: 0.5}.Prob(3)
			}, -3, 6},
		{"half normal", scalarSite("x", dist.HalfNormal, numbers(2)),
			func(x *graph.Node) []model.Term { return observed(numbers(-1), dist.Normal, x, numbers(1)) },
			func(x float64) float64 {
				return 2 * distuv.Normal{Sigma: 2}.Prob(x) * distuv.UnitNormal.Prob(x+1)
			}, 0, 12},
		{"beta", scalarSite("x", dist.Beta, numbers(2), numbers(3)),
			func(x *graph.Node) []model.Term { return observed(numbers(4), dist.Binomial, numbers(9), x) },
			func(x float64) float64 {
				return distuv.Beta{Alpha: 2, Beta: 3}.Prob(x) * distuv.Binomial{N: 9, P: x}.Prob(4)
			}, 0, 1},
		{"truncated beta", scalarSite("x", dist.Uniform, numbers(0.5), numbers(0.9)),
			func(x *graph.Node) []model.Term { return observed(numbers(4), dist.Binomial, numbers(9), x) },
			func(x float64) float64 { return distuv.Binomial{N: 9, P: x}.Prob(4) / 0.4 }, 0.5, 0.9},
		{"gamma", scalarSite("x", dist.Gamma, numbers(2), numbers(3)),
			func(x *graph.Node) []model.Term {
				return observed(numbers(4, 0), dist.Poisson, graph.Mul(x, numbers(2, 5)))
			},
			func(x float64) float64 {
				return distuv.Gamma{Alpha: 2, Beta: 3}.Prob(x) * distuv.Poisson{Lambda: 2 * x}.Prob(4) * math.Exp(-5*x)
			}, 0, 10},
	} {
		t.Run(c.name, func(t *testing.T) {
			product := conjugate.FindProduct(&model.Posterior{Unknowns: []*model.Site{c.site}, Terms: c.terms(c.site.Leaf)})
			if product == nil {
				t.Fatal("no closed form")
			}
			moment := func(k float64) float64 {
				return integral(func(x float64) float64 { return math.Pow(x, k) * c.joint(x) }, c.lower, c.upper)
			}
			marginal, _ := product.MarginalOf(c.site.Leaf)
			mean, sd, ok := marginal.Moments()
			if !ok {
				t.Error("no moments")
			}
			near(t, "log evidence", product.LogEvidence, math.Log(moment(0)))
			near(t, "mean", mean, moment(1)/moment(0))
			near(t, "mean square", mean*mean+sd*sd, moment(2)/moment(0))
			near(t, "mass below q5", integral(c.joint, c.lower, marginal.Quantile(0.05))/moment(0), 0.05)
		})
	}
}

func TestLinearAgreesWithQuadrature(t *testing.T) {
	precision := scalarSite("precision", dist.Gamma, numbers(4), numbers(2))
	sd := graph.Div(numbers(1), graph.Map(ops.Sqrt, precision.Leaf))
	mu := scalarSite("mu", dist.Normal, numbers(1), graph.Mul(numbers(3), sd))
	linear := conjugate.FindLinear(&model.Posterior{
		Unknowns: []*model.Site{precision, mu}, Terms: observed(numbers(2, 3.5), dist.Normal, mu.Leaf, sd)})
	if linear == nil {
		t.Fatal("no closed form")
	}
	moment := func(k float64) float64 {
		return integral(func(tau float64) float64 {
			s := 1 / math.Sqrt(tau)
			return distuv.Gamma{Alpha: 4, Beta: 2}.Prob(tau) * integral(func(m float64) float64 {
				y := distuv.Normal{Mu: m, Sigma: s}
				return math.Pow(m, k) * distuv.Normal{Mu: 1, Sigma: 3 * s}.Prob(m) * y.Prob(2) * y.Prob(3.5)
			}, 2.5-10*s, 2.5+10*s)
		}, 0, 25)
	}
	marginal, _ := linear.MarginalOf(mu.Leaf)
	mean, spread, _ := marginal.Moments()
	near(t, "log evidence", linear.LogEvidence, math.Log(moment(0)))
	near(t, "mean", mean, moment(1)/moment(0))
	near(t, "mean square", mean*mean+spread*spread, moment(2)/moment(0))
}

func TestImpossibleDataHaveNoClosedForm(t *testing.T) {
	rate := scalarSite("rate", dist.Gamma, numbers(2), numbers(3))
	terms := observed(numbers(4, 1), dist.Poisson, graph.Mul(rate.Leaf, numbers(2, 0)))
	if conjugate.FindProduct(&model.Posterior{Unknowns: []*model.Site{rate}, Terms: terms}) != nil {
		t.Error("a count of 1 from no exposure was given a posterior")
	}
}

func TestTruncationDoesNotHideAnInfiniteVariance(t *testing.T) {
	for _, shape := range []float64{0.8, 1.5, 2} {
		m := conjugate.Marginal{Family: dist.InvGamma.Truncated(), Params: []float64{shape, 1, 1, math.Inf(1)}}
		if _, sd, ok := m.Moments(); ok {
			t.Errorf("shape %g: sd = %g", shape, sd)
		}
	}
}

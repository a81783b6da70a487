package likelihood_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/lang/eval"
)

func maximize(t testing.TB, script string) (optimum *result.Optimum) {
	t.Helper()
	err := eval.NewSession(eval.Options{Seed: 1}).Run(t.Context(), eval.Script{Name: "test", Text: script + "\n"}, func(r result.Result) error {
		optimum = r.(*result.Optimum)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return optimum
}

func literal(values []float64) string { return strings.ReplaceAll(fmt.Sprint(values), " ", ", ") }

// check holds each method's answer against a log likelihood that is written out by hand: its value must be the
// one reported, its slope must vanish, and its curvature must give the standard errors.
func check(t *testing.T, model, names string, truth func([]float64) float64, warning string, methods ...string) {
	for _, method := range methods {
		t.Run(method, func(t *testing.T) {
			t.Parallel()
			o := maximize(t, fmt.Sprintf("%s\nmaximize(%s, method = %q)", model, names, method))
			var codes string
			for _, w := range o.Warnings {
				codes += w.Code
			}
			if codes != warning {
				t.Errorf("warnings %v, want %q", o.Warnings, warning)
			}
			var x []float64
			for _, v := range o.Variables {
				x = append(x, v.Value)
			}
			valueError, seError := 1e-3, 2e-3
			drawn := strings.HasPrefix(o.Method, "mc")
			if drawn {
				valueError, seError = 4.5*0.03, 4.5*0.05
			}
			if want := truth(x); math.Abs(o.LogLikelihood-want) > 1e-4 || math.IsNaN(o.LogLikelihood) && !drawn {
				t.Errorf("log likelihood %v, want %v", o.LogLikelihood, want)
			}
			hessian := mat.NewSymDense(len(x), nil)
			fd.Hessian(hessian, truth, x, &fd.Settings{Formula: fd.Central, Step: 5e-4})
			var inverse mat.Dense
			if err := inverse.Inverse(hessian); err != nil {
				t.Fatal(err)
			}
			score := fd.Gradient(nil, truth, x, &fd.Settings{Formula: fd.Central})
			for i, v := range o.Variables {
				se, miss := math.Sqrt(-inverse.At(i, i)), floats.Dot(inverse.RawRowView(i), score)
				if !(math.Abs(miss) < valueError*se && math.Abs(v.SE/se-1) < seError) {
					t.Errorf("%s = %v ± %v, want %v ± %v", v.Name, v.Value, v.SE, v.Value-miss, se)
				}
			}
		})
	}
}

func poisson(y, mean float64) float64 { return distuv.Poisson{Lambda: mean}.Prob(y) }

func normal(y, mean, sd float64) float64 { return distuv.Normal{Mu: mean, Sigma: sd}.Prob(y) }

// overNormal is the mean of f under a standard normal, by the trapezium rule.
func overNormal(step float64, f func(z float64) float64) (sum float64) {
	for z := -7.0; z <= 7; z += step {
		sum += step * normal(z, 0, 1) * f(z)
	}
	return sum
}

var counts = []float64{0, 1, 0, 2, 1, 7, 9, 6, 8, 1, 0, 2, 11, 7, 5, 9, 1, 1, 3, 0, 0, 8, 6, 2}

func TestHiddenChain(t *testing.T) {
	check(t, "y = "+literal(counts)+`
z[1] ~ bernoulli(0.5)
for t in 2:24 { z[t] ~ bernoulli(if z[t - 1] then stay else 1 - stay) }
y ~ poisson(if z then high else low)
stay ~ beta(9, 1); low ~ gamma(1, 1); high ~ flat(lower = low)`, "stay, low, high", func(x []float64) float64 {
		off, on := 0.5, 0.5
		for _, y := range counts {
			off, on = off*poisson(y, x[1]), on*poisson(y, x[2])
			off, on = off*x[0]+on*(1-x[0]), on*x[0]+off*(1-x[0])
		}
		return math.Log(off + on)
	}, "", "auto", "em", "aitken", "squarem", "mcem", "mcmle")
}

func TestRandomIntercepts(t *testing.T) {
	check(t, "y = "+literal(counts)+`
y ~ poisson(log = u[rep(1:8, 3)] + b * seq(-1, 1, length = 24)); u[1:8] ~ normal(a, tau)
a ~ flat(); b ~ flat(); tau ~ half_normal(0.01)`, "a, b, tau", func(x []float64) (sum float64) {
		for g := range 8 {
			sum += math.Log(overNormal(0.05, func(z float64) float64 {
				product := 1.0
				for i := g; i < 24; i += 8 {
					product *= poisson(counts[i], math.Exp(x[0]+x[2]*z+x[1]*(float64(i)/11.5-1)))
				}
				return product
			}))
		}
		return sum
	}, "", "auto", "em", "squarem", "mcem", "mcmle")
}

func TestCorrelatedPairsOfEffects(t *testing.T) {
	check(t, "y = "+literal(counts)+`
y ~ poisson(log = u[rep(1:6, rep(4, 6))] + v[rep(1:6, rep(4, 6))] * rep([-1, -0.5, 0.5, 1], 6))
u[1:6] ~ normal(a, tau); v[1:6] ~ normal(0.3 * u, 0.4); a ~ flat(); tau ~ flat(lower = 0)`, "a, tau", func(x []float64) (sum float64) {
		for g := range 6 {
			sum += math.Log(overNormal(0.15, func(z float64) float64 {
				return overNormal(0.3, func(w float64) float64 {
					u, product := x[0]+x[1]*z, 1.0
					for i, dose := range []float64{-1, -0.5, 0.5, 1} {
						product *= poisson(counts[4*g+i], math.Exp(u+(0.3*u+0.4*w)*dose))
					}
					return product
				})
			}))
		}
		return sum
	}, "", "auto", "squarem")
}

func TestGammaFrailtyIsNegativeBinomial(t *testing.T) {
	check(t, "y = "+literal(counts)+`
y ~ poisson(m * w); w[1:24] ~ gamma(k, k); m ~ flat(lower = 0); k ~ flat(lower = 0)`, "m, k", func(x []float64) (sum float64) {
		lgamma := func(x float64) float64 { v, _ := math.Lgamma(x); return v }
		m, k := x[0], x[1]
		for _, y := range counts {
			sum += lgamma(y+k) - lgamma(k) - lgamma(y+1) + k*math.Log(k/(k+m)) + y*math.Log(m/(k+m))
		}
		return sum
	}, "", "auto", "aitken", "mcem")
}

func TestUnboundedCountsThin(t *testing.T) {
	check(t, "y = "+literal(counts)+`
y ~ binomial(n, 0.6); n[1:24] ~ poisson(rate); rate ~ flat(lower = 0)`, "rate", func(x []float64) (sum float64) {
		for _, y := range counts {
			sum += math.Log(poisson(y, 0.6*x[0]))
		}
		return sum
	}, "", "auto", "mcmle")
}

// autoregression is the covariance of a stationary series of unit innovations, plus noise of that variance.
func autoregression(n int, rho, noise float64) *mat.SymDense {
	covariance := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range i {
			covariance.SetSym(i, j, math.Pow(rho, float64(i-j))/(1-rho*rho))
		}
		covariance.SetSym(i, i, 1/(1-rho*rho)+noise)
	}
	return covariance
}

const series = `
u[1] ~ normal(0, 1 / sqrt(1 - rho^2)); for t in 2:24 { u[t] ~ normal(rho * u[t - 1], 1) }
rho ~ uniform(-1, 1); a ~ flat()
`

func TestNormalSeries(t *testing.T) {
	check(t, "y = "+literal(counts)+series+"y ~ normal(a + 2 * u, 1.5)", "a, rho", func(x []float64) float64 {
		var precision mat.Dense
		if err := precision.Inverse(autoregression(24, x[1], 1.5*1.5/4)); err != nil {
			panic(err)
		}
		residuals := mat.NewVecDense(24, nil)
		for i, y := range counts {
			residuals.SetVec(i, (y-x[0])/2)
		}
		return (math.Log(mat.Det(&precision)) - mat.Inner(residuals, &precision, residuals) - 24*math.Log(8*math.Pi)) / 2
	}, "", "direct", "laplace", "em", "squarem", "mcem")
}

func TestLaplaceApproximationOfACountSeries(t *testing.T) {
	check(t, "y = "+literal(counts)+series+"y ~ poisson(log = a + u)", "a, rho", func(x []float64) float64 {
		prior := autoregression(24, x[1], 0)
		var precision, curvature mat.Dense
		if err := precision.Inverse(prior); err != nil {
			panic(err)
		}
		u := mat.NewVecDense(24, nil)
		for range 50 {
			var slope, step mat.VecDense
			slope.MulVec(&precision, u)
			curvature.CloneFrom(&precision)
			for i, y := range counts {
				mean := math.Exp(x[0] + u.AtVec(i))
				slope.SetVec(i, y-mean-slope.AtVec(i))
				curvature.Set(i, i, curvature.At(i, i)+mean)
			}
			if err := step.SolveVec(&curvature, &slope); err != nil {
				panic(err)
			}
			u.AddVec(u, &step)
		}
		sum := -(mat.Inner(u, &precision, u) + math.Log(mat.Det(prior)*mat.Det(&curvature))) / 2
		for i, y := range counts {
			sum += math.Log(poisson(y, math.Exp(x[0]+u.AtVec(i))))
		}
		return sum
	}, result.Approximate, "auto")
}

func TestMissingPredictor(t *testing.T) {
	xs := []float64{0.1, math.NaN(), 1.4, 2.2, math.NaN(), 3.1, 0.7, math.NaN(), 2.6, 1.9}
	ys := []float64{0.9, 2.5, 2.1, 4.9, 0.4, 5.6, 2.2, 6.1, 4.4, 4.3}
	check(t, "x = "+strings.ReplaceAll(literal(xs), "NaN", "NA")+"; y = "+literal(ys)+`
y ~ normal(b * x, s); x ~ normal(m, 1); b ~ flat(); m ~ flat(); s ~ flat(lower = 0)`, "b, m, s", func(x []float64) (sum float64) {
		b, m, s := x[0], x[1], x[2]
		for i, y := range ys {
			if math.IsNaN(xs[i]) {
				sum += math.Log(normal(y, b*m, math.Hypot(b, s)))
			} else {
				sum += math.Log(normal(y, b*xs[i], s) * normal(xs[i], m, 1))
			}
		}
		return sum
	}, "", "auto", "em", "mcmle")
}

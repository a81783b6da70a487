package main

import (
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// generalisedLinear may have a predictor that is far from centred, or that separates the responses.
func generalisedLinear(p *part) {
	n, shift, slope := p.count(4, 25), pick(p, 0.0, 0, 2, 20), p.NormFloat64()*pick(p, 0.5, 1, 4)
	u := p.sample(n, normalShape(), shift*p.unit, p.unit)
	link := p.IntN(3)
	if link == 0 {
		slope /= 3
	}
	y := fill(n, func(i int) float64 {
		eta := slope * (u[i]/p.unit - shift)
		if link == 0 {
			return p.poisson(math.Exp(eta))
		}
		return indicator(p.chance(logistic(eta)))
	})
	b, a := p.location("b$", slope/p.unit, 0.5/p.unit), p.location("a$", -slope*shift, 0.5+shift/2)
	p.data("u$", u)
	p.data("y$", y)
	spellings := [][]string{{"poisson(log = %s)", "poisson(exp(%s))"}, {"bernoulli(logit = %s)", "bernoulli(inv_logit(%s))", "binomial(1, logit = %s)"}, {"bernoulli(probit = %s)"}}
	p.each(n, "y$# ~ "+pick(p, spellings[link]...), spell(pick(p, "%v + %v * u$#", "u$# * %[2]v + %[1]v"), a, b))
	p.add(func(x []float64) (sum float64) {
		a, b := a.at(x), b.at(x)
		for i, v := range y {
			switch eta := a + b*u[i]; link {
			case 0:
				sum += v*eta - math.Exp(eta)
			case 1:
				sum -= softplus((1 - 2*v) * eta)
			default:
				sum += logNormalCDF((2*v - 1) * eta)
			}
		}
		return sum
	})
}

// linear has up to 12 coefficients, which may be collinear or outnumber the data, and may have an unknown prior scale.
func linear(p *part) {
	n, k, common := p.count(4, 40), p.count(2, 12), pick(p, 0.0, 1, 30)
	design, effects := mat.NewDense(n, k, nil), p.sample(k, normalShape(), 0, p.unit)
	var rows []string
	for i := range n {
		row := p.sample(k, normalShape(), common*p.NormFloat64(), 1)
		design.SetRow(i, row)
		rows = append(rows, vector(row))
	}
	y := fill(n, func(i int) float64 { return floats.Dot(design.RawRowView(i), effects) + p.unit*p.NormFloat64() })
	sigma, tau := p.normalSpread(p.unit, n > k+5), p.spread("tau$", rounded(p.unit*p.between(0.3, 10), 3), false)
	p.say("X$ = [%s]", strings.Join(rows, ", "))
	p.data("y$", y)
	p.say("y$ ~ normal(X$ @ b$, %v); b$[1:%d] ~ normal(0, %v)", sigma, k, tau)
	p.normalEffects(y, design, mat.NewDiagDense(k, fill(k, func(int) float64 { return 1 })), tau, sigma, "b$")
}

// normalEffects integrates z out of y ~ normal(design z, sigma), where z ~ normal(0, tau). The named values are report z.
func (p *part) normalEffects(y []float64, design, report mat.Matrix, tau, sigma term, name string) {
	var svd mat.SVD
	var u, v, loadings mat.Dense
	var rotated mat.VecDense
	svd.Factorize(design, mat.SVDFull)
	svd.UTo(&u)
	svd.VTo(&v)
	rotated.MulVec(u.T(), mat.NewVecDense(len(y), y))
	loadings.Mul(report, &v)
	singular := svd.Values(nil)
	count, _ := report.Dims()
	p.integrated(func(x, latent []float64) (sum float64) {
		tau, sigma := tau.at(x), sigma.at(x)
		for i, r := range rotated.RawVector().Data {
			if i >= len(singular) {
				sum += logNormal(r, 0, sigma)
				continue
			}
			variance := sigma*sigma + tau*tau*singular[i]*singular[i]
			sum += logNormal(r, 0, math.Sqrt(variance))
			for j := range count {
				latent[j] += loadings.At(j, i) * tau * tau * singular[i] * r / variance
			}
		}
		return sum
	}, elements(name, count)...)
}

func series(p *part) { pick(p, noisyAutoregression, hiddenMarkov)(p) }

func noisyAutoregression(p *part) {
	n, rho, step := p.count(4, 20), pick(p, 1, 0.9, 0.5, -0.7), p.unit*p.between(0.2, 5)
	design, state := mat.NewDense(n, n, nil), 0.0
	y := fill(n, func(i int) float64 {
		for j := range i + 1 {
			design.Set(i, j, math.Pow(rho, float64(i-j)))
		}
		state = rho*state + step*p.NormFloat64()
		return state + p.unit*p.NormFloat64()
	})
	tau, sigma := p.positive("tau$", step, false), p.spread("sigma$", p.unit, false)
	p.data("y$", y)
	p.say("s$[1] ~ normal(0, %[1]v); for t in 2:%[2]d { s$[t] ~ normal(%[3]v * s$[t - 1], %[1]v) }", tau, n, rho)
	p.each(n, "y$# ~ normal(s$#, %v)", sigma)
	p.normalEffects(y, design, design, tau, sigma, "s$")
}

func hiddenMarkov(p *part) {
	n, gap, state := p.count(4, 20), p.unit*p.between(1, 6), 0.0
	y := fill(n, func(int) float64 {
		state = math.Abs(state - indicator(p.chance(0.2)))
		return state*gap + p.unit*p.NormFloat64()
	})
	stay, mu := p.share("stay$"), p.location("mu$", gap, p.unit)
	p.data("y$", y)
	p.say("z$[1] ~ bernoulli(0.5); for t in 2:%d { z$[t] ~ bernoulli(if z$[t - 1] == 1 then %[2]v else 1 - %[2]v) }", n, stay)
	p.each(n, "y$# ~ normal(%v * z$#, %v)", mu, p.unit)
	p.integrated(func(x, latent []float64) (sum float64) {
		stay, mu, on := stay.at(x), mu.at(x)/p.unit, 0.5
		for _, v := range y {
			ratio := math.Exp(min(mu*(v/p.unit-mu/2), 600))
			total := on*ratio + 1 - on
			sum, latent[0] = sum+math.Log(total), on*ratio/total
			on = latent[0]*stay + (1-latent[0])*(1-stay)
		}
		return sum
	}, spell("z$[%d]", n))
}

package main

import (
	"math"
	"slices"
)

// The families here are one sample of measurements, seen whole or in part.

func locationAndScale(p *part) {
	n, centre := p.count(1, 60), p.somewhere()
	s := pick(p, normalShape(), normalShape(), logisticShape(), laplaceShape(), gumbelShape())
	y := p.sample(n, s, centre, p.unit)
	var mu, sigma term
	if s.opening == "normal(" {
		sigma = p.normalSpread(p.unit, n > 5)
	} else {
		sigma = p.spread("sigma$", p.unit, n > 5)
	}
	if n > 5 && p.odds == 0 && p.chance(0.4) {
		mu = p.vague("mu$", centre, p.unit)
	} else {
		mu = p.location("mu$", centre, p.unit)
	}
	p.measured(y, s, mu, sigma)
}

func (p *part) measured(y []float64, s shape, mu, sigma term) {
	p.data("y$", y)
	p.each(len(y), "y$# ~ %s", s.of(mu.text, sigma.text))
	p.add(func(x []float64) float64 { return s.logLikelihood(y, mu.at(x), sigma.at(x)) })
}

func conflict(p *part) {
	p.odds = p.between(3, 40)
	pick(p, locationAndScale, locationAndScale, heavyTails, counts, generalisedLinear, normalHierarchy)(p)
}

func heavyTails(p *part) {
	n, centre := p.count(2, 15), p.somewhere()
	s := pick(p, cauchyShape(), studentShape(p.between(1, 5)))
	y := p.sample(n, s, centre, p.unit)
	if p.chance(0.4) {
		y[0] = rounded(centre+p.unit*p.between(5, 1000), 8)
	}
	sigma := p.spread("sigma$", p.unit, n > 6)
	if n > 6 && p.odds == 0 && p.chance(0.4) {
		p.measured(y, s, p.vague("mu$", centre, p.unit, y[:4]...), sigma)
	} else {
		p.measured(y, s, p.location("mu$", centre, p.unit, slices.Clone(y[:min(n, 5)])...), sigma)
	}
}

func truncation(p *part) {
	n, centre, s := p.count(3, 40), p.somewhere(), pick(p, normalShape(), normalShape(), logisticShape(), cauchyShape())
	cut, side := 0.98*p.Float64()+0.01, pick(p, -1.0, 1)
	bound := rounded(centre+side*p.unit*s.quantile(cut), 8)
	y := fill(n, func(int) float64 { return centre + side*p.unit*s.quantile(cut+(1-cut)*(0.001+0.999*p.Float64())) })
	sigma, mu := p.spread("sigma$", p.unit, false), p.location("mu$", centre, p.unit, bound)
	p.data("y$", y)
	p.each(n, "y$# ~ %s%v, %v, %s = %v)", s.opening, mu, sigma, map[float64]string{1: "lower", -1: "upper"}[side], bound)
	p.add(func(x []float64) float64 {
		m, sd := mu.at(x), sigma.at(x)
		if math.Abs(m-bound) > 1e6*sd && s.opening != "cauchy(" {
			return math.Inf(-1) // where the difference below is only rounding error
		}
		return s.logLikelihood(y, m, sd) - float64(n)*s.logCDF(side*(m-bound)/sd)
	})
}

func censoring(p *part) {
	if p.chance(0.5) {
		survival(p)
		return
	}
	n, centre, s := p.count(3, 40), p.somewhere(), pick(p, normalShape(), normalShape(), logisticShape())
	limit := rounded(centre+p.unit*p.NormFloat64(), 8)
	y := fill(n, func(int) float64 { return max(limit, centre+p.unit*s.quantile(p.Float64())) })
	seen := slices.DeleteFunc(slices.Clone(y), func(v float64) bool { return v == limit })
	sigma, mu := p.spread("sigma$", p.unit, false), p.location("mu$", centre, p.unit)
	if hidden := n - len(seen); hidden > 0 && hidden < 6 && len(seen) > 0 && p.chance(0.5) {
		p.data("y$", seen)
		p.say("y$ ~ %[1]s; hidden$[1:%[2]d] ~ %[1]s; observe max(hidden$) < %[3]v", s.of(mu.text, sigma.text), hidden, limit)
	} else {
		p.data("y$", y)
		p.each(n, "y$# ~ censored(%s, lower = %v)", s.of(mu.text, sigma.text), limit)
	}
	p.add(func(x []float64) float64 {
		m, sd := mu.at(x), sigma.at(x)
		return s.logLikelihood(seen, m, sd) + times(float64(n-len(seen)), s.logCDF((limit-m)/sd))
	})
}

func survival(p *part) {
	n, power, end := p.count(3, 25), p.between(0.6, 4), rounded(p.unit*p.between(0.3, 3), 4)
	t := fill(n, func(int) float64 { return min(end, p.unit*math.Pow(p.ExpFloat64(), 1/power)) })
	alive := fill(n, func(i int) float64 { return indicator(t[i] == end) })
	k, scale := p.spread("k$", power, false), p.positive("life$", p.unit, false)
	p.data("t$", t)
	p.data("alive$", alive)
	p.each(n, "t$# ~ censored(weibull(%v, %v), %s)", k, scale, pick(p, "right = alive$#", spell("upper = %v", end)))
	p.add(func(x []float64) (sum float64) {
		k, scale := k.at(x), scale.at(x)
		for i, v := range t {
			logHazard := k * math.Log(v/scale)
			sum += times(1-alive[i], math.Log(k/v)+logHazard) - math.Exp(logHazard)
		}
		return sum
	})
}

// missing is a regression that lacks some responses, or some values of its predictor.
func missing(p *part) {
	n, lost, effect, binary := p.count(5, 25), p.count(1, 3), p.unit*p.NormFloat64()*2, p.chance(0.5)
	u := fill(n, func(int) float64 { return p.NormFloat64() })
	if binary {
		u = fill(n, func(i int) float64 { return indicator(u[i] > 0) })
	}
	y := fill(n, func(i int) float64 { return effect*u[i] + p.unit*p.NormFloat64() })
	sigma, b := p.spread("sigma$", p.unit, false), p.location("b$", effect, p.unit)
	gaps, name := u, "u$"
	if p.chance(0.3) {
		gaps, name = y, "y$"
	}
	copy(gaps, slices.Repeat([]float64{math.NaN()}, lost))
	p.data("u$", u)
	p.data("y$", y)
	p.each(n, "u$# ~ %s", map[bool]string{true: "bernoulli(0.5)", false: "normal(0, 1)"}[binary])
	p.each(n, "y$# ~ normal(%v * u$#, %v)", b, sigma)
	p.integrated(func(x, latent []float64) (sum float64) {
		b, sd := b.at(x), sigma.at(x)
		for i, v := range y {
			switch {
			case i >= lost:
				sum += logNormal(v, b*u[i], sd)
			case name == "y$":
				latent[i] = b * u[i]
			case binary:
				on, off := logNormal(v, b, sd), logNormal(v, 0, sd)
				sum, latent[i] = sum+logAdd(on, off), logistic(on-off)
			default:
				sum, latent[i] = sum+logNormal(v, 0, math.Hypot(b, sd)), b*v/(b*b+sd*sd)
			}
		}
		return sum
	}, elements(name, lost)...)
}

// edges have a density that jumps.
func edges(p *part) {
	n := p.count(1, 20)
	switch p.IntN(3) {
	case 0:
		y := fill(n, func(int) float64 { return p.unit * p.Float64() })
		top, s := slices.Max(y), rounded(p.unit*p.between(0.5, 5), 3)
		theta := p.unknown(axis{name: "theta$", lower: top, upper: math.Inf(1), scale: p.unit}, spell("exponential(1 / %v)", s), func(x float64) float64 { return -x / s })
		p.data("y$", y)
		p.each(n, "y$# ~ uniform(0, %v)", theta)
		p.add(func(x []float64) float64 { return -float64(n) * math.Log(theta.at(x)) })
	case 1:
		y := fill(n, func(int) float64 { return p.unit * math.Exp(p.ExpFloat64()/2) })
		alpha, top := p.positive("alpha$", 2, false), rounded(slices.Min(y)*p.between(1.1, 20), 3)
		least := p.unknown(axis{name: "least$", upper: slices.Min(y)}, spell("uniform(0, %v)", top), func(float64) float64 { return 0 })
		p.data("y$", y)
		p.each(n, "y$# ~ pareto(%v, %v)", least, alpha)
		p.add(func(x []float64) (sum float64) {
			for _, v := range y {
				sum += math.Log(alpha.at(x)) + alpha.at(x)*math.Log(least.at(x)/v)
			}
			return sum
		})
	default:
		centre := p.somewhere()
		a, limit := p.location("a$", centre, p.unit), rounded(centre+p.unit*p.between(0.1, 4), 8)
		p.measured(p.sample(n, normalShape(), centre, p.unit), normalShape(), a, constant(p.unit))
		p.say("b$ ~ normal(%v, %v); observe b$ > %v", a, p.unit, limit)
		p.integrated(func(x, latent []float64) float64 {
			z := (a.at(x) - limit) / p.unit
			latent[0] = a.at(x) + p.unit*math.Exp(logNormal(z, 0, 1)-logNormalCDF(z))
			return logNormalCDF(z)
		}, "b$")
	}
}

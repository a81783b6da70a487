package main

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

func counts(p *part) {
	n, mean := p.count(1, 20), p.between(0.1, 300)
	y := fill(n, func(int) float64 { return p.poisson(mean) })
	switch p.IntN(4) {
	case 0:
		trials := float64(p.count(1, 1e6))
		hits, chance := math.Round(trials*pick(p, 0, 1, 1e-4, p.Float64(), p.Float64())), p.share("p$")
		p.say("hits$ = %v; hits$ ~ binomial(%v, %v)", hits, trials, chance)
		p.add(func(x []float64) float64 {
			return times(hits, math.Log(chance.at(x))) + times(trials-hits, math.Log1p(-chance.at(x)))
		})
	case 1:
		rate, total := p.positive("rate$", mean/p.unit, floats.Sum(y) > 3), floats.Sum(y)
		p.data("y$", y)
		p.each(n, "y$# ~ poisson(%v * %v)", rate, p.unit)
		p.add(func(x []float64) float64 { return total*math.Log(rate.at(x)) - float64(n)*p.unit*rate.at(x) })
	case 2:
		y = fill(n, func(int) float64 { return p.poisson(mean * p.ExpFloat64()) })
		mu, phi := p.positive("mu$", mean, false), p.positive("phi$", 1, false)
		p.data("y$", y)
		p.each(n, "y$# ~ neg_binomial(%v, %v)", mu, phi)
		p.add(func(x []float64) (sum float64) {
			mu, phi := mu.at(x), phi.at(x)
			for _, v := range y {
				sum += logRising(phi, v) - phi*math.Log1p(mu/phi) - v*math.Log1p(phi/mu)
			}
			return sum
		})
	default:
		y = fill(n, func(i int) float64 { return y[i] * indicator(p.chance(0.6)) })
		rate, present := p.positive("rate$", mean, false), p.share("p$")
		p.data("y$", y)
		p.each(n, "z$# ~ bernoulli(%v)", present)
		p.each(n, "y$# ~ poisson(%v * z$#)", rate)
		p.add(func(x []float64) (sum float64) {
			rate, present := rate.at(x), present.at(x)
			for _, v := range y {
				sum += logAdd(math.Log(indicator(v == 0)*(1-present)), math.Log(present)+v*math.Log(rate)-rate)
			}
			return sum
		})
	}
}

func discrete(p *part) { pick(p, changePoint, population, spikeAndSlab, unknownDegrees)(p) }

func (p *part) whole(name string, lower, upper int) term {
	a := axis{name: name, lower: float64(lower), upper: float64(upper), whole: true}
	return p.unknown(a, spell("discrete_uniform(%d, %d)", lower, upper), func(float64) float64 { return 0 })
}

func changePoint(p *part) {
	n, before, ratio := p.count(5, 30), p.between(0.5, 20), p.between(0.2, 5)
	change := p.IntN(n)
	y := fill(n, func(i int) float64 { return p.poisson(before * math.Pow(ratio, indicator(i > change))) })
	k, late := p.whole("k$", 1, n), p.positive("late$", before*ratio, false)
	p.data("y$", y)
	p.data("t$", fill(n, func(i int) float64 { return float64(i + 1) }))
	p.say("early$ ~ gamma(2, 2 / %v)", before)
	p.each(n, "y$# ~ poisson(if t$# <= k$ then early$ else %v)", late)
	p.integrated(func(x, latent []float64) float64 {
		k, late := k.at(x), late.at(x)
		shape, rate := 2+floats.Sum(y[:int(k)]), 2/before+k
		latent[0] = shape / rate
		return logGamma(shape) - shape*math.Log(rate) + floats.Sum(y[int(k):])*math.Log(late) - (float64(n)-k)*late
	}, "early$")
}

// population is a binomial with an unknown number of trials.
func population(p *part) {
	n, size, seen := p.count(1, 8), p.count(5, 60), 0.1+0.8*p.Float64()
	y := fill(n, func(int) float64 { return p.binomial(float64(size), seen) })
	mean := rounded(float64(size)*p.between(0.6, 1.6), 3)
	a := axis{name: "N$", lower: floats.Max(y), upper: float64(3*size + 40), whole: true}
	var total term
	if p.chance(0.5) {
		total = p.unknown(a, spell("poisson(%v)", mean), func(x float64) float64 { return x*math.Log(mean) - logGamma(x+1) })
	} else {
		total = p.unknown(a, spell("discrete_uniform(0, %v)", a.upper), func(float64) float64 { return 0 })
	}
	chance, sum := p.share("p$"), floats.Sum(y)
	p.data("y$", y)
	p.each(n, "y$# ~ binomial(N$, %v)", chance)
	p.add(func(x []float64) (ways float64) {
		for _, v := range y {
			ways += logRising(total.at(x)-v+1, v)
		}
		return ways + times(sum, math.Log(chance.at(x))) + times(float64(n)*total.at(x)-sum, math.Log1p(-chance.at(x)))
	})
}

func spikeAndSlab(p *part) {
	n, prior := p.count(2, 20), p.between(0.02, 0.8)
	effect := p.unit * p.between(0.5, 5) / math.Sqrt(float64(n))
	on := p.unknown(axis{name: "on$", upper: 1, whole: true}, spell("bernoulli(%v)", prior), func(x float64) float64 { return math.Log(x*prior + (1-x)*(1-prior)) })
	sigma, b := p.spread("sigma$", p.unit, n > 5), p.location("b$", effect, p.unit)
	mu := term{spell(pick(p, "on$ * %v", "if on$ == 1 then %v else 0"), b), func(x []float64) float64 { return on.at(x) * b.at(x) }}
	p.measured(p.sample(n, normalShape(), effect, p.unit), normalShape(), mu, sigma)
}

func unknownDegrees(p *part) {
	n := p.count(5, 30)
	y := p.sample(n, studentShape(p.between(1, 10)), 0, p.unit)
	df, sigma := p.whole("df$", 1, p.count(3, 20)), p.positive("sigma$", p.unit, true)
	shapes := []shape{{}}
	for i := range 20 {
		shapes = append(shapes, studentShape(float64(i+1)))
	}
	p.data("y$", y)
	p.each(n, "y$# ~ student_t(df$, 0, %v)", sigma)
	p.add(func(x []float64) float64 { return shapes[int(df.at(x))].logLikelihood(y, 0, sigma.at(x)) })
}

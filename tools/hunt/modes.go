package main

import "math"

// The families here have ridges, or more than one peak.

func mixtures(p *part) {
	n, first, weight := p.count(4, 20), p.somewhere(), p.between(0.15, 0.6)
	second := rounded(first+p.unit*p.between(1, 12), 8)
	y := fill(n, func(int) float64 { return second + (first-second)*indicator(p.chance(weight)) + p.unit*p.NormFloat64() })
	var b term
	w, a, sd := constant(weight), constant(first), constant(p.unit)
	switch p.IntN(4) {
	case 0:
		w, b = p.share("w$"), p.location("b$", second, p.unit, first)
	case 1:
		sd, b = p.positive("s$", p.unit, false), p.location("b$", second, p.unit, first)
	default:
		a, b = p.location("a$", first, p.unit, second), p.location("b$", second, p.unit, first)
	}
	p.data("y$", y)
	switch p.IntN(3) {
	case 0:
		p.each(n, "z$# ~ bernoulli(%v)", w)
		p.each(n, "y$# ~ normal(if z$# == 1 then %v else %v, if z$# == 1 then %v else %v)", a, b, p.unit, sd)
	case 1:
		p.say("z$[1:%d] ~ categorical([%[2]v, 1 - %[2]v]); means$ = [%v, %v]; sds$ = [%v, %v]", n, w, a, b, p.unit, sd)
		p.each(n, "y$# ~ normal(means$[z$#], sds$[z$#])")
	default:
		p.each(n, "y$# ~ mixture([%[1]v, 1 - %[1]v], [normal(%v, %v), normal(%v, %v)])", w, a, p.unit, b, sd)
	}
	p.add(func(x []float64) (sum float64) {
		a, b, sd := a.at(x), b.at(x), sd.at(x)
		logFirst, logSecond := math.Log(w.at(x)/p.unit), math.Log((1-w.at(x))/sd)
		for _, v := range y {
			za, zb := (v-a)/p.unit, (v-b)/sd
			sum += logAdd(logFirst-za*za/2, logSecond-zb*zb/2)
		}
		return sum
	})
}

// weak has two unknowns, of which the data tell only one function.
func weak(p *part) {
	n, noise := p.count(2, 20), rounded(p.unit*p.between(0.05, 2), 3)
	both := func(format string, a, b term, f func(a, b float64) float64) term {
		return term{spell(format, a, b), func(x []float64) float64 { return f(a.at(x), b.at(x)) }}
	}
	mu, sigma, centre := constant(0), constant(noise), p.unit
	switch p.IntN(4) {
	case 0:
		mu = both("%v + %v", p.location("a$", 0, p.unit), p.location("b$", p.unit, p.unit), func(a, b float64) float64 { return a + b })
	case 1:
		mu = both("%v * %v", p.positive("a$", 1, false), p.positive("b$", p.unit, false), func(a, b float64) float64 { return a * b })
	case 2:
		mu = both("%v * %v", p.share("a$"), p.location("b$", 2*p.unit, p.unit), func(a, b float64) float64 { return a * b })
	default:
		sigma, centre = both("sqrt(%v^2 + %v^2)", p.positive("a$", noise, false), p.positive("b$", noise, false), math.Hypot), 0
	}
	p.measured(p.sample(n, normalShape(), centre, noise), normalShape(), mu, sigma)
}

func modes(p *part) {
	n, root := p.count(2, 15), p.between(1, 8)
	switch p.IntN(4) {
	case 0:
		frequency(p)
	case 1:
		// A narrow component of the prior may lie where the data have little to say.
		far, narrow, weight := rounded(root*p.unit, 3), rounded(p.unit*p.between(0.01, 1), 3), p.between(0.05, 0.9)
		a := axis{name: "mu$", lower: math.Inf(-1), upper: math.Inf(1), scale: p.unit, landmarks: []float64{0, far - 3*narrow, far, far + 3*narrow}}
		prior := spell("mixture([%[1]v, 1 - %[1]v], [normal(%v, %v), normal(0, %v)])", weight, far, narrow, p.unit)
		noise := rounded(far*p.between(0.5, 3), 3)
		sigma := p.spread("sigma$", noise, false)
		mu := p.unknown(a, prior, func(x float64) float64 {
			return logAdd(math.Log(weight)+logNormal(x, far, narrow), math.Log(1-weight)+logNormal(x, 0, p.unit))
		})
		p.measured(p.sample(n, normalShape(), far/2, noise), normalShape(), mu, sigma)
	default:
		sigma, r := p.spread("sigma$", 1, n > 5), p.location("r$", 0, root*p.unit, root*p.unit, -root*p.unit)
		mu, centre := r.through(spell("(%%v / %v)^2", p.unit), func(x float64) float64 { return x * x / (p.unit * p.unit) }), root*root
		if p.chance(0.4) {
			mu, centre = r.through(spell("abs(%%v) / %v", p.unit), func(x float64) float64 { return math.Abs(x) / p.unit }), root
		}
		p.measured(p.sample(n, normalShape(), centre, 1), normalShape(), mu, sigma)
	}
}

func frequency(p *part) {
	n, top, noise := p.count(3, 15), rounded(p.between(3, 40)/p.unit, 3), p.between(0.15, 1)
	t, truth := fill(n, func(int) float64 { return 3 * p.unit * p.Float64() }), top*p.Float64()
	y := fill(n, func(i int) float64 { return math.Sin(truth*t[i]) + noise*p.NormFloat64() })
	a := axis{name: "omega$", upper: top, landmarks: fill(200, func(i int) float64 { return top * float64(i) / 200 })}
	omega := p.unknown(a, spell("uniform(0, %v)", top), func(float64) float64 { return 0 })
	p.data("t$", t)
	p.data("y$", y)
	p.each(n, "y$# ~ normal(sin(omega$ * t$#), %v)", noise)
	p.add(func(x []float64) (sum float64) {
		for i, v := range y {
			sum += logNormal(v, math.Sin(omega.at(x)*t[i]), noise)
		}
		return sum
	})
}

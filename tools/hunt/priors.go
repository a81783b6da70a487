package main

import "math"

// location is an unknown on the line, near a value by a multiple of the scale. It has a mean whatever the data.
func (p *part) location(name string, near, scale float64, landmarks ...float64) term {
	scale = rounded(scale*p.between(0.5, 30), 3)
	if p.odds > 0 {
		scale = rounded(scale/10, 3)
	}
	centre := rounded(near+scale*(p.NormFloat64()+p.odds*pick(p, -1.0, 1)), 7)
	a := axis{name: name, lower: math.Inf(-1), upper: math.Inf(1), centre: centre, scale: scale, landmarks: append(landmarks, near)}
	s := pick(p, normalShape(), normalShape(), normalShape(), studentShape(pick(p, 4.0, 7)), logisticShape(), laplaceShape())
	logPDF := func(x float64) float64 { return s.logPDF((x - centre) / scale) }
	switch p.IntN(10) {
	case 0:
		a.lower, a.upper = rounded(centre-3*scale, 7), rounded(centre+3*scale, 7)
		return p.unknown(a, spell("uniform(%v, %v)", a.lower, a.upper), func(float64) float64 { return 0 })
	case 1:
		a.lower = rounded(centre-scale, 7)
		return p.unknown(a, spell("%s%v, %v, lower = %v)", s.opening, centre, scale, a.lower), logPDF)
	case 2:
		a.landmarks = nil
		for _, x := range append(landmarks, near) {
			a.landmarks = append(a.landmarks, (x-centre)/scale)
		}
		a.name, a.centre, a.scale = "raw_"+name, 0, 1
		raw := p.unknown(a, s.of("0", "1"), s.logPDF)
		p.say("%s = %v + %v * %v", name, centre, scale, raw)
		return term{name, func(x []float64) float64 { return centre + scale*raw.at(x) }}
	}
	a.landmarks = append(a.landmarks, centre)
	return p.unknown(a, s.of(spell("%v", centre), spell("%v", scale)), logPDF)
}

// vague is a location with a prior that has no mean, or no integral. The data must make up for that.
func (p *part) vague(name string, near, scale float64, landmarks ...float64) term {
	a := axis{name: name, lower: math.Inf(-1), upper: math.Inf(1), centre: near, scale: scale, landmarks: landmarks}
	wide := rounded((math.Abs(near)+scale)*p.between(1, 1000), 1)
	switch p.IntN(3) {
	case 0:
		return p.unknown(a, "flat()", func(float64) float64 { return 0 })
	case 1:
		return p.unknown(a, spell("cauchy(0, %v)", wide), func(x float64) float64 { return -math.Log1p(x * x / (wide * wide)) })
	}
	return p.unknown(a, spell("normal(0, %v)", wide), func(x float64) float64 { return logNormal(x, 0, wide) })
}

// positive is an unknown of about that size. Only if it is well informed may its prior have no mean.
func (p *part) positive(name string, size float64, informed bool) term {
	s := rounded(size*p.between(0.5, 10)*math.Pow(1+p.odds, pick(p, -1.0, 1)), 3)
	a := axis{name: name, upper: math.Inf(1), scale: size}
	kinds := 8
	if informed {
		kinds = 11
	}
	switch p.IntN(kinds) {
	case 0, 1:
		return p.unknown(a, spell(pick(p, "half_normal(%v)", "normal(0, %v, lower = 0)"), s), func(x float64) float64 { return -x * x / (2 * s * s) })
	case 2:
		return p.unknown(a, spell("exponential(1 / %v)", s), func(x float64) float64 { return -x / s })
	case 3:
		k := pick(p, 1.0, 2, 5)
		return p.unknown(a, spell("gamma(%v, %v / %v)", k, k, s), func(x float64) float64 { return (k-1)*math.Log(x) - k*x/s })
	case 4:
		sd := p.between(0.3, 1.2)
		return p.unknown(a, spell("lognormal(log(%v), %v)", s, sd), func(x float64) float64 { return logNormal(math.Log(x/s), 0, sd) - math.Log(x) })
	case 5:
		a.upper = rounded(3*s, 3)
		return p.unknown(a, spell("uniform(0, %v)", a.upper), func(float64) float64 { return 0 })
	case 6:
		return p.unknown(a, spell("inv_gamma(4, 3 * %v)", s), func(x float64) float64 { return -5*math.Log(x) - 3*s/x })
	case 7:
		centre := rounded(math.Log(s), 4)
		a = axis{name: "log_" + name, lower: math.Inf(-1), upper: math.Inf(1), centre: centre, scale: 1}
		return p.unknown(a, spell("normal(%v, 1)", centre), func(x float64) float64 { return logNormal(x, centre, 1) }).through("exp(%v)", math.Exp)
	case 8:
		return p.unknown(a, spell("gamma(0.01, 0.01 / %v)", s), func(x float64) float64 { return -0.99*math.Log(x) - 0.01*x/s })
	}
	return p.unknown(a, spell(pick(p, "half_cauchy(%v)", "cauchy(0, %v, lower = 0)"), s), func(x float64) float64 { return -math.Log1p(x * x / (s * s)) })
}

// share is an unknown between 0 and 1.
func (p *part) share(name string) term {
	a := axis{name: name, upper: 1}
	switch p.IntN(4) {
	case 0:
		return p.unknown(a, "uniform(0, 1)", func(float64) float64 { return 0 })
	case 1:
		sd := p.between(0.5, 3)
		a = axis{name: "logit_" + name, lower: math.Inf(-1), upper: math.Inf(1), scale: sd}
		return p.unknown(a, spell("normal(0, %v)", sd), func(x float64) float64 { return logNormal(x, 0, sd) }).through("inv_logit(%v)", logistic)
	}
	first, second := pick(p, 0.5, 1, 2, 8), pick(p, 0.5, 1, 2, 8)
	return p.unknown(a, spell("beta(%v, %v)", first, second), func(x float64) float64 { return (first-1)*math.Log(x) + (second-1)*math.Log1p(-x) })
}

// spread is the scale of some data, which may be known.
func (p *part) spread(name string, size float64, informed bool) term {
	if p.chance(0.3) {
		return constant(size)
	}
	return p.positive(name, size, informed)
}

// normalSpread is a spread in any of the forms that normal takes. Its text is the argument.
func (p *part) normalSpread(size float64, informed bool) term {
	switch p.IntN(4) {
	case 0:
		return p.positive("v$", size*size, informed).through("var = %v", math.Sqrt)
	case 1:
		return p.positive("prec$", 1/(size*size), false).through("precision = %v", func(x float64) float64 { return 1 / math.Sqrt(x) })
	}
	return p.spread("sigma$", size, informed)
}

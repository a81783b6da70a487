package main

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
)

// effects declares theta[j] ~ normal(mu, tau), centred or not.
func (p *part) effects(groups int, mu, tau term) {
	if p.chance(0.6) {
		p.each(groups, "theta$# ~ normal(%v, %v)", mu, tau)
	} else {
		p.say("eta$[1:%d] ~ normal(0, 1); theta$ = %v + %v * eta$", groups, mu, tau)
	}
}

func normalHierarchy(p *part) {
	groups, centre, between := p.count(2, 20), p.somewhere(), p.unit*p.between(0.05, 20)
	var y, group []float64
	means, errors := make([]float64, groups), make([]float64, groups)
	for j := range groups {
		size := p.count(1, 5)
		for _, v := range p.sample(size, normalShape(), centre+between*p.NormFloat64(), p.unit) {
			y, group, means[j] = append(y, v), append(group, float64(j+1)), means[j]+v/float64(size)
		}
		errors[j] = p.unit / math.Sqrt(float64(size))
	}
	// The scale's prior may be heavy-tailed, but must have an integral at zero.
	var tau term
	if s := rounded(between*p.between(0.5, 10), 3); groups > 4 && p.chance(0.4) {
		tau = p.unknown(axis{name: "tau$", upper: math.Inf(1), scale: s}, spell("half_cauchy(%v)", s), func(x float64) float64 { return -math.Log1p(x * x / (s * s)) })
	} else {
		tau = p.positive("tau$", between, false)
	}
	mu := p.location("mu$", centre, max(p.unit, between))
	p.effects(groups, mu, tau)
	if p.chance(0.5) {
		p.data("y$", y)
		p.data("g$", group)
		p.each(len(y), "y$# ~ normal(theta$[g$#], %v)", p.unit)
	} else {
		p.data("y$", means)
		p.data("se$", errors)
		p.each(groups, "y$# ~ normal(theta$#, se$#)")
	}
	p.integrated(func(x, latent []float64) (sum float64) {
		mu, tau := mu.at(x), tau.at(x)
		for j, m := range means {
			variance := tau*tau + errors[j]*errors[j]
			sum, latent[j] = sum+logNormal(m, mu, math.Sqrt(variance)), m+(mu-m)*errors[j]*errors[j]/variance
		}
		return sum
	}, elements("theta$", groups)...)
}

func countHierarchy(p *part) { pick(p, betaBinomial, gammaPoisson, poissonLognormal)(p) }

func betaBinomial(p *part) {
	groups, centre := p.count(3, 12), p.NormFloat64()
	trials := fill(groups, func(int) float64 { return float64(p.count(3, 100)) })
	y := fill(groups, func(j int) float64 { return p.binomial(trials[j], logistic(centre+p.NormFloat64()/2)) })
	mean, size := p.share("m$"), p.positive("size$", 10, false)
	p.data("y$", y)
	p.data("n$", trials)
	p.each(groups, "theta$# ~ beta(%[1]v * %[2]v, (1 - %[1]v) * %[2]v)", mean, size)
	p.each(groups, "y$# ~ binomial(n$#, theta$#)")
	p.integrated(func(x, latent []float64) (sum float64) {
		a, b := mean.at(x)*size.at(x), (1-mean.at(x))*size.at(x)
		for j, v := range y {
			sum, latent[j] = sum+logRising(a, v)+logRising(b, trials[j]-v)-logRising(a+b, trials[j]), (a+v)/(a+b+trials[j])
		}
		return sum
	}, elements("theta$", groups)...)
}

func gammaPoisson(p *part) {
	groups := p.count(3, 12)
	exposure := fill(groups, func(int) float64 { return p.unit * p.between(0.5, 50) })
	y := fill(groups, func(j int) float64 { return p.poisson(exposure[j] / p.unit * (p.ExpFloat64() + p.ExpFloat64()) / 2) })
	shape, rate := p.spread("shape$", 2, false), p.positive("rate$", 2*p.unit, false)
	p.data("y$", y)
	p.data("t$", exposure)
	p.each(groups, "theta$# ~ gamma(%v, %v)", shape, rate)
	p.each(groups, "y$# ~ poisson(theta$# * t$#)")
	p.integrated(func(x, latent []float64) (sum float64) {
		a, b := shape.at(x), rate.at(x)
		for j, v := range y {
			sum, latent[j] = sum+logRising(a, v)-a*math.Log1p(exposure[j]/b)-v*math.Log(b+exposure[j]), (a+v)/(b+exposure[j])
		}
		return sum
	}, elements("theta$", groups)...)
}

// poissonLognormal has effects with no closed form. Each is integrated by a Gauss–Hermite rule around its own mode.
func poissonLognormal(p *part) {
	const order = 20
	groups, centre, between := p.count(3, 12), rounded(math.Log(p.between(2, 50)), 3), p.between(0.1, 1)
	y := fill(groups, func(int) float64 { return p.poisson(math.Exp(centre + between*p.NormFloat64())) })
	tau := p.positive("tau$", between, false)
	p.effects(groups, constant(centre), tau)
	p.data("y$", y)
	p.each(groups, "y$# ~ %s", pick(p, "poisson(log = theta$#)", "poisson(exp(theta$#))"))
	nodes, weights := make([]float64, order), make([]float64, order)
	quad.Hermite{}.FixedLocations(nodes, weights, math.Inf(-1), math.Inf(1))
	p.integrated(func(x, latent []float64) (sum float64) {
		tau := tau.at(x)
		for j, v := range y {
			height := func(d float64) float64 { return v*d - math.Exp(centre+d) + logNormal(d, 0, tau) }
			mode, curvature := max(0, math.Log(v+1)-centre), 0.0
			for range 30 {
				curvature = math.Exp(centre+mode) + 1/(tau*tau)
				mode += (v - math.Exp(centre+mode) - mode/(tau*tau)) / curvature
			}
			width, top, mass, moment := math.Sqrt(2/curvature), height(mode), 0.0, 0.0
			for i, z := range nodes {
				w := weights[i] * math.Exp(z*z+height(mode+width*z)-top)
				mass, moment = mass+w, moment+w*(mode+width*z)
			}
			sum, latent[j] = sum+top+math.Log(width*mass), centre+moment/mass
		}
		return sum
	}, elements("theta$", groups)...)
}

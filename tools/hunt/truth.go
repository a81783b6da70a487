package main

import (
	"fmt"
	"math"
)

// fact is the true posterior mean of an expression.
type fact struct {
	expression string
	value      float64
	doubt      float64 // how far the last refinement of the quadrature moved it
}

// truth refines the quadrature from a level until two agree, and reports false if they never do.
func (p *part) truth(first int) (facts []fact, settled bool) {
	const finest, agreement = 4, 1e-3
	cuts := make([][2]float64, len(p.axes))
	for k := range cuts {
		cuts[k] = [2]float64{math.NaN(), math.NaN()}
	}
	rough := p.expectations(0, cuts)
	for k, a := range p.axes {
		cuts[k] = a.tails(p.ofAxis(rough, k))
	}
	coarse := p.expectations(first, cuts)
	for level := first + 1; level <= finest && !settled; level++ {
		fine := p.expectations(level, cuts)
		facts, settled = nil, true
		for i, name := range p.latent {
			facts = append(facts, fact{name, fine[i], math.Abs(fine[i] - coarse[i])})
		}
		for k, a := range p.axes {
			now, before := p.ofAxis(fine, k), p.ofAxis(coarse, k)
			add := func(expression string, of int, unit float64) {
				doubt := math.Abs(now[of] - before[of])
				facts, settled = append(facts, fact{expression, now[of], doubt}), settled && doubt < agreement*unit
			}
			add(a.name, ofValue, cuts[k][1]-cuts[k][0])
			add(fmt.Sprintf("%s < %v", a.name, cuts[k][0]), ofBelow, 1)
			add(fmt.Sprintf("%s > %v", a.name, cuts[k][1]), ofAbove, 1)
		}
		coarse = fine
	}
	return facts, settled
}

func (p *part) expectations(level int, cuts [][2]float64) []float64 {
	q := quadrature{part: p, level: level, cuts: cuts, point: make([]float64, len(p.axes))}
	for k, a := range p.axes {
		q.knots = append(q.knots, a.knots(level, cuts[k]))
	}
	_, means := q.integrate(0)
	return means
}

func (p *part) ofAxis(expectations []float64, k int) []float64 {
	return expectations[len(p.latent)+(len(p.axes)-1-k)*perAxis:][:perAxis]
}

// tails are two cuts that each leave about a twentieth of the mass outside.
func (a *axis) tails(expectations []float64) [2]float64 {
	mean := expectations[ofU]
	reach := 1.6 * math.Sqrt(max(expectations[ofUSquared]-mean*mean, 1e-14))
	if a.whole {
		return [2]float64{math.Round(mean-reach) - 0.5, math.Round(mean+reach) + 0.5}
	}
	below, _ := a.at(mean - reach)
	above, _ := a.at(mean + reach)
	return [2]float64{below, above}
}

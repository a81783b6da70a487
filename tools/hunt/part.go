package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"
)

// part is a model as it is generated: its script, and beside it the same density in plain Go.
// In the script, a "$" ends each name, so that independent parts can share one script.
type part struct {
	*rand.Rand
	unit  float64 // of the measurements
	odds  float64 // how many of its own sds a prior lies from the values that made the data
	lines []string
	axes  []*axis
	// terms add up to the log density. They also set the means of the latent values, which they have
	// integrated out, given the point.
	terms  []func(x, latent []float64) float64
	latent []string
}

// term is an expression, in the script and in Go.
type term struct {
	text string
	at   func(x []float64) float64
}

func (t term) String() string { return t.text }

func constant(v float64) term { return term{spell("%v", v), func([]float64) float64 { return v }} }

func (t term) through(format string, f func(float64) float64) term {
	return term{spell(format, t), func(x []float64) float64 { return f(t.at(x)) }}
}

func (p *part) logDensity(x, latent []float64) float64 {
	sum := 0.0
	for _, t := range p.terms {
		sum += t(x, latent)
	}
	return sum
}

func spell(format string, args ...any) string { return fmt.Sprintf(format, args...) }

func (p *part) say(format string, args ...any) { p.lines = append(p.lines, spell(format, args...)) }

func (p *part) add(logDensity func(x []float64) float64) {
	p.terms = append(p.terms, func(x, _ []float64) float64 { return logDensity(x) })
}

// integrated adds a term that has integrated out the named values, and sets their conditional means.
func (p *part) integrated(logDensity func(x, latent []float64) float64, names ...string) {
	first := len(p.latent)
	p.latent = append(p.latent, names...)
	p.terms = append(p.terms, func(x, latent []float64) float64 { return logDensity(x, latent[first:]) })
}

func elements(name string, n int) (names []string) {
	for i := range n {
		names = append(names, spell("%s[%d]", name, i+1))
	}
	return names
}

// unknown declares a.name ~ prior. The log density may lack its constant.
func (p *part) unknown(a axis, prior string, logPDF func(float64) float64) term {
	k := len(p.axes)
	p.axes = append(p.axes, &a)
	p.say("%s ~ %s", a.name, prior)
	p.add(func(x []float64) float64 { return logPDF(x[k]) })
	return term{a.name, func(x []float64) float64 { return x[k] }}
}

// data defines a vector, in which NaN is missing.
func (p *part) data(name string, values []float64) { p.say("%s = %s", name, vector(values)) }

func vector(values []float64) string {
	return strings.NewReplacer(" ", ", ", "NaN", "NA").Replace(fmt.Sprint(values))
}

// each states a draw for n elements, as vectors or as a loop. In the statement, "#" marks an index.
func (p *part) each(n int, format string, args ...any) {
	statement := spell(format, args...)
	switch p.IntN(4) {
	case 0:
		p.say("for i in 1:%d { %s }", n, strings.ReplaceAll(statement, "#", "[i]"))
	case 1:
		p.say("%s", strings.ReplaceAll(statement, "#", spell("[1:%d]", n)))
	default:
		name, _, _ := strings.Cut(statement, "#")
		if !strings.Contains(strings.Join(p.lines, "\n"), name+" = ") {
			statement = strings.Replace(statement, "#", spell("[1:%d]", n), 1)
		}
		p.say("%s", strings.ReplaceAll(statement, "#", ""))
	}
}

func pick[T any](p *part, choices ...T) T { return choices[p.IntN(len(choices))] }

func (p *part) chance(probability float64) bool { return p.Float64() < probability }

func rounded(x float64, digits int) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
	return x
}

// between is evenly spread in its logarithm.
func (p *part) between(low, high float64) float64 {
	return rounded(low*math.Pow(high/low, p.Float64()), 3)
}

func (p *part) count(low, high float64) int { return int(math.Round(p.between(low, high))) }

// somewhere is a true location, which may be far from zero for its unit.
func (p *part) somewhere() float64 {
	return rounded(p.unit*p.NormFloat64()*pick(p, 1.0, 1, 10, 1000), 7)
}

func fill(n int, value func(i int) float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = rounded(value(i), 8)
	}
	return values
}

func (p *part) sample(n int, s shape, location, scale float64) []float64 {
	return fill(n, func(int) float64 { return location + scale*s.quantile(p.Float64()) })
}

func (p *part) poisson(mean float64) float64 { return distuv.Poisson{Lambda: mean, Src: p}.Rand() }

func (p *part) binomial(n, probability float64) (successes float64) {
	for range int(n) {
		successes += indicator(p.chance(probability))
	}
	return successes
}

package fused

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/num/special"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// largestCount is the count above which the plain terms of a log probability cancel too many digits.
const largestCount = 1e7

// areCounts reports whether x is a constant that holds ordinary counts.
func areCounts(x []float64) bool {
	return x != nil && within(x, 0, largestCount) && !slices.ContainsFunc(x, func(k float64) bool { return k != math.Floor(k) })
}

// tally gives f times the weight for each row, or their sum if size is 1.
func (b *block) tally(size int, f func(i int) float64) []float64 {
	sums := make([]float64, size)
	for i := range b.rows {
		sums[min(i, size-1)] += at(b.weights, i) * f(i)
	}
	return sums
}

// trials holds weighted outcomes, with one element for each of the parameter's.
type trials struct {
	parameter           int
	successes, failures []float64
	constant            float64
	single              bool // whether each element is one trial
}

// trials reads the data of a Bernoulli or a binomial, and gives nil unless they are ordinary.
func (b *block) trials() *trials {
	k, n, t := b.fixed[0], b.one, &trials{parameter: len(b.sizes) - 1}
	if t.parameter == 2 {
		n = b.fixed[1]
	}
	if !areCounts(k) || !areCounts(n) {
		return nil
	}
	size := b.sizes[t.parameter]
	t.single = size == b.rows && within(n, 1, 1) && within(b.weights, 1, 1)
	for i := range b.rows {
		if k, n := at(k, i), at(n, i); k > n {
			return nil
		} else if k > 0 && k < n {
			t.constant += at(b.weights, i) * special.LogChoose(n, k)
		}
	}
	t.successes = b.tally(size, func(i int) float64 { return at(k, i) })
	t.failures = b.tally(size, func(i int) float64 { return at(n, i) - at(k, i) })
	return t
}

// gradientOf is the gradient of one argument, or nil if it is not wanted.
func gradientOf(grads [][]float64, arg int) []float64 {
	if grads == nil {
		return nil
	}
	return grads[arg]
}

func trialsByLogit(b *block) form {
	t := b.trials()
	if t == nil {
		return nil
	}
	return func(args, grads [][]float64) (float64, bool) {
		logit, grad := args[t.parameter], gradientOf(grads, t.parameter)
		var slope []float64
		if grad != nil {
			slope = b.p[:len(logit)]
		}
		total := t.constant
		if t.single {
			total += vec.BernoulliLogit(slope, logit, t.successes)
		} else {
			total += vec.BinomialLogit(slope, logit, t.successes, t.failures)
		}
		if !vec.Finite(total) {
			return 0, false
		}
		vec.Accumulate(grad, slope)
		return total, true
	}
}

func trialsByProbability(b *block) form {
	t := b.trials()
	if t == nil {
		return nil
	}
	if t.single {
		return t.singlesByProbability(b)
	}
	return func(args, grads [][]float64) (float64, bool) {
		p := args[t.parameter]
		if !within(p, tiny, 1-0x1p-53) {
			return 0, false
		}
		logs, negated := b.p[:len(p)], scaled(b.q, p, -1)
		vec.Log(logs, p)
		total := t.constant + vec.Dot(logs, t.successes)
		vec.Log1p(logs, negated)
		total += vec.Dot(logs, t.failures)
		if grad := gradientOf(grads, t.parameter); grad != nil {
			vec.ChainDiv(grad, t.successes, p)
			vec.ChainDiv(grad, t.failures, shifted(b.q, p, -1))
		}
		return total, true
	}
}

// singlesByProbability takes one logarithm for each row: that of the outcome's probability.
func (t *trials) singlesByProbability(b *block) form {
	signs := make([]float64, b.rows)
	vec.Sub(signs, t.successes, t.failures)
	return func(args, grads [][]float64) (float64, bool) {
		p, chance := args[t.parameter], b.p
		copy(chance, t.failures)
		vec.MulAdd(chance, signs, p)
		if !within(p, 0, 1) || !within(chance, tiny, 1) {
			return 0, false
		}
		vec.ChainDiv(gradientOf(grads, t.parameter), signs, chance)
		vec.Log(chance, chance)
		return vec.Sum(chance), true
	}
}

// events holds weighted counts, with one element for each of the mean's.
type events struct {
	counts, weights []float64
	constant        float64
}

// events reads the data of a Poisson or a negative binomial, and gives nil unless they are ordinary.
func (b *block) events() *events {
	k := b.fixed[0]
	if !areCounts(k) {
		return nil
	}
	return &events{
		counts:   b.tally(b.sizes[1], func(i int) float64 { return at(k, i) }),
		weights:  b.tally(b.sizes[1], func(int) float64 { return 1 }),
		constant: -b.tally(1, func(i int) float64 { return special.Lgamma(at(k, i) + 1) })[0],
	}
}

func poissonByLog(b *block) form {
	e := b.events()
	if e == nil {
		return nil
	}
	return func(args, grads [][]float64) (float64, bool) {
		logMean := args[1]
		mean := b.p[:len(logMean)]
		vec.Exp(mean, logMean)
		total := e.constant + vec.Dot(e.counts, logMean) - vec.Dot(e.weights, mean)
		if !vec.Finite(total) {
			return 0, false
		}
		if grad := gradientOf(grads, 1); grad != nil {
			vec.Mul(mean, mean, e.weights)
			vec.Sub(mean, e.counts, mean)
			vec.Accumulate(grad, mean)
		}
		return total, true
	}
}

func poissonByMean(b *block) form {
	e := b.events()
	if e == nil {
		return nil
	}
	return func(args, grads [][]float64) (float64, bool) {
		mean := args[1]
		if !within(mean, tiny, huge) {
			return 0, false
		}
		logs := b.p[:len(mean)]
		vec.Log(logs, mean)
		if grad := gradientOf(grads, 1); grad != nil {
			vec.ChainDiv(grad, e.counts, mean)
			vec.Sub(grad, grad, e.weights)
		}
		return e.constant + vec.Dot(e.counts, logs) - vec.Dot(e.weights, mean), true
	}
}

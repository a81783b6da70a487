package fused

import (
	"github.com/mcl-lang/mcl/internal/num/special"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// largestShape is the shape above which the plain terms of a gamma log density cancel too many digits.
const largestShape = 1e4

func exponential(b *block) form {
	logRate, inverseRate := b.logSum(1), b.reciprocalOf(1)
	return func(args, grads [][]float64) (float64, bool) {
		x, rate := args[0], args[1]
		weighted := product(b.p, rate, b.weights)
		total := logRate(rate) - b.inner(weighted, x)
		if !vec.Finite(total) || !within(x, 0, huge) {
			return 0, false
		}
		if grads != nil {
			b.push(grads[0], -1, weighted, b.one)
			if grads[1] != nil {
				b.push(grads[1], 1, b.weights, difference(b.p, inverseRate.of(rate), x))
			}
		}
		return total, true
	}
}

func gamma(b *block) form {
	logX, logRate, inverseX, inverseRate := b.logOf(0), b.logOf(2), b.reciprocalOf(0), b.reciprocalOf(2)
	lgamma, digamma := b.derive(1, special.Lgamma, nil), b.derive(1, special.Digamma, nil)
	return func(args, grads [][]float64) (float64, bool) {
		x, shape, rate := args[0], args[1], args[2]
		if !within(x, tiny, huge) || !within(shape, tiny, largestShape) || !within(rate, tiny, huge) {
			return 0, false
		}
		logsOfX, logsOfRate := logX.of(x), logRate.of(rate)
		power := product(b.p, shifted(b.p, shape, -1), b.weights)
		weightedShape := product(b.q, shape, b.weights)
		total := b.inner(weightedShape, logsOfRate) + b.inner(power, logsOfX) -
			b.inner(product(b.r, rate, b.weights), x) - b.sum(lgamma.of(shape))
		if grads == nil {
			return total, true
		}
		if grad := grads[0]; grad != nil {
			b.push(grad, 1, power, inverseX.of(x))
			b.push(grad, -1, b.weights, rate)
		}
		if grad := grads[1]; grad != nil {
			b.push(grad, 1, b.weights, logsOfX)
			b.push(grad, 1, b.weights, difference(b.p, logsOfRate, digamma.of(shape)))
		}
		if grad := grads[2]; grad != nil {
			b.push(grad, 1, weightedShape, inverseRate.of(rate))
			b.push(grad, -1, b.weights, x)
		}
		return total, true
	}
}

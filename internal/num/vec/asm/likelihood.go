package main

import "github.com/mmcloughlin/avo/build"

// Each likelihood has two loops, so that a caller who wants no slopes pays for no division.
func likelihoods() {
	bernoulli("bernoulliValue", "(logit, y []float64) (sum, product float64)", false)
	bernoulli("bernoulliSlope", "(slope, logit, y []float64) (sum, product float64)", true)
	binomial("binomialValue", "(logit, successes, failures []float64) float64", false)
	binomial("binomialSlope", "(slope, logit, successes, failures []float64) float64", true)
}

func bernoulli(name, signature string, withSlope bool) {
	kernel(name, signature)
	logits, ys := slice("logit"), slice("y")
	sum, product := copies(number(0), 1), copies(number(1), 1)
	loop("each", "logit", 4, masked, func(c cursor) {
		logit := c.load(logits)
		term := greatest(logit, number(0))
		y := c.read(ys)
		for i := range term {
			build.VFMSUB231PD(y[i], logit[i], term[i])
		}
		update(build.VADDPD, sum, term)
		e := c.withoutPadding(decay(logit))
		addProduct(product, product, e)
		if withSlope {
			// The rarer outcome's probability, signed like the logit, is what y - p has beyond y - round(p).
			rarer := div(e, add(e, number(1)))
			logit = c.load(logits)
			rarer = or(rarer, and(logit, bits(1<<63)))
			rounded := choose(logit, number(0), number(-1))
			c.store(slice("slope"), add(add(rounded, c.read(ys)), rarer))
		}
	})
	finish(fold(build.VADDPD, sum), fold(build.VMULPD, product))
}

func binomial(name, signature string, withSlope bool) {
	kernel(name, signature)
	logits, successes, failures := slice("logit"), slice("successes"), slice("failures")
	loss := copies(number(0), 2)
	loop("each", "logit", 2, masked, func(c cursor) {
		e := decay(c.load(logits))
		addProduct(loss, log1pOfFraction(e), add(c.read(successes), c.read(failures)))
		logit, s, f := c.load(logits), c.load(successes), c.load(failures)
		addProduct(loss, choose(logit, s, f), unless(bits(1<<63), logit))
		if withSlope {
			gain := sub(choose(logit, s, mul(s, e)), choose(logit, mul(f, e), f))
			c.store(slice("slope"), div(gain, add(e, number(1))))
		}
	})
	finish(fold(build.VADDPD, mul(loss, number(-1))))
}

package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

const (
	// The high part of log 2 has so few bits that its product with any exponent is exact.
	ln2High = 6.93147180369123816490e-01
	ln2Low  = 1.90821492927058770002e-10

	// Adding rounder leaves the nearest integer in a float's lowest bits.
	rounder = 0x1.8p52
	bias    = 1023
)

func elementary() {
	unary("sqrt", 2, func(x value) value {
		return each(len(x), func(i int, out operand.Op) { build.VSQRTPD(x[i], out) })
	})
	unary("exp", 3, func(x value) value { return keepNaN(x, exp(least(x, number(710)))) })
	unary("log", 2, logarithm)
	unary("log1p", 2, log1p)
	unary("softplus", 2, func(x value) value {
		return keepNaN(x, add(log1pOfFraction(exp(minusAbs(x))), greatest(x, number(0))))
	})
	unary("invLogit", 3, func(x value) value {
		e := exp(minusAbs(x))
		return keepNaN(x, div(choose(x, e, number(1)), add(e, number(1))))
	})

	kernel("logAddExp", "(dst, x, y []float64)")
	dst, xs, ys := slice("dst"), slice("x"), slice("y")
	loop("each", "dst", 2, masked, func(c cursor) {
		x, y := c.load(xs), c.load(ys)
		gap := unless(equal(x, y), sub(x, y)) // equal infinities are no distance apart
		excess := log1pOfFraction(exp(minusAbs(gap)))
		x, y = c.load(xs), c.load(ys)
		c.store(dst, keepNaN(x, keepNaN(y, add(greatest(x, y), excess))))
	})
	finish()
}

func unary(name string, width int, f func(x value) value) {
	kernel(name, "(dst, x []float64)")
	dst, x := slice("dst"), slice("x")
	loop("each", "dst", width, masked, func(c cursor) { c.store(dst, f(c.load(x))) })
	finish()
}

func keepNaN(x, result value) value { return choose(unordered(x, x), x, result) }

func minusAbs(x value) value { return or(x, bits(1<<63)) }

// expParts splits exp(x) into fraction * 2^k, and leaves k + offset in the lowest bits of exponent.
// It spoils x.
func expParts(x value, offset float64) (fraction, exponent value) {
	exponent = addProduct(copies(number(rounder+offset), len(x)), x, number(math.Log2E))
	k := sub(exponent, number(rounder+offset))
	r := addProduct(addProduct(x, k, number(-ln2High)), k, number(-ln2Low))
	// The Taylor series, with its terms from r² on economised by Chebyshev polynomials on |r| <= log(2)/2.
	return polynomial(r,
		2.5105215165649368e-08, 2.7620086491464514e-07, 2.75572554044176e-06, 2.4801521299750923e-05,
		0.00019841269874817515, 0.001388888891721154, 0.008333333333326136, 0.04166666666662413,
		0.1666666666666667, 0.5000000000000001, 1, 1), exponent
}

// exp needs x <= 710. It scales in two halves, so that overflow and denormals come by ordinary rounding.
func exp(x value) value {
	fraction, exponent := expParts(greatest(x, number(-746)), 2*bias)
	half := shift(build.VPSRLQ, exponent, 1)
	rest := subInt(exponent, half)
	fraction = mul(fraction, shift(build.VPSLLQ, half, 52))
	return mul(fraction, shift(build.VPSLLQ, rest, 52))
}

// decay is exp(-|x|), except that it levels off far below anything that matters beside 1.
func decay(x value) value {
	fraction, exponent := expParts(greatest(minusAbs(x), number(-500)), bias)
	return mul(fraction, shift(build.VPSLLQ, exponent, 52))
}

// split writes a positive, normal x as (1+f) * 2^k, with 1+f between √½ and √2.
func split(x value) (f, k value) {
	low := math.Float64bits(math.Sqrt2 / 2)
	moved := addInt(x, bits(math.Float64bits(1)-low))
	k = sub(or(shift(build.VPSRLQ, moved, 52), number(0x1p52)), number(0x1p52+bias))
	return sub(addInt(and(moved, bits(1<<52-1)), bits(low)), number(1)), k
}

// logOfParts is log(1+f) + k log 2 + small, and spoils small. With s = f/(2+f),
// log(1+f) = 2 atanh(s) = f - s(f - R), where R has a well-known minimax polynomial in s².
func logOfParts(f, k, small value) value {
	s := div(f, add(f, number(2)))
	z := mul(s, s)
	p := polynomial(z,
		1.479819860511658591e-01, 1.531383769920937332e-01, 1.818357216161805012e-01, 2.222219843214978396e-01,
		2.857142874366239149e-01, 3.999999999940941908e-01, 6.666666666666735130e-01)
	for i := range p {
		build.VFMSUB213PD(f[i], z[i], p[i])
	}
	if small == nil {
		small = mul(k, number(ln2Low))
	} else {
		addProduct(small, k, number(ln2Low))
	}
	return addProduct(add(addProduct(small, s, p), f), k, number(ln2High))
}

// logEdges mends a logarithm of x - pole where x is not finite or not above the pole.
func logEdges(x, result value, pole float64) value {
	result = choose(equal(x, number(pole)), number(math.Inf(-1)), result)
	result = choose(less(x, number(pole)), number(math.NaN()), result)
	return choose(notLess(x, number(math.Inf(1))), x, result)
}

func logarithm(x value) value {
	denormal := less(x, number(0x1p-1022))
	f, k := split(choose(denormal, mul(x, number(0x1p54)), x))
	return logEdges(x, logOfParts(f, sub(k, and(denormal, number(54))), nil), 0)
}

func log1p(x value) value {
	u := add(x, number(1))
	lostToRounding := div(sub(x, sub(u, number(1))), u)
	f, k := split(u)
	return logEdges(x, logOfParts(f, k, lostToRounding), -1)
}

// log1pOfFraction needs 0 <= x <= 1.
func log1pOfFraction(x value) value {
	halve := notLess(x, number(math.Sqrt2-1))
	f := choose(halve, mul(sub(x, number(1)), number(0.5)), x)
	return logOfParts(f, and(halve, number(1)), nil)
}

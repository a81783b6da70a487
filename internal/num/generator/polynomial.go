package generator

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
)

// mostProducts bounds the search for a period that number theory does not give.
const mostProducts = 200_000_000

// polynomial is x → (c[0] + c[1]·x + …) mod m.
type polynomial struct {
	c    []uint64 // at least two
	m    modulus
	seed uint64
}

// Polynomial makes the generator x → (c[0] + c[1]·x + …) mod m. With two coefficients it is linear congruential.
func Polynomial(c []*big.Int, m, seed *big.Int) (Generator, error) {
	switch {
	case len(c) == 0:
		return nil, errors.New("a polynomial needs at least one coefficient")
	case m.Sign() <= 0 || m.Cmp(powerOfTwo(64)) > 0:
		return nil, fmt.Errorf("the modulus m must be from 1 to 2^64, but it is %v", m)
	}
	return reduced(c, modulus(modulus(0).reduce(m)), seed), nil
}

func reduced(c []*big.Int, m modulus, seed *big.Int) polynomial {
	g := polynomial{c: make([]uint64, max(len(c), 2)), m: m, seed: m.reduce(seed)}
	for i, coefficient := range c {
		g.c[i] = m.reduce(coefficient)
	}
	for len(g.c) > 2 && g.c[len(g.c)-1] == 0 {
		g.c = g.c[:len(g.c)-1]
	}
	return g
}

// modulo is the generator that g's states follow modulo a power of a prime that divides g.m.
func (g polynomial) modulo(p uint64, exponent int) polynomial {
	m := modulus(1)
	for range exponent {
		m *= modulus(p)
	}
	c := make([]*big.Int, len(g.c))
	for i := range c {
		c[i] = whole(g.c[i])
	}
	return reduced(c, m, whole(g.seed))
}

func (g polynomial) next(x uint64) uint64 {
	sum := g.c[len(g.c)-1]
	for i := len(g.c) - 2; i >= 0; i-- {
		sum = g.m.mulAdd(sum, x, g.c[i])
	}
	return sum
}

func (g polynomial) Uniforms(n int) []float64 {
	states, _ := g.m.big().Float64()
	return uniforms(n, g.seed, states, g.next)
}

// Period joins the periods modulo each prime power of m, by the Chinese remainder theorem.
func (g polynomial) Period(ctx context.Context) (*big.Int, error) {
	period := whole(1)
	for primes := g.m.factors(); len(primes) > 0; {
		exponent := 1
		for exponent < len(primes) && primes[exponent] == primes[0] {
			exponent++
		}
		part, err := g.primePowerPeriod(ctx, primes[0], exponent)
		if err != nil {
			return nil, err
		}
		period, primes = lcm(period, part), primes[exponent:]
	}
	return period, nil
}

func (g polynomial) primePowerPeriod(ctx context.Context, p uint64, exponent int) (*big.Int, error) {
	if g = g.modulo(p, exponent); len(g.c) == 2 {
		return g.linearPeriod(p), nil
	}
	// A polynomial that visits every state modulo p³ does so modulo every power of p (Larin, 2002).
	if exponent > 3 {
		low := g.modulo(p, 3)
		period, err := low.searchPeriod(ctx)
		if err != nil || period.Cmp(low.m.big()) == 0 {
			return g.m.big(), err
		}
	}
	return g.searchPeriod(ctx)
}

// linearPeriod is for a modulus that is a power of p. The period then divides m·(p - 1).
func (g polynomial) linearPeriod(p uint64) *big.Int {
	start := g.jump(g.seed, whole(64)) // no path to the cycle is longer
	primes := slices.Compact(append(modulus(p-1).factors(), p))
	return leastReturn(new(big.Int).Mul(g.m.big(), whole(p-1)), primes, func(steps *big.Int) bool { return g.jump(start, steps) == start })
}

// jump takes many steps of a linear generator, by repeated squaring.
func (g polynomial) jump(x uint64, steps *big.Int) uint64 {
	a, b := g.c[1], g.c[0]
	for i := range steps.BitLen() {
		if steps.Bit(i) == 1 {
			x = g.m.mulAdd(a, x, b)
		}
		a, b = g.m.mulAdd(a, a, 0), g.m.mulAdd(a, b, b)
	}
	return x
}

// searchPeriod is Brent's method.
func (g polynomial) searchPeriod(ctx context.Context) (*big.Int, error) {
	limit := mostProducts / (len(g.c) - 1)
	mark, x, length, patience := g.seed, g.seed, uint64(0), uint64(1)
	for step := range limit {
		if x, length = g.next(x), length+1; x == mark {
			return whole(length), nil
		}
		if length == patience {
			mark, length, patience = x, 0, 2*patience
		}
		if step%(1<<16) == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	return nil, fmt.Errorf("no formula gives the period of this polynomial, and no cycle was found within the limit of %d steps", limit)
}

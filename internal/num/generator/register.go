package generator

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/bits"
	"slices"
)

// register shifts right, and feeds the parity of its tapped bits in at the top.
type register struct {
	width int
	// tapped is also the characteristic polynomial, less its leading term.
	tapped, seed uint64
}

// ShiftRegister makes a Fibonacci linear-feedback shift register. Taps count from 1 at the highest bit,
// and the largest is the width.
func ShiftRegister(taps []int, seed *big.Int) (Generator, error) {
	if len(taps) == 0 || slices.Min(taps) < 1 || slices.Max(taps) > 64 {
		return nil, errors.New("a shift register needs one or more taps, each from 1 to 64")
	}
	g := register{width: slices.Max(taps), seed: seed.Uint64()}
	for _, tap := range taps {
		g.tapped |= 1 << (g.width - tap)
	}
	switch {
	case bits.OnesCount64(g.tapped) < len(taps):
		return nil, errors.New("the taps of a shift register must all differ")
	case seed.Sign() < 0 || seed.BitLen() > g.width:
		return nil, fmt.Errorf("the seed must fit in the register's %d bits, but it is %v", g.width, seed)
	}
	return g, nil
}

func (g register) next(x uint64) uint64 {
	return x>>1 | uint64(bits.OnesCount64(x&g.tapped)&1)<<(g.width-1)
}

func (g register) Uniforms(n int) []float64 {
	return uniforms(n, g.seed, math.Ldexp(1, g.width), g.next)
}

// Period uses that an irreducible factor of degree d has an order that divides 2^d - 1,
// and that repeated factors multiply the order by a power of two, at most 64.
func (g register) Period(context.Context) (*big.Int, error) {
	multiple, primes := whole(64), []uint64{2}
	for degree := 1; degree <= g.width; degree++ {
		order := modulus(math.MaxUint64 >> (64 - degree))
		multiple, primes = lcm(multiple, order.big()), append(primes, order.factors()...)
	}
	slices.Sort(primes)
	return leastReturn(multiple, slices.Compact(primes), func(steps *big.Int) bool { return g.jump(steps) == g.seed }), nil
}

// jump gives the state after many steps, from z^steps modulo the characteristic polynomial.
func (g register) jump(steps *big.Int) uint64 {
	power := uint64(1)
	for i := steps.BitLen() - 1; i >= 0; i-- {
		if power = combine(power, power, g.timesZ); steps.Bit(i) == 1 {
			power = g.timesZ(power)
		}
	}
	return combine(power, g.seed, g.next)
}

func (g register) timesZ(p uint64) uint64 {
	top := p >> (g.width - 1)
	return (p^top<<(g.width-1))<<1 ^ top*g.tapped
}

// combine adds, modulo 2, the result of i steps from x for each bit i of weights.
func combine(weights, x uint64, step func(uint64) uint64) (sum uint64) {
	for ; weights != 0; weights, x = weights>>1, step(x) {
		sum ^= weights & 1 * x
	}
	return sum
}

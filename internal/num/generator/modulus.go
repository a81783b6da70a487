package generator

import (
	"math/big"
	"math/bits"
	"slices"
)

// modulus is a number from 1 to 2^64, which it holds as 0.
type modulus uint64

// mulAdd is (a·x + b) mod m, for a, x and b below m.
func (m modulus) mulAdd(a, x, b uint64) uint64 {
	if m&(m-1) == 0 {
		return (a*x + b) & uint64(m-1)
	}
	high, low := bits.Mul64(a, x)
	low, carry := bits.Add64(low, b, 0)
	_, rest := bits.Div64(high+carry, low, uint64(m))
	return rest
}

func (m modulus) big() *big.Int {
	if m == 0 {
		return powerOfTwo(64)
	}
	return whole(uint64(m))
}

func (m modulus) reduce(x *big.Int) uint64 { return new(big.Int).Mod(x, m.big()).Uint64() }

// factors lists the prime factors of m in order, with repeats.
func (m modulus) factors() []uint64 {
	if m == 0 {
		return slices.Repeat([]uint64{2}, 64)
	}
	var primes []uint64
	n := uint64(m)
	for p := uint64(2); p < 100; p++ {
		for ; n%p == 0; n /= p {
			primes = append(primes, p)
		}
	}
	switch {
	case n == 1:
	case whole(n).ProbablyPrime(0): // which is exact below 2^64
		primes = append(primes, n)
	default:
		d := divisor(n)
		primes = slices.Concat(primes, modulus(d).factors(), modulus(n/d).factors())
	}
	slices.Sort(primes)
	return primes
}

// divisor splits a composite number by Pollard's rho method.
func divisor(n uint64) uint64 {
	m := modulus(n)
	for c := uint64(1); ; c++ {
		d := uint64(1)
		for slow, fast := uint64(2), uint64(2); d == 1; {
			slow, fast = m.mulAdd(slow, slow, c), m.mulAdd(fast, fast, c)
			fast = m.mulAdd(fast, fast, c)
			d = gcd(max(slow, fast)-min(slow, fast), n)
		}
		if d != n {
			return d
		}
	}
}

func gcd(a, b uint64) uint64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

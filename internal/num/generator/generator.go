// Package generator holds the classic generators of pseudo-random numbers, in exact integers.
// They are for teaching, and inference never uses them.
package generator

import (
	"context"
	"math"
	"math/big"
)

// Generator is a recurrence on whole numbers, with its seed. It never changes.
type Generator interface {
	// Uniforms gives the n states that follow the seed, each divided by the number of possible states.
	Uniforms(n int) []float64
	// Period is the length of the cycle that the seed leads to.
	Period(ctx context.Context) (*big.Int, error)
}

func uniforms(n int, state uint64, states float64, next func(uint64) uint64) []float64 {
	u, belowOne := make([]float64, n), math.Nextafter(1, 0)
	for i := range u {
		state = next(state)
		u[i] = min(float64(state)/states, belowOne) // a state of more than 53 bits may round up
	}
	return u
}

func whole(x uint64) *big.Int { return new(big.Int).SetUint64(x) }

func powerOfTwo(exponent int) *big.Int { return new(big.Int).Lsh(whole(1), uint(exponent)) }

func lcm(a, b *big.Int) *big.Int {
	product := new(big.Int).Mul(a, b)
	return product.Div(product, new(big.Int).GCD(nil, nil, a, b))
}

// leastReturn finds a period from a multiple of it, whose prime factors are all among primes.
func leastReturn(multiple *big.Int, primes []uint64, returnsAfter func(steps *big.Int) bool) *big.Int {
	for _, p := range primes {
		for {
			fewer, rest := new(big.Int).QuoRem(multiple, whole(p), new(big.Int))
			if rest.Sign() != 0 || !returnsAfter(fewer) {
				break
			}
			multiple = fewer
		}
	}
	return multiple
}

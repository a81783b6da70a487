// Package rng gives every numbered piece of work its own random stream, so that
// results do not depend on how the work is spread over threads or machines.
package rng

import (
	"math"
	"math/rand/v2"
)

// Key names a stream. A seed is a Key, and Split derives all others from it.
type Key uint64

// Split returns the key of the i-th piece of the work that k names.
func (k Key) Split(i int) Key { return Key(mix(mix(uint64(k)) + uint64(i)*golden + 1)) }

// Named returns the key of a named part of the work that k names.
func (k Key) Named(name string) Key {
	for _, c := range name {
		k = k.Split(int(c))
	}
	return k.Split(-1)
}

// Stream returns a new stream at the start of k's sequence.
func (k Key) Stream() *Stream {
	s := &Stream{}
	s.Rand = rand.New(&s.source)
	s.Reset(k)
	return s
}

const golden = 0x9e3779b97f4a7c15

// mix is the finaliser of SplitMix64.
func mix(z uint64) uint64 {
	z += golden
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// Stream is a sequence of random numbers. It belongs to one goroutine.
type Stream struct {
	*rand.Rand
	source   rand.PCG
	mirrored bool
}

// Reset moves the stream to the start of k's sequence without allocating.
func (s *Stream) Reset(k Key) { s.source.Seed(mix(uint64(k)), mix(^uint64(k))) }

// Uniform draws from the open interval (0, 1). Both u and 1 - u are exact.
func (s *Stream) Uniform() float64 {
	bits := s.source.Uint64()
	if s.mirrored {
		bits = ^bits
	}
	return (float64(bits>>12) + 0.5) * 0x1p-52
}

// Mirror switches the stream to its antithetic twin, or back: Uniform gives 1 - u for u, and Normal -z for z.
func (s *Stream) Mirror() { s.mirrored = !s.mirrored }

// Normal draws from the standard normal distribution.
func (s *Stream) Normal() float64 {
	if s.mirrored {
		return -s.NormFloat64()
	}
	return s.NormFloat64()
}

// Exponential draws from the exponential distribution of rate 1.
func (s *Stream) Exponential() float64 { return s.ExpFloat64() }

// Gamma draws from the gamma distribution of rate 1 (Marsaglia and Tsang, 2000).
func (s *Stream) Gamma(shape float64) float64 {
	if !(shape > 0) || math.IsInf(shape, 1) {
		return math.NaN()
	}
	if shape < 1 {
		return math.Exp(s.LogGamma(shape))
	}
	d := shape - 1.0/3
	c := 1 / math.Sqrt(9*d)
	for {
		z := s.Normal()
		w := c * z
		if w <= -1 {
			continue
		}
		excess := w * (3 + w*(3+w)) // (1 + w)³ - 1, which keeps its digits at huge shapes
		u := s.Uniform()
		if u < 1-0.0331*z*z*z*z || math.Log(u) < z*z/2+d*(math.Log1p(excess)-excess) {
			return d * (1 + w) * (1 + w) * (1 + w)
		}
	}
}

// LogGamma is the log of a Gamma draw. It does not underflow at tiny shapes.
func (s *Stream) LogGamma(shape float64) float64 {
	if shape > 0 && shape < 1 {
		return math.Log(s.Gamma(shape+1)) - s.Exponential()/shape
	}
	return math.Log(s.Gamma(shape))
}

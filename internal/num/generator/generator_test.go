package generator

import (
	"math/big"
	"math/rand/v2"
	"testing"
)

func countPeriod(x uint64, next func(uint64) uint64) int64 {
	seen := map[uint64]int64{}
	for step := int64(1); ; step, x = step+1, next(x) {
		if seen[x] > 0 {
			return step - seen[x]
		}
		seen[x] = step
	}
}

func TestPeriodsAgreeWithCounting(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for trial := range 3000 {
		m := []int64{1 + r.Int64N(2000), 1024, 729, 625}[trial%4]
		c, seed := make([]*big.Int, 1+r.IntN(4)), r.Int64N(m)
		for i := range c {
			c[i] = big.NewInt(r.Int64N(m))
		}
		g, _ := Polynomial(c, big.NewInt(m), big.NewInt(seed))
		want := countPeriod(uint64(seed), func(x uint64) (sum uint64) {
			for i, power := 0, uint64(1); i < len(c); i, power = i+1, power*x {
				sum += c[i].Uint64() * power
			}
			return sum % uint64(m)
		})
		if got, err := g.Period(t.Context()); err != nil || got.Int64() != want {
			t.Fatalf("%v mod %d from %d: got %v, %v; want %d", c, m, seed, got, err, want)
		}
	}
	for range 300 {
		taps := r.Perm(12)[:1+r.IntN(5)]
		for i := range taps {
			taps[i]++
		}
		g, _ := ShiftRegister(taps, whole(1))
		if got, _ := g.Period(t.Context()); got.Int64() != countPeriod(1, g.(register).next) {
			t.Fatalf("taps %v: got %v", taps, got)
		}
	}
}

func TestHugePeriods(t *testing.T) {
	mmix, _ := Polynomial([]*big.Int{whole(1442695040888963407), whole(6364136223846793005)}, powerOfTwo(64), whole(1))
	minimal, _ := Polynomial([]*big.Int{whole(0), whole(16807)}, whole(1<<31-1), whole(1))
	wide, _ := ShiftRegister([]int{64, 63, 61, 60}, whole(1))
	for want, g := range map[string]Generator{"18446744073709551616": mmix, "2147483646": minimal, "18446744073709551615": wide} {
		if got, err := g.Period(t.Context()); err != nil || got.String() != want {
			t.Errorf("got %v, %v; want %s", got, err, want)
		}
	}
}
